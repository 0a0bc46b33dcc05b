"""R's data frames, and the tables that a script reads into them."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from continuation.equations.graph import ZERO
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.vectors import collected, entries, is_list
from continuation.readers.code.standard import data_files
from continuation.readers.code.values import (
    Array,
    Frame,
    Input,
    Items,
    Misfit,
    Names,
    Pairs,
    Unreadable,
    Value,
    check_count,
    logical,
)

_YES = logical(True)
_NO = logical(False)
_OPTIONS_OF_A_GRID = ("stringsAsFactors", "KEEP.OUT.ATTRS")


def _valid(names: Names) -> Names:
    """Return names as `make.names` spells them."""
    spelt = [re.sub(r"[^\w.]", ".", each) for each in names]
    return tuple(each if re.match(r"[^\W\d_]|\.(?!\d)", each) else f"X{each}" for each in spelt)


def _columns(run: Evaluator, name: str, value: Value, stem: str) -> Pairs:
    if isinstance(value, Frame) or is_list(value):
        parts = entries(run, value)
    elif isinstance(value, Array) and value.data.ndim == 2:
        names = value.dimnames[1] or [
            f"{stem * (not name)}{k + 1}" for k in range(len(value.data.T))
        ]
        parts = list(zip(names, map(Array, value.data.T), strict=True))
    else:
        return [(name, run.number(value) if isinstance(value, Input) else value)]
    return [(f"{name}.{key}" if name and len(parts) > 1 else key, each) for key, each in parts]


def data_frame(run: Evaluator, pairs: Pairs, stem: str = "X") -> Frame:
    options = dict(pairs)
    if options.get("stringsAsFactors") and run.whole(options["stringsAsFactors"]):
        raise Unreadable("factors are not read")
    given = [(n, v) for n, v in pairs if n not in ("stringsAsFactors", "row.names", "check.names")]
    parts = [
        (n, entries(run, v)) for name, value in given for n, v in _columns(run, name, value, stem)
    ]
    height = max(len(cells) for _, cells in parts)
    if any(height % len(cells) for _, cells in parts):
        raise Misfit("the columns' sizes do not fit")
    columns = [
        collected(run, [("", cells[k % len(cells)][1]) for k in range(height)])
        for _, cells in parts
    ]
    # Rows take their names from the first argument that has any.
    labels = [tuple(text for _, text in entries(run, options.get("row.names")))]
    for _, value in given:
        own = getattr(value, "row_names", None) or getattr(value, "dimnames", [()])[0]
        labels.append(own or (value.names if isinstance(value, Array) else ()))
    row_names = next((each for each in labels if len(each) == height), ())
    return Frame(tuple(columns), _valid(tuple(name for name, _ in parts)), row_names)


def as_frame(run: Evaluator, x: Value) -> Value:
    return x if isinstance(x, Frame) else data_frame(run, [("", x)], "V")


def as_matrix(run: Evaluator, x: Value) -> Array:
    if isinstance(x, Frame):
        data = np.column_stack([run.data(each) for each in x.columns])
        return Array(data, dimnames=(x.row_names, x.names))
    if isinstance(x, Array) and x.data.ndim == 2:
        return x
    return Array(run.sized(x).reshape(-1, 1), dimnames=(getattr(x, "names", ()), ()))


def with_dimnames(side: int, run: Evaluator, x: Value, value: Value) -> Value:
    names = tuple(
        each if isinstance(each, str) else str(run.whole(each)) for _, each in entries(run, value)
    )
    if isinstance(x, Frame):
        if side and len(names) != len(x.columns):
            raise Unreadable("the names do not fit the columns")
        return replace(x, names=names) if side else replace(x, row_names=names)
    if len(names) not in (0, x.data.shape[side]) or x.data.ndim != 2:
        raise Unreadable("the names do not fit the matrix")
    return replace(x, dimnames=(x.dimnames[0], names) if side else (names, x.dimnames[1]))


def with_both_names(run: Evaluator, x: Value, value: Value) -> Value:
    for side, (_, names) in enumerate(entries(run, value) or [("", None)] * 2):
        x = with_dimnames(side, run, x, names)
    return x


def dimnames(side: int, run: Evaluator, x: Value) -> Value:
    names = (x.row_names, x.names)[side] if isinstance(x, Frame) else x.dimnames[side]
    if isinstance(x, Frame) and not names:
        raise Unreadable("the numbers of rows are used as their names")
    return Items(names, is_atomic=True) if names else None


def _read_table(
    run: Evaluator,
    file: Value,
    header: Value = None,
    sep: str = "",
    *,
    row_names: Value = None,
    skip: Value = ZERO,
    check_names: Value = _YES,
    stringsAsFactors: Value = _NO,
    comment_char: str = "#",
) -> Frame:
    if run.whole(stringsAsFactors):
        raise Unreadable("factors are not read")
    text = run.neighbours.table(file)
    rows = data_files.rows_of(text, sep or None, skip=run.whole(skip), comment=comment_char)
    # A header that is one short has no name for the column of the rows' names.
    is_short = len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1
    has_header = is_short if header is None else run.whole(header)
    names = [each.strip() for each in rows.pop(0)] if has_header else []
    cells = data_files.columns_of(rows)
    names = [""] * is_short + names if names else [f"V{k + 1}" for k in range(len(cells))]
    if len(names) != len(cells):
        raise Unreadable("a table's header has another length than its rows")
    labels: Names = ()
    if is_short or row_names is not None:
        is_named = isinstance(row_names, str)
        place = names.index(row_names) if is_named else run.whole(row_names or _YES) - 1
        labels, _ = cells.pop(place), names.pop(place)
    blank = run.placeholder("a cell of the table is empty")
    columns = tuple(data_files.column_of(each, blank) for each in cells)
    return Frame(columns, _valid(tuple(names)) if run.whole(check_names) else tuple(names), labels)


def _reader(separator: str) -> Callable[..., Value]:
    def read(
        run: Evaluator, file: Value, header: Value = _YES, sep: str = separator, **options: Value
    ) -> Value:
        return _read_table(run, file, header, sep, **{"comment_char": "", **options})

    return read


def _read_csv(run: Evaluator, file: Value, *, show_col_types: Value = None) -> Value:
    """That of readr, which keeps the header's names as they are."""
    return _read_table(run, file, _YES, ",", check_names=_NO, comment_char="")


def grid(run: Evaluator, pairs: Pairs) -> Frame:
    """Return `expand.grid`, whose first column changes fastest."""
    given = [(n, run.sized(v).ravel("F")) for n, v in pairs if n not in _OPTIONS_OF_A_GRID]
    check_count(math.prod(each.size for _, each in given))
    columns = np.meshgrid(*(each for _, each in given), indexing="ij")
    names = tuple(name or f"Var{k}" for k, (name, _) in enumerate(given, 1))
    return Frame(tuple(Array(each.ravel("F")) for each in columns), names)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "as.data.frame": as_frame,
    **dict.fromkeys(("as.matrix", "data.matrix"), as_matrix),
    "rownames<-": partial(with_dimnames, 0),
    "colnames<-": partial(with_dimnames, 1),
    "dimnames<-": with_both_names,
    "dimnames": lambda run, x: (
        Items((dimnames(0, run, x), dimnames(1, run, x)))
        if any(getattr(x, "dimnames", "?"))
        else None
    ),
    "rownames": partial(dimnames, 0),
    "colnames": partial(dimnames, 1),
    "read.table": _read_table,
    "read.csv": _reader(","),
    "read_csv": _read_csv,
    "read.delim": _reader("\t"),
}
