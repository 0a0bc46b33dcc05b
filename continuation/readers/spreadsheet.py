"""Rows and numbers from a CSV file, as spreadsheets in any locale save it."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from continuation.equations.typography import normalise_expression
from continuation.errors import InputError, quoted
from continuation.readers import fields
from continuation.readers.text import MAX_FILE_BYTES, read_text

# On a tie the earlier wins: a file with semicolons may hold decimal commas too.
_DELIMITERS = "\t;,| "
_ROWS_SAMPLED = 200
_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+−]?\d+)?\s?%?")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?\s?%?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
# `#DIV/0!`, `#N/A` and `####` are cells that went wrong.
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#+[,;\t])")
_RANGE_OR_DATE = re.compile(r"[\d.]\s*-|/.*/")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet:
    """The rows of a CSV file, without empty rows, `#` comments or trailing empty cells."""

    def __init__(self, path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> None:
        text = read_text(path, limit, keeps_prose=False)
        if declared := re.match(r'"?sep=(.)"?[^\n]*', text):
            self.delimiter, text = declared[1], text[declared.end() :]
        else:
            self.delimiter = _delimiter(text)
        self.rows = list(_rows(text, self.delimiter))
        # `numpy.savetxt` writes its header as a comment.
        self.first_comment = list(_rows("".join(re.findall(r"\A# ?(.*)", text)), self.delimiter))
        self._marks = set(_decimal_marks(cell for row in self.rows for cell in row.cells))

    def number(self, cell: str) -> float:
        """A cell's value. Whether `1,234` has decimals is settled by the rest of the file."""
        text = normalise_expression(cell).strip()
        if not text:
            raise InputError("has no value")
        if either := _EITHER.fullmatch(text):
            if (self._marks or {"," if self.delimiter == ";" else "."}) != {either[1]}:
                raise InputError(
                    f"{quoted(cell)} is ambiguous: `{either[1]}` may mark decimals or thousands; "
                    f"write {text.replace(either[1], '')} or {text}0"
                )
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if _RANGE_OR_DATE.search(text):
            raise InputError(f"{quoted(cell)} looks like a range or a date; give one number")
        try:
            value = fields.number(text.removesuffix("%").replace(",", "."))
        except InputError:
            raise InputError(
                f"{quoted(cell)} is not a finite number; write it like 0.25, 2.5e-1 or 1/4"
            ) from None
        return value / 100 if text.endswith("%") else value


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = ("\n" if _COMMENT.match(line) else line for line in io.StringIO(text))
    line = 1
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"line {line}: not valid CSV: {error}") from None


def _delimiter(text: str) -> str:
    """The delimiter that sets a number apart in the most rows."""
    sample = [row[0] for row in islice(_rows(text.replace('"', ""), "\0"), _ROWS_SAMPLED)]
    if all(is_numeric(line) for line in sample[1:]) and "," not in "".join(sample[:1]):
        # One column, whose commas mark decimals.
        return ";" if any("," in line for line in sample) else ","

    def score(delimiter: str) -> int:
        rows = ([cell.strip() for cell in line.split(delimiter)] for line in sample)
        return sum(len(cells) > 1 and any(map(is_numeric, cells)) for cells in rows)

    present = [each for each in _DELIMITERS[:-1] if any(each in line for line in sample)]
    return max(present or _DELIMITERS[-1], key=score)


def _decimal_marks(cells: Iterable[str]) -> Iterator[str]:
    """The decimal mark of each cell that can be read in only one way."""
    for cell in cells:
        if (decimal := _DECIMAL.fullmatch(cell)) and not _EITHER.fullmatch(cell):
            yield decimal[1]
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[2]:
            yield grouped[2]
