"""The values in a paper's own table, for what its text leaves without one."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from continuation.advice import option
from continuation.errors import InputError, abridged
from continuation.readers.fields import Parameter
from continuation.readers.maths.notation.names import matching
from continuation.readers.reading import MISSING, Reading
from continuation.readers.spreadsheet import Sheet, is_numeric
from continuation.readers.tables.layout import gives_values
from continuation.readers.tables.parameters import read_table
from continuation.readers.tables.sources import sheets, unmarked

_TABLE = re.compile(r"(?m)^[^%\n]*\\begin\{(?:tabular|longtable)|^[ |:]*---+[ :]*\|[ |:-]*$")
_RESULTS = re.compile(r"(?i)sensitiv|elasticit|prcc|\bind(?:ex|ices)|\bp.?value")


def has_table(text: str) -> bool:
    return bool(_TABLE.search(text))


def with_own_table(reading: Reading, path: Path, text: str, given: Collection[str]) -> Reading:
    """Return the reading with the table's values, unless the text has others for the same names."""
    if not has_table(text):
        return reading
    parameters = dict(reading.description.parameters)
    naming: list[Sheet] = []
    try:
        naming = [each for each in sheets(path, lambda _: 0) if _gives_numbers(each, parameters)]
        if not all(map(_is_of_values, naming)):
            raise InputError("it gives the parameters numbers that are not headed as values")
        table = read_table(path, dict.fromkeys(parameters, Parameter(math.nan)), may_skip=True)
    except InputError as error:
        is_missed = any(parameters[name] == MISSING for name in parameters.keys() - {*given})
        why = f"The file's table is not used: {str(error).removeprefix(f'{path}, ')}."
        return replace(reading, notes=[*reading.notes, why]) if naming and is_missed else reading
    # Among several systems, a table that is mostly of other names is another's.
    if reading.systems > 1 and table.rows_left_out > len(table.parameters):
        return reading
    rows = {n: p for n, p in table.parameters.items() if n not in given and not math.isnan(p.value)}
    stated = {name: old for name in rows if isinstance(old := parameters[name], Parameter)}
    if others := [n for n, old in stated.items() if not math.isclose(old.value, rows[n].value)]:
        note = (
            "Warning: the file's table is not used, as its text has other values for "
            f"{abridged(others)}. For the table's, name the file with {option('parameters')} "
            "too."
        )
        return replace(reading, notes=[*reading.notes, note])
    # One number cannot stand for what the equations write as a function.
    new = {
        name: row
        for name, row in rows.items()
        if name not in stated and name not in reading.functions
    }
    notes = [f"Taken from the file's table: {', '.join(new)}.", *table.notes] * bool(new)
    description = replace(reading.description, parameters=parameters | new)
    reasons = {**table.unclear, **{name: why for name, why in reading.reasons.items() if why}}
    return replace(
        reading, description=description, notes=[*reading.notes, *notes], reasons=reasons
    )


def _gives_numbers(sheet: Sheet, parameters: Collection[str]) -> bool:
    rows = ([*map(unmarked, row.cells)] for row in sheet.rows)
    return any(
        any(map(is_numeric, row)) and any(cell and matching(cell, parameters) for cell in row)
        for row in rows
    )


def _is_of_values(sheet: Sheet) -> bool:
    """Return False for a table of other numbers, such as sensitivities."""
    rows = ([*map(unmarked, row.cells)] for row in sheet.rows[:2])
    headings = [cell for row in rows if not any(map(is_numeric, row)) for cell in row]
    return any(map(gives_values, headings)) and not any(map(_RESULTS.search, headings))
