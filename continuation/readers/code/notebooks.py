"""The code of a Jupyter notebook."""

import json
import re
import textwrap
from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate

from continuation.errors import InputError, quoted
from continuation.readers.code import read_code
from continuation.readers.code.language import Language
from continuation.readers.code.listings import KERNELS, LanguageOf, read_prose
from continuation.readers.reading import NoSystem, Reading, Request

# After any other command for a whole cell, the cell holds no code that changes variables.
_KEEPS_ITS_CODE = re.compile(r"%%(time|capture|prun)\b.*")
_LINES = re.compile(r"\b[Ll]ines? (\d+(?:, \d+)*)\b(?! of )")


@dataclass(frozen=True)
class _Cell:
    number: int
    code: str
    run_as: int | None
    is_text: bool


def _cells(text: str) -> tuple[str, list[_Cell]]:
    try:
        notebook = json.loads(text)
        about = notebook.get("metadata", {})
        kernel = about.get("kernelspec", {}).get("language") or about.get("language_info", {}).get(
            "name"
        )
        listed = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        cells = [
            _Cell(
                number,
                "".join(each.get("source", each.get("input"))).replace("\r\n", "\n"),
                each.get("execution_count"),
                each["cell_type"] == "markdown",
            )
            for number, each in enumerate(listed, 1)
            if each["cell_type"] in ("code", "markdown")
        ]
        return str(kernel or "python").lower().rstrip("0123456789 "), cells
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: this is not a notebook's JSON: {error.msg}"
        ) from None
    except (AttributeError, LookupError, TypeError):
        raise InputError("is JSON, but has no cells as a Jupyter notebook does") from None


def read_notebook(text: str, request: Request, language_of: LanguageOf) -> Reading:
    """Read the cells from top to bottom, as one script. If that has no model, read the text."""
    kernel, cells = _cells(text)
    try:
        if kernel not in KERNELS:
            raise NoSystem(f"is a notebook of {quoted(kernel)}; only Python, R and MATLAB are read")
        code = [each for each in cells if not each.is_text]
        return _read_code(code, request, language_of(KERNELS[kernel]), kernel == "python")
    except NoSystem:
        pages = (e.code if e.is_text else f"```{kernel}\n{e.code}\n```" for e in cells)
        texts = {each.number: f"{page}\n" for each, page in zip(cells, pages, strict=True)}
        with suppress(NoSystem):
            return _by_cell(texts, lambda page: read_prose(page, request, language_of))
        raise


def _read_code(
    cells: list[_Cell], request: Request, language: Language, is_python: bool
) -> Reading:
    notes, codes = [], {}
    for cell in cells:
        code = cell.code
        if code.lstrip().startswith("%%") and is_python:
            code = _KEEPS_ITS_CODE.sub("", code, 1) if _KEEPS_ITS_CODE.match(code.lstrip()) else ""
        try:
            language.parse(code := textwrap.dedent(code))
        except InputError as error:
            notes.append(f"Cell {cell.number} is left out, as it cannot run ({error}).")
            code = ""
        codes[cell.number] = code
    try:
        reading = _by_cell(codes, lambda script: read_code(language, script, request))
    except InputError as error:
        raise type(error)(" ".join([str(error), *notes])) from None
    order = [each.run_as for each in cells if isinstance(each.run_as, int)]
    if order != sorted(order):
        notes.append("The cells were last run in another order; they are read from top to bottom.")
    return replace(reading, notes=[*reading.notes, *notes])


def _by_cell(texts: Mapping[int, str], read: Callable[[str], Reading]) -> Reading:
    """Read the cells' texts as one, and give each line of a message its place in a cell."""
    numbers = [*texts]
    starts = [0, *accumulate(each.count("\n") + 1 for each in texts.values())][:-1]

    def placed(message: str) -> str:
        def place(line: str) -> str:
            position = bisect_right(starts, int(line) - 1) - 1
            return f"line {int(line) - starts[position]} of cell {numbers[position]}"

        return _LINES.sub(lambda found: ", ".join(map(place, found[1].split(", "))), message)

    try:
        reading = read("\n".join(texts.values()))
    except InputError as error:
        kind = NoSystem if isinstance(error, NoSystem) else InputError
        raise kind(placed(str(error))) from None
    reasons = {name: placed(reason) for name, reason in reading.reasons.items()}
    return replace(reading, notes=[*map(placed, reading.notes)], reasons=reasons)
