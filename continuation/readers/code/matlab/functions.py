"""The operators and functions of MATLAB that models are written with. Every array is a matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.readers.code import neighbours
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.standard import data_files, dates, forcing, library, records, spectra
from continuation.readers.code.standard.arrays import concatenated, filled, progression
from continuation.readers.code.values import (
    Array,
    Closure,
    Input,
    Items,
    Outputs,
    Unreadable,
    Value,
    cast,
    check_count,
    logical,
    objects,
    real,
    refuse,
)
from continuation.readers.formulas import SMOOTH_FUNCTIONS

_COMMON = library.common()
_DAYS_BEFORE_1970 = 719_529


def matrix(run: Evaluator, value: Value) -> NDArray[Any]:
    if isinstance(value, Items):
        raise Unreadable("a struct or a cell array is used as a number")
    return np.atleast_2d(run.data(value))


def sized(run: Evaluator, value: Value) -> NDArray[Any]:
    if isinstance(value, Input):
        raise refuse(value, "an array of known size")
    return matrix(run, value)


def result(data: NDArray[Any]) -> Value:
    return data.item() if data.size == 1 else Array(data)


def _joined(axis: int, run: Evaluator, *parts: Value) -> Value:
    if len(parts) == 1 and isinstance(parts[0], Input | Array | Items):
        return parts[0]
    if parts and all(isinstance(each, str) for each in parts) and (axis or len(parts) == 1):
        check_count(sum(map(len, parts)))
        return "".join(parts)
    blocks = concatenated(run, [block for each in parts if (block := matrix(run, each)).size])
    return result(np.concatenate(blocks, axis)) if blocks else filled((0, 0), ZERO)


def _times(run: Evaluator, left: Value, right: Value) -> Value:
    if not all(isinstance(each, Array) and each.data.size > 1 for each in (left, right)):
        return _COMMON["mul"](run, left, right)
    return result(library.product(run, left.data, right.data))


def _case(run: Evaluator, subject: Value, choice: Value) -> Value:
    choices = choice.values if isinstance(choice, Items) else [choice]
    tests = np.array([_COMMON["=="](run, subject, each) for each in choices], dtype=object)
    return library.reduced(run, "or", tests)


def _transpose(run: Evaluator, x: Value) -> Value:
    # One number and a vector are read alike either way round; a matrix would not be.
    if isinstance(x, Input) and not any(isinstance(k, tuple) and len(k) > 1 for k in x.members):
        return run.node(x)
    return result(sized(run, x).T)


def _shape(run: Evaluator, *sizes: Value) -> list[int]:
    shape = [run.whole(each, "a size") for size in sizes for each in run.sized(size).flat]
    if len(shape) > 2:
        raise Unreadable("an array of more than two dimensions is not read")
    return shape * 2 if len(shape) == 1 else shape or [1, 1]


def _size(run: Evaluator, x: Value, axis: Value = None) -> Value:
    data = sized(run, x)
    sizes = [run.count(each, data) for each in data.shape]
    return sizes[run.whole(axis) - 1] if axis else Outputs((*sizes,), Array(objects(sizes)[None]))


def _along(op: str, run: Evaluator, x: Value, axis: Value = None) -> Value:
    data = sized(run, x)
    if axis == "all":
        return library.reduced(run, op, data)
    along = run.whole(axis) - 1 if axis else int(data.shape[0] == 1)
    return result(np.expand_dims(library.reduced(run, op, data, along), along))


def _extreme(op: str, run: Evaluator, x: Value, other: Value = None, axis: Value = None) -> Value:
    if isinstance(x, spectra.Complex) and op == "larger" and other is None:
        return spectra.largest(x, by_modulus=True)
    if other is not None and axis is None:
        return _COMMON[op](run, x, other)
    return Outputs((_along(op, run, x, axis), run.unknown("the place of an extreme is not read")))


def _cumulative(run: Evaluator, x: Value) -> Value:
    if 1 not in (data := sized(run, x)).shape:
        raise Unreadable("`cumsum` is read for a vector")
    return result(library.accumulated(run, "add", data.ravel()).reshape(data.shape))


def _diagonal(run: Evaluator, x: Value) -> Value:
    data = sized(run, x)
    return result(library.diagonal(data.ravel()) if 1 in data.shape else np.diagonal(data)[:, None])


def _dot(run: Evaluator, x: Value, y: Value) -> Value:
    left, right = sized(run, x), sized(run, y)
    if 1 not in left.shape or 1 not in right.shape:
        raise Unreadable("`dot` is read for two vectors")
    return library.product(run, left.ravel(), right.ravel()).item()


def _rounded(run: Evaluator, x: Value) -> Value:
    """A half goes away from 0."""
    if isinstance(x, Node) and run.ledger.varies(x):
        return _COMMON["round"](run, x)
    values = spectra.numbers(run, Array(sized(run, x)), "a rounded number")
    return result(spectra.constants(np.trunc(values + np.copysign(0.5, values))).data)


def _heaviside(run: Evaluator, x: Value) -> Value:
    """It is a half at 0. In time, that is an instant, and makes no difference."""
    if any(run.ledger.resolved(real(each)) is ZERO for each in run.data(x).flat):
        return _COMMON["div"](run, _COMMON["add"](run, _COMMON["sign"](run, x), ONE), constant(2))
    return result(cast(matrix(run, _COMMON[">="](run, x, ZERO))))


def _eigenvalues(run: Evaluator, x: Value) -> Value:
    values = spectra.constants(spectra.eigenvalues(run, x, knows_symmetry=True)[:, None])
    return Outputs((run.unknown("eigenvectors are not read"),) * 2, values)


def _read_numbers(run: Evaluator, name: Value, rows: Value = ZERO, columns: Value = ZERO) -> Value:
    """Read a text file of numbers alone, from a row and a column that count from 0."""
    text = run.neighbours.table(name)
    cells = data_files.rows_of(text, "," if "," in text else None, skip=run.whole(rows))
    return result(data_files.matrix_of([row[run.whole(columns) :] for row in cells]).data)


def _found(run: Evaluator, x: Value) -> Value:
    data = sized(run, x)
    holds = (run.ledger.number(real(each), "`find`") for each in data.ravel("F"))
    places = objects([constant(k) for k, each in enumerate(holds, 1) if each])
    unread = run.unknown("`find` is read with one result")
    return Outputs((unread,) * 3, result(places[None] if len(data) == 1 else places[:, None]))


def _same_text(*texts: Value) -> Value:
    for cells, other in (texts, texts[::-1]):
        if isinstance(cells, Items) and not cells.names and isinstance(other, str):
            # A cell array's shape is not kept, so this serves only as a mask.
            return Array(objects([_same_text(each, other) for each in cells.values])[None])
    for each in texts:
        if not isinstance(each, str):
            raise refuse(each, "text")
    return logical(texts[0] == texts[1])


def _date(run: Evaluator, *parts: Value) -> Value:
    if len(parts) == 1 and isinstance(parts[0], Array):
        parts = (*parts[0].data.flat,)
    is_text = len(parts) == 1 or parts[1:] == ("yyyy-mm-dd",)
    days = dates.from_text(parts[0]) if is_text else dates.from_parts(run, *parts)
    return days + constant(_DAYS_BEFORE_1970)


def _reshape(run: Evaluator, x: Value, *sizes: Value) -> Value:
    shape = [n for each in sizes for n in ([run.whole(k) for k in run.sized(each).flat] or [-1])]
    rows, columns = shape
    return result(sized(run, x).reshape((rows, columns), order="F"))


def _repmat(run: Evaluator, x: Value, *sizes: Value) -> Value:
    data, shape = matrix(run, x), _shape(run, *sizes)
    check_count(max(data.size, 1) * max(shape[0], 1) * max(shape[1], 1))
    return result(np.tile(data, shape))


def _struct(run: Evaluator, *parts: Value) -> Value:
    if len(parts) == 1 and not run.sized(parts[0]).size:
        return Items(())
    names, values = parts[::2], parts[1::2]
    has_cells = any(isinstance(each, Items) and not each.names for each in values)
    if has_cells or not all(isinstance(name, str) for name in names):
        raise Unreadable("`struct` is read with names and values in turn, and without cells")
    pairs = zip(names, values, strict=True)
    return Items(tuple(run.named(name, value, is_passed=True) for name, value in pairs), names)


def _count(run: Evaluator, x: Value, measure: Callable[[Any], int]) -> Value:
    if isinstance(x, Items):
        return constant(1 if x.names else len(x.values))
    return run.count(measure(data := sized(run, x)), data)


def _interpolated(run: Evaluator, x: Value, y: Value, time: Value, *options: Value) -> Value:
    if not all(isinstance(each, str) for each in options):
        raise Unreadable("`interp1` is read without a value for times outside its data")
    outside = forcing.Outside.EXTENDED if "extrap" in options else forcing.Outside.UNDEFINED
    return forcing.interpolated(run, x, y, time, (*options, "linear")[0], outside)


def _decoded(run: Evaluator, text: str) -> Value:
    return records.from_json(run, text, lambda values: records.as_numbers(run, values, (-1, 1)))


def _is_numeric(run: Evaluator, value: Value) -> Value:
    """What the file does not give can be given only as a number."""
    if isinstance(value, Node) or (isinstance(value, Input) and not value.reason):
        return logical(True)
    if isinstance(value, str | Items | Closure):
        return logical(False)
    raise refuse(value, "a single number, text or a function")


def _field_names(run: Evaluator, record: Value) -> Value:
    if not isinstance(record, Items) or record.is_open:
        raise refuse(record, "a struct whose fields are known")
    return Items(record.names)


def _has_field(run: Evaluator, record: Value, name: str) -> Value:
    if not isinstance(record, Items) or record.is_open:
        raise Unreadable("`isfield` is applied to a struct that the file does not give")
    return logical(name in record.names)


OPERATORS: dict[str, Callable[..., Value]] = _COMMON | {
    "*": _times,
    "/": lambda run, left, right: _COMMON["div"](run, left, run.node(right)),
    "^": lambda run, left, right: _COMMON["pow"](run, run.node(left), run.node(right)),
    ":": lambda run, *ends: result(progression(run, *ends)[None]),
    "transpose": _transpose,
    "row": partial(_joined, 1),
    "rows": partial(_joined, 0),
    "cells": lambda run, *values: Items(values),
    "outputs": lambda run, *values: Outputs(values),
    "case": _case,
}
_SAME_NAME = (
    *SMOOTH_FUNCTIONS,
    *[
        "floor",
        "ceil",
        "sign",
        "mod",
        "rem",
        "log1p",
        "log2",
        "expm1",
        "factorial",
        "isnan",
        "isfinite",
    ],
)
_RENAMED = {
    "fix": "trunc",
    "power": "pow",
    "times": "mul",
    "rdivide": "div",
    "plus": "add",
    "minus": "sub",
    "not": "not",
    "double": "plus",
}
PLAIN: dict[str, Callable[..., Value]] = {
    **{name: _COMMON[name] for name in _SAME_NAME},
    **{name: _COMMON[op] for name, op in _RENAMED.items()},
    **{
        n: partial(_along, op)
        for n, op in {
            "sum": "add",
            "prod": "mul",
            "mean": "mean",
            "any": "or",
            "all": "and",
        }.items()
    },
    "max": partial(_extreme, "larger"),
    "min": partial(_extreme, "smaller"),
    "pi": lambda run: constant(np.pi),
    "eps": lambda run: constant(2.0**-52),
    "true": lambda run, *sizes: result(filled(_shape(run, *sizes), logical(True)).data),
    "false": lambda run, *sizes: result(filled(_shape(run, *sizes), logical(False)).data),
    "logical": lambda run, x: _COMMON["!="](run, x, ZERO),
    "strcmp": lambda run, x, y: _same_text(x, y),
    "heaviside": _heaviside,
    "round": _rounded,
    "real": spectra.real_part,
    "abs": lambda run, x: _COMMON["abs"](run, spectra.modulus(x)),
    "eig": _eigenvalues,
    "inv": spectra.inverse,
    "cumsum": _cumulative,
    "fliplr": lambda run, x: result(sized(run, x)[:, ::-1]),
    "flipud": lambda run, x: result(sized(run, x)[::-1]),
    **dict.fromkeys(("csvread", "readmatrix"), _read_numbers),
    **dict.fromkeys(("dlmread", "importdata", "load"), lambda run, name: _read_numbers(run, name)),
    **dict.fromkeys(("datenum", "datetime"), _date),
    "find": _found,
    "days": _COMMON["plus"],
    "zeros": lambda run, *sizes: result(filled(_shape(run, *sizes), ZERO).data),
    "ones": lambda run, *sizes: result(filled(_shape(run, *sizes), ONE).data),
    **dict.fromkeys(
        ("nan", "NaN"),
        lambda run, *sizes: result(
            filled(_shape(run, *sizes), run.placeholder("an element is left as NaN")).data
        ),
    ),
    "eye": lambda run, n: result(library.diagonal(filled([run.whole(n, "a size")], ONE).data)),
    "diag": _diagonal,
    "size": _size,
    "length": partial(_count, measure=lambda data: max(data.shape) * bool(data.size)),
    "numel": partial(_count, measure=lambda data: data.size),
    "isempty": lambda run, x: logical(
        not (x.values if isinstance(x, Items) else sized(run, x).size)
    ),
    "isnumeric": _is_numeric,
    "interp1": _interpolated,
    "pchip": lambda run, x, y, time: run.node(_interpolated(run, x, y, time, "pchip")),
    "fileread": lambda run, name: run.neighbours.table(name, neighbours.RECORDS),
    "jsondecode": _decoded,
    "fieldnames": _field_names,
    "isfield": _has_field,
    "reshape": _reshape,
    "repmat": _repmat,
    "transpose": _transpose,
    "vertcat": partial(_joined, 0),
    "horzcat": partial(_joined, 1),
    "dot": _dot,
    "linspace": lambda run, a, b, n=None: result(
        library.spaced(run, a, b, n or constant(100))[None]
    ),
    "struct": _struct,
    "deal": lambda run, *values: Outputs(values * 100 if len(values) == 1 else values),
    "num2cell": lambda run, x: (
        x if isinstance(x, Input) else Items(tuple(sized(run, x).ravel("F")))
    ),
    "feval": lambda run, function, *args: run.call(function, [("", each) for each in args]),
}
