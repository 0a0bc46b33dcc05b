"""Which reader a file gets. Each is imported only when it is needed."""

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from continuation.errors import InputError
from continuation.readers.description import Description
from continuation.readers.reading import Reading, Request, choose_system
from continuation.readers.toml import read_toml
from continuation.readers.xpp import read_xpp

if TYPE_CHECKING:
    from continuation.readers.code.language import Language


def read_format(kind: str, text: str, request: Request) -> Reading:
    whole: dict[str, Callable[[str], Description]]
    whole = {
        "TOML": partial(read_toml, folder=request.folder),
        "XPPAUT": read_xpp,
        "SBML": _read_sbml,
    }
    if kind in whole:
        choose_system([1], request)
        return Reading(whole[kind](text))
    if kind == "Markdown" and re.search(r"```|~~~|\n\n(    |\t)", text):
        from continuation.readers.code.listings import read_page

        return read_page(text, request, _language)
    if kind in ("LaTeX", "Markdown", "plain text"):
        from continuation.readers.maths import read_printed

        return read_printed(text, request, kind)
    from continuation.readers.code import chunks, notebooks, read_code

    if kind == "a notebook":
        return notebooks.read_notebook(text, request, _language)
    if kind == "R Markdown":
        return chunks.read_markdown(text, request, _language)
    return read_code(_language(kind), text, request)


def _language(kind: str) -> "Language":
    if kind == "MATLAB":
        from continuation.readers.code.matlab import Matlab

        return Matlab()
    if kind == "Python":
        from continuation.readers.code.python import Python

        return Python()
    from continuation.readers.code.r import R

    return R()


def _read_sbml(text: str) -> Description:
    try:
        from continuation.readers.sbml import read_sbml
    except ImportError as error:
        raise InputError(
            f"reading SBML needs python-libsbml ({error}); "
            'in the epifold checkout, run pip install ".[sbml]"'
        ) from None
    return read_sbml(text)
