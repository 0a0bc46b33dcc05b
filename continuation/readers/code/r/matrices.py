"""R's matrices, as models of age classes and patches use them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import ONE, ZERO, constant
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.frames import as_matrix, with_both_names
from continuation.readers.code.r.vectors import entries, is_list
from continuation.readers.code.standard import library, spectra
from continuation.readers.code.standard.arrays import filled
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
    cast,
    check_count,
    objects,
)

OPERATORS = {"*": "mul", "+": "add", "-": "sub", "/": "div", "^": "pow"}


def _flat(run: Evaluator, data: Value) -> NDArray[Any]:
    if is_list(data):
        raise Unreadable("a matrix is made of a list")
    return (run.data(data) if data is not None else objects([])).ravel("F")


def _shape(run: Evaluator, x: Value) -> tuple[int, ...]:
    if isinstance(x, Frame):
        return len(entries(run, x.columns[0])), len(x.columns)
    if not isinstance(x, Array) or x.data.ndim < 2:
        raise Unreadable("`dim`, `nrow` and `ncol` are read for a matrix of known size")
    return x.data.shape


def _matrix(
    run: Evaluator,
    data: Value = None,
    nrow: Value = None,
    ncol: Value = None,
    byrow: Value = ZERO,
    dimnames: Value = None,
) -> Value:
    flat = run.sized(run.placeholder("an element is left as NA") if data is None else data)
    flat = _flat(run, data) if data is not None else flat.ravel()
    rows, columns = (each and run.whole(each, "a size") for each in (nrow, ncol))
    rows = rows or -(-flat.size // (columns or 1))
    columns = columns or -(-flat.size // rows)
    check_count(rows * columns)
    is_by_row = byrow.name == "T" if getattr(byrow, "name", "") in ("T", "F") else run.whole(byrow)
    cells = np.resize(flat, rows * columns).reshape(
        (rows, columns), order="C" if is_by_row else "F"
    )
    return with_both_names(run, Array(cells), dimnames)


def _zeros(run: Evaluator, nr: Value, nc: Value) -> Value:
    rows, columns = run.whole(nr, "a size"), run.whole(nc, "a size")
    return filled([rows] if columns == 1 else [rows, columns], ZERO)


def _array(run: Evaluator, data: Value, dim: Value) -> Value:
    shape = [run.whole(each, "a size") for each in run.sized(dim).flat]
    if len(shape) > 2:
        raise Unreadable("an array with more than two dimensions is not read")
    check_count(count := shape[0] * (shape[1] if shape[1:] else 1))
    return Array(np.resize(_flat(run, Array(run.sized(data))), count).reshape(shape, order="F"))


def _diag(run: Evaluator, x: Value = ONE, nrow: Value = None) -> Value:
    data = run.sized(x)
    if data.ndim == 2:
        rows, columns = x.dimnames
        return Array(library.diagonal(data), rows if rows == columns else ())
    if nrow is None and data.size == 1:
        data, nrow = objects([ONE]), x
    if nrow is not None:
        check_count(size := run.whole(nrow, "a size"))
        return Array(library.diagonal(cast(np.resize(data, size))))
    return Array(library.diagonal(data), dimnames=(getattr(x, "names", ()),) * 2)


def _with_diagonal(run: Evaluator, x: Array, value: Value) -> Value:
    data = x.data.copy()
    np.fill_diagonal(data, _flat(run, value))
    return replace(x, data=data)


def _transposed(run: Evaluator, x: Value) -> Array:
    matrix = as_matrix(run, x)
    return Array(matrix.data.T, dimnames=matrix.dimnames[::-1])


def product(run: Evaluator, x: Value, y: Value) -> Value:
    """A vector is a row or a column, whichever fits."""
    is_left_vector, is_right_vector = (run.sized(each).ndim < 2 for each in (x, y))
    left, right = (replace(as_matrix(run, each)) for each in (x, y))
    if is_left_vector:
        left = Array(left.data.T if len(left.data) == len(right.data) else left.data)
    if is_right_vector:
        right = Array(right.data if len(right.data) == left.data.shape[1] else right.data.T)
    data = library.product(run, left.data, right.data)
    return Array(data, dimnames=(left.dimnames[0], right.dimnames[1]))


def _bound(is_by_row: bool, run: Evaluator, pairs: Pairs) -> Value:
    """`cbind`, or `rbind`. A vector is a column, which is repeated to the height of the others."""
    blocks: list[tuple[Names, Array]] = []
    for name, value in pairs:
        if isinstance(value, Frame | Input) or is_list(value) or name == "deparse.level":
            raise Unreadable("`cbind` and `rbind` are read for known vectors and matrices")
        if getattr(value, "data", objects([])).ndim == 2:
            block = _transposed(run, value) if is_by_row else value
            blocks.append((block.dimnames[1] or ("",) * block.data.shape[1], block))
        elif _flat(run, value).size:
            blocks.append(((name,), as_matrix(run, value)))
    height = max(len(block.data) for _, block in blocks)
    check_count(height * sum(len(names) for names, _ in blocks))
    if any(height % len(block.data) for _, block in blocks):
        raise Misfit("the operands' sizes do not fit")
    data = np.hstack([np.tile(block.data, (height // len(block.data), 1)) for _, block in blocks])
    rows = next((b.dimnames[0] for _, b in blocks if len(b.dimnames[0]) == height), ())
    columns = tuple(name for names, _ in blocks for name in names)
    result = Array(data, dimnames=(rows, columns if any(columns) else ()))
    return _transposed(run, result) if is_by_row else result


def _totals(op: str, side: int, run: Evaluator, x: Value, *, na_rm: Value = None) -> Value:
    _shape(run, x)
    matrix = as_matrix(run, x)
    return Array(library.reduced(run, op, matrix.data, 1 - side), matrix.dimnames[side])


def _outer(run: Evaluator, X: Value, Y: Value, FUN: Value = "*") -> Value:
    left, right = np.atleast_1d(run.sized(X)), np.atleast_1d(run.sized(Y))
    if left.ndim > 1 or right.ndim > 1:
        raise Unreadable("`outer` is read for two vectors")
    check_count(left.size * right.size)
    pair = Array(np.tile(left, right.size)), Array(np.repeat(right, left.size))
    if isinstance(FUN, str):
        result = run.language.operators[OPERATORS[FUN]](run, *pair)
    else:
        result = run.call(FUN, [("", each) for each in pair])
    data = run.sized(result).reshape((left.size, right.size), order="F")
    return Array(data, dimnames=(getattr(X, "names", ()), getattr(Y, "names", ())))


def _apply(run: Evaluator, X: Value, MARGIN: Value, FUN: Value) -> Value:
    """For a function that gives one number."""
    margin, _ = run.whole(MARGIN), _shape(run, X)
    matrix = {1: as_matrix, 2: _transposed}[margin](run, X)
    results = [run.call(FUN, [("", Array(each, matrix.dimnames[1]))]) for each in matrix.data]
    return Array(objects([*map(run.number, results)]), matrix.dimnames[0])


def _swept(run: Evaluator, x: Value, MARGIN: Value, STATS: Value, FUN: Value = "-") -> Value:
    margin, shape = run.whole(MARGIN), _shape(run, x)
    stats = run.sized(STATS).reshape({1: (shape[0], 1), 2: (1, shape[1])}[margin])
    operator = run.language.operators[OPERATORS[FUN if isinstance(FUN, str) else FUN.name]]
    return operator(run, as_matrix(run, x), Array(np.broadcast_to(stats, shape).copy()))


def _drop(run: Evaluator, x: Value) -> Value:
    if not isinstance(x, Array) or x.data.ndim < 2 or 1 not in x.data.shape:
        return x
    return Array(x.data.ravel(), x.dimnames[len(x.data) == 1] if x.data.size > 1 else ())


def _eigen(run: Evaluator, x: Value, *, only_values: Value = None) -> Value:
    matrix = as_matrix(run, x)
    values = spectra.eigenvalues(run, matrix, knows_symmetry=True)
    # Those of a symmetric matrix fall by value, and any others by modulus.
    order = np.argsort(-(np.abs(values) if np.iscomplexobj(values) else values), kind="stable")
    parts = spectra.constants(values[order]), run.unknown("eigenvectors are not read")
    return Items(parts, ("values", "vectors"))


def _solve(run: Evaluator, a: Value, b: Value = None) -> Value:
    matrix = as_matrix(run, a)
    inverse = replace(spectra.inverse(run, matrix), dimnames=matrix.dimnames[::-1])
    if b is None:
        return inverse
    solution = product(run, inverse, b)
    return solution if run.sized(b).ndim == 2 else _drop(run, solution)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "matrix": _matrix,
    "array": _array,
    "mat.or.vec": _zeros,
    "dim": lambda run, x: Array(objects([*map(constant, _shape(run, x))])),
    "dim<-": _array,
    "nrow": lambda run, x: constant(_shape(run, x)[0]),
    "ncol": lambda run, x: constant(_shape(run, x)[1]),
    "t": _transposed,
    "drop": _drop,
    "diag": _diag,
    "diag<-": _with_diagonal,
    "crossprod": lambda run, x, y=None: product(run, _transposed(run, x), x if y is None else y),
    **dict.fromkeys(("outer", "%o%"), _outer),
    "apply": _apply,
    "sweep": _swept,
    "rowSums": partial(_totals, "add", 0),
    "colSums": partial(_totals, "add", 1),
    "rowMeans": partial(_totals, "mean", 0),
    "colMeans": partial(_totals, "mean", 1),
    "eigen": _eigen,
    "solve": _solve,
}
OF_PAIRS = {"cbind": partial(_bound, False), "rbind": partial(_bound, True)}
