"""The code of a Jupyter notebook."""

import json
import re
import textwrap
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace

from continuation.errors import InputError, quoted
from continuation.readers.code import read_code
from continuation.readers.code.language import Language
from continuation.readers.reading import Reading, Request

KERNELS = {"python": "Python", "r": "R", "octave": "MATLAB", "matlab": "MATLAB"}
# After any other command for a whole cell, the cell holds no code that changes variables.
_KEEPS_ITS_CODE = re.compile(r"%%(time|capture|prun)\b.*")
_LINES = re.compile(r"\b[Ll]ines? (\d+(?:, \d+)*)\b(?! of )")


@dataclass(frozen=True)
class _Cell:
    number: int
    code: str
    run_as: int | None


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
                number, "".join(each.get("source", each.get("input"))), each.get("execution_count")
            )
            for number, each in enumerate(listed, 1)
            if each["cell_type"] == "code"
        ]
        return str(kernel or "python").lower().rstrip("0123456789 "), cells
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: this is not a notebook's JSON: {error.msg}"
        ) from None
    except (AttributeError, LookupError, TypeError):
        raise InputError("is JSON, but has no cells as a Jupyter notebook does") from None


def read_notebook(text: str, request: Request, language_of: Callable[[str], Language]) -> Reading:
    """Read the cells from top to bottom, as one script."""
    kernel, cells = _cells(text)
    if kernel not in KERNELS:
        raise InputError(f"is a notebook of {quoted(kernel)}; only Python, R and MATLAB are read")
    language, notes, starts, lines = language_of(KERNELS[kernel]), [], [], list[str]()
    for cell in cells:
        code = cell.code.replace("\r\n", "\n")
        if code.lstrip().startswith("%%") and kernel == "python":
            code = _KEEPS_ITS_CODE.sub("", code, 1) if _KEEPS_ITS_CODE.match(code.lstrip()) else ""
        try:
            language.parse(code := textwrap.dedent(code))
        except InputError as error:
            notes.append(f"Cell {cell.number} is left out, as it cannot run ({error}).")
            code = ""
        starts.append(len(lines))
        lines += code.split("\n")

    def placed(message: str) -> str:
        def place(line: str) -> str:
            position = bisect_right(starts, int(line) - 1) - 1
            return f"line {int(line) - starts[position]} of cell {cells[position].number}"

        return _LINES.sub(lambda found: ", ".join(map(place, found[1].split(", "))), message)

    try:
        reading = read_code(language, "\n".join(lines), request)
    except InputError as error:
        raise InputError(" ".join([placed(str(error)), *notes])) from None
    order = [each.run_as for each in cells if isinstance(each.run_as, int)]
    if order != sorted(order):
        notes.append("The cells were last run in another order; they are read from top to bottom.")
    return replace(
        reading,
        notes=[*map(placed, reading.notes), *notes],
        reasons={name: placed(reason) for name, reason in reading.reasons.items()},
    )
