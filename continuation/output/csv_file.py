"""Columns as CSV, with every digit."""

import csv
import math
import os

import numpy as np

from continuation.output.files import writing
from continuation.results.base import Columns

_ROWS_AT_ONCE = 10_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return "'" + value  # A spreadsheet would run it.
    return "" if isinstance(value, float) and math.isnan(value) else value


def write_csv(columns: Columns, path: str | os.PathLike[str]) -> None:
    # Excel reads UTF-8 as such only after a byte-order mark.
    encoding = "utf-8" if "".join(columns).isascii() else "utf-8-sig"
    with writing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, columns))
        for start in range(0, max(map(len, columns.values()), default=0), _ROWS_AT_ONCE):
            parts = (each[start : start + _ROWS_AT_ONCE] for each in columns.values())
            lists = [each.tolist() if isinstance(each, np.ndarray) else each for each in parts]
            writer.writerows(map(_cell, row) for row in zip(*lists, strict=True))
