"""Which reader a file gets."""

from collections.abc import Callable
from pathlib import Path

from continuation.errors import InputError
from continuation.readers.description import Description
from continuation.readers.toml import read_toml
from continuation.readers.xpp import read_xpp

Reader = Callable[[str], Description]


def reader_for(path: Path, text: str) -> Reader:
    # Browsers and Notepad add `.txt`.
    name = path.name.lower().removesuffix(".txt")
    if name.endswith((".xml", ".sbml")) or text.lstrip().startswith("<"):
        return _read_sbml
    return read_xpp if name.endswith(".ode") else read_toml


def _read_sbml(text: str) -> Description:
    try:
        from continuation.readers.sbml import read_sbml
    except ImportError as error:
        raise InputError(
            f"reading SBML needs python-libsbml ({error}); "
            'in the epifold checkout, run pip install ".[sbml]"'
        ) from None
    return read_sbml(text)
