"""Find a model by name or path, and read it."""

import os
from collections.abc import Sequence
from pathlib import Path

from continuation.equations.parser import TOO_DEEP
from continuation.errors import InputError, at, quoted, unknown
from continuation.model.catalogue import catalogue
from continuation.model.model import Model, described
from continuation.readers.formats import Reader, reader_for
from continuation.readers.text import read_text
from continuation.readers.toml import read_toml


def load_model(
    source: str | os.PathLike[str],
    scenario: str | None = None,
    *,
    parameters: str | os.PathLike[str] | None = None,
    infected: Sequence[str] | None = None,
    transmission: str | Sequence[str] | None = None,
) -> Model:
    """Read a model from the catalogue, by name, or from a TOML, XPPAUT or SBML file.

    `parameters` is the path of a CSV table, whose values apply after those of `scenario`.
    """
    path = locate(source)
    with at(str(source), ", "):
        text = read_text(path)
        model = _build(reader_for(path, text), text, path.stem)
        if infected is not None or transmission is not None:
            model = model.with_infection(infected, transmission)
    if scenario is not None:
        model = model.with_scenario(scenario)
    return model if parameters is None else model.with_parameter_table(parameters)


def locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a model is a catalogue name or a file's path, not {quoted(source)}")
    names = catalogue()
    if isinstance(source, str) and source in names:
        return names[source]
    path = Path(source)
    # Unlike `Path.exists`, this answers for a name that is too long to be a file's.
    if path.suffix or len(path.parts) > 1 or os.path.lexists(source):
        return path
    raise InputError(f"{unknown('model', source, names)} (`epifold models` lists the catalogue)")


def from_toml(text: str, default_name: str = "model") -> Model:
    return _build(read_toml, text, default_name)


def _build(reader: Reader, text: str, default_name: str) -> Model:
    try:
        return described(reader(text), default_name)
    except RecursionError:
        raise InputError(TOO_DEEP) from None
