"""The functions of NumPy and `math` that models are written with."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from operator import itemgetter, methodcaller
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.readers.code.branches import decided
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.standard import forcing, library, spectra
from continuation.readers.code.standard.arrays import concatenated, filled, wrapped
from continuation.readers.code.values import (
    Array,
    Discrete,
    Frame,
    Input,
    Items,
    Scope,
    Type,
    Unreadable,
    Value,
    cast,
    check_count,
    copied,
    integer,
    logical,
    objects,
    real,
    refuse,
    type_of,
    typed,
)
from continuation.readers.formulas import SMOOTH_FUNCTIONS

_COMMON = library.common()
_TYPES = {"float": Type.REAL, "float64": Type.REAL, "double": Type.REAL, "float_": Type.REAL}
_TYPES |= {"object": Type.REAL, "float32": Type.REAL, "d": Type.REAL}
_TYPES |= {"int": Type.INTEGER, "int64": Type.INTEGER, "bool": Type.LOGICAL, "bool_": Type.LOGICAL}


def members(run: Evaluator, value: Value) -> Sequence[Value]:
    if isinstance(value := run.current(value), Items) and not value.is_open:
        return (
            value.names if value.names and not value.is_tuple else [*map(run.current, value.values)]
        )
    if not isinstance(value, Array):
        raise refuse(value, "a sequence of known length")
    if value.data.ndim == 1:
        return list(value.data)
    return [rearranged(run, value, itemgetter(k)) for k in range(len(value.data))]


def rearranged(run: Evaluator, x: Value, how: Callable[[NDArray[Any]], Any]) -> Value:
    """Return what NumPy makes of the elements: a view where it gives one, and else a copy."""
    data = how(run.sized(x))
    if isinstance(x, Array) and np.ndim(data):
        places = how(whole := run.places(x))
        if np.may_share_memory(places, whole):
            return Array(data, places=places, cell=x.cell, seen=x.seen)
    return wrapped(data)


def converted(run: Evaluator, data: NDArray[Any], type_: Type) -> NDArray[Any]:
    """Return numbers as an array of that type would store them."""

    def stored(number: Node | Discrete) -> Node | Discrete:
        if type_of(number) <= type_:
            return typed(number, type_)
        if type_ is Type.LOGICAL:
            return library.scalar(run, "!=", number, ZERO)
        value = run.ledger.number(real(number), "what is stored in an array of integers")
        return typed(number, type_) if value % 1 == 0 else integer(int(value))

    return objects([*map(stored, data.flat)]).reshape(data.shape)


def logical_or(op: str, name: str, run: Evaluator, left: Value, right: Value) -> Value:
    """NumPy adds and multiplies masks by `or` and `and`, and Python as numbers."""
    if all(getattr(each, "type", None) is Type.LOGICAL for each in (left, right)):
        if isinstance(left, Array) or isinstance(right, Array):
            return _COMMON[op](run, left, right)
        if op == "or" and all(decided(run, each) for each in (left, right)):
            raise Unreadable("two truth values are added, which NumPy and Python do differently")
    return _COMMON[name](run, left, right)


def _shape(run: Evaluator, size: Value) -> list[int]:
    return [run.whole(each, "a size") for each in run.data(size).flat]


def _full(run: Evaluator, shape: Value, fill_value: Value, dtype: Value = None) -> Value:
    if fill_value is None:
        fill_value = run.placeholder("an element of `empty` is never set")
    return _array(run, filled(_shape(run, shape), run.number(fill_value)), dtype)


def _full_like(run: Evaluator, a: Value, fill_value: Value, dtype: Value = None) -> Value:
    like = Array(run.sized(a))
    return _full(run, shape_of(run, like), fill_value, like.type if dtype is None else dtype)


def _filling(value: Node | None) -> dict[str, Callable[..., Value]]:
    return {
        "": lambda run, shape, dtype=None: _full(run, shape, value, dtype),
        "_like": lambda run, x, dtype=None: _full_like(run, x, value, dtype),
    }


def _type(dtype: Value) -> Type | None:
    if dtype is None or isinstance(dtype, Type):
        return dtype
    name = dtype if isinstance(dtype, str) else getattr(dtype, "name", "")
    if name not in _TYPES:
        raise Unreadable("an array is read only if its type is float, int or bool")
    return _TYPES[name]


def _size(run: Evaluator, a: Value, axis: Value = None) -> Value:
    data = run.sized(a)
    return run.count(data.size if axis is None else data.shape[run.whole(axis)], data)


def shape_of(run: Evaluator, x: Value) -> Value:
    data = run.sized(x)
    return Items(tuple(run.count(size, data) for size in data.shape), is_tuple=True)


def _array(run: Evaluator, x: Value, dtype: Value = None, *, shares: bool = False) -> Value:
    type_ = _type(dtype)
    if isinstance(x, Input) and type_ in (None, Type.REAL):
        return x
    if isinstance(x, Array) and shares and type_ in (None, x.type):
        return x
    data = numbers_of(run, x) if isinstance(x, Frame) else run.sized(x)
    return wrapped(data if type_ is None else converted(run, data, type_))


def numbers_of(run: Evaluator, frame: Frame) -> NDArray[Any]:
    """A frame with no names stands for a series."""
    columns = [run.data(each) for each in frame.columns]
    return Array(np.column_stack(columns)).data if frame.names else columns[0]


def copy(run: Evaluator, x: Value, *, is_deep: bool = False) -> Value:
    if isinstance(x, Scope):
        own = {n: copy(run, v, is_deep=True) if is_deep else v for n, v in x.variables.items()}
        return Scope(x.parent, own, is_inside=run.is_inside)
    if isinstance(x := run.current(x), Items) and is_deep:
        x = replace(x, values=tuple(copy(run, each, is_deep=True) for each in x.values))
    return copied(x) if isinstance(x, Array | Items) else x


def reduction(op: str) -> Callable[..., Value]:
    def function(run: Evaluator, x: Value, axis: Value = None, *, keepdims: Value = ZERO) -> Value:
        if isinstance(x, spectra.Complex) and op == "larger" and axis is None:
            return spectra.largest(x, by_modulus=False)
        data, along = run.sized(x), axis and run.whole(axis)
        result = library.reduced(run, op, data, along)
        if run.whole(keepdims):
            axes = tuple(range(data.ndim)) if along is None else along
            result = np.expand_dims(np.asarray(result, dtype=object), axes)
        return wrapped(result)

    return function


def stepped_range(run: Evaluator, *ends: Value) -> Value:
    ends = (*[integer(0)] * (len(ends) == 1), *ends, integer(1))[:3]
    with run.starting_at(ends[0]):
        first, last, step = [run.ledger.number(run.node(each), "a range") for each in ends]
        check_count(count := math.ceil((last - first) / step))
    run.work(max(count, 0) // 4)
    type_ = max(Type.INTEGER, *(type_of(run.number(each)) for each in ends))
    return Array(objects([typed(constant(first + k * step), type_) for k in range(count)]))


def _stacked(function: Callable[..., Any]) -> Callable[..., Value]:
    def stack(run: Evaluator, parts: Value, axis: Value = None) -> Value:
        arrays = concatenated(run, [run.data(each) for each in members(run, parts)])
        return Array(function(arrays, *[run.whole(axis)] if axis else []))

    return stack


def _reshape(run: Evaluator, x: Value, *sizes: Value, order: str = "C") -> Value:
    shape = [n for each in sizes for n in _shape(run, each)]
    return rearranged(run, x, methodcaller("reshape", shape, order=_order(order)))


def _order(order: str) -> Literal["C", "F"]:
    if order not in ("C", "F"):
        raise Unreadable("`order` is read only as 'C' or 'F'")
    return "C" if order == "C" else "F"


def _spread_out(function: Callable[..., Any]) -> Callable[..., Value]:
    """For `tile`, `repeat` and `roll`, which take a count."""

    def spread(run: Evaluator, x: Value, count: Value, axis: Value = None) -> Value:
        data, counts = run.sized(x), _shape(run, count)
        check_count(data.size * abs(math.prod(max(1, each) for each in counts)))
        counted = counts if isinstance(count, Array | Items) else counts[0]
        return wrapped(function(data, counted, *[run.whole(axis)] if axis else []))

    return spread


def _outer(run: Evaluator, left: Value, right: Value) -> Value:
    column, row = run.sized(left).reshape(-1, 1), run.sized(right).ravel()
    return logical_or("and", "mul", run, Array(column), Array(row))


def _split(run: Evaluator, x: Value, cuts: Value) -> Value:
    where = _shape(run, cuts) if isinstance(cuts, Array | Items) else run.whole(cuts)
    check_count(np.max(where))
    spans = np.cumsum([0, *map(len, np.split(run.sized(x), where))])
    return Items(tuple(rearranged(run, x, itemgetter(slice(*each))) for each in pairwise(spans)))


def _fill_diagonal(run: Evaluator, a: Array, val: Value) -> None:
    data = run.sized(a).copy()
    np.fill_diagonal(data, converted(run, run.data(val), a.type))
    run.mutated(a, Array(data))


def dot(run: Evaluator, left: Value, right: Value) -> Value:
    first, second = run.sized(left), run.sized(right)
    if Array(first).type is Array(second).type is Type.LOGICAL:
        raise Unreadable("a product of two masks is not read")
    return wrapped(library.product(run, first, second))


def absolute(run: Evaluator, x: Value) -> Value:
    is_mask = isinstance(x, Array) and x.type is Type.LOGICAL
    return copied(x) if is_mask else _COMMON["abs"](run, spectra.modulus(x))


def _as_real(run: Evaluator, x: Value) -> Value:
    return x if isinstance(x, Input) else wrapped(cast(run.data(x)))


def _clip(run: Evaluator, x: Value, a_min: Value = None, a_max: Value = None) -> Value:
    x = x if a_min is None else _COMMON["larger"](run, x, a_min)
    is_unbounded = a_max is None or getattr(a_max, "module", "").endswith(".inf")
    return x if is_unbounded else _COMMON["smaller"](run, x, a_max)


_SAME_NAME = (
    *SMOOTH_FUNCTIONS,
    *["floor", "ceil", "sign", "log1p", "log2", "expm1", "mod", "where", "isnan", "isfinite"],
)
_RENAMED = {
    "power": "pow",
    "pow": "pow",
    "logical_and": "and",
    "logical_or": "or",
    "logical_not": "not",
    "negative": "neg",
    "maximum": "larger",
    "minimum": "smaller",
}
_RENAMED |= {
    "divide": "div",
    "subtract": "sub",
    "arctan": "atan",
}
_REDUCTIONS = {
    "sum": "add",
    "prod": "mul",
    "mean": "mean",
    "max": "larger",
    "min": "smaller",
    "any": "or",
    "all": "and",
}
# Those that arrays have as methods too.
METHODS: dict[str, Callable[..., Value]] = {
    **{name: reduction(op) for name, op in _REDUCTIONS.items()},
    "dot": dot,
    "reshape": _reshape,
    "clip": lambda run, x, min=None, max=None, a_min=None, a_max=None: _clip(
        run, x, min or a_min, max or a_max
    ),
    "ravel": lambda run, x, order="C": rearranged(run, x, methodcaller("ravel", _order(order))),
    "flatten": lambda run, x, order="C": Array(run.sized(x).flatten(_order(order))),
    "transpose": lambda run, x: rearranged(run, x, np.transpose),
    "squeeze": lambda run, x: rearranged(run, x, np.squeeze),
    "cumsum": lambda run, x: Array(library.accumulated(run, "add", run.sized(x).ravel())),
    "astype": _array,
    "copy": copy,
}
NUMPY: dict[str, Callable[..., Value]] = {
    **{name: _COMMON[name] for name in _SAME_NAME},
    **{name: _COMMON[op] for name, op in _RENAMED.items()},
    **METHODS,
    **{
        n + end: f
        for n, v in {"zeros": ZERO, "ones": ONE, "empty": None}.items()
        for end, f in _filling(v).items()
    },
    **{name: _stacked(getattr(np, name)) for name in ("concatenate", "hstack", "vstack", "stack")},
    **{name: _spread_out(getattr(np, name)) for name in ("tile", "repeat", "roll")},
    **dict.fromkeys(("abs", "absolute"), absolute),
    **dict.fromkeys(("amax", "nanmax"), reduction("larger")),
    "amin": reduction("smaller"),
    "column_stack": _stacked(np.column_stack),
    "fabs": lambda run, x: _as_real(run, absolute(run, x)),
    "float64": _as_real,
    "add": partial(logical_or, "or", "add"),
    "multiply": partial(logical_or, "and", "mul"),
    "real": spectra.real_part,
    "outer": _outer,
    "shape": shape_of,
    "size": _size,
    "copy": _array,
    "full": _full,
    "full_like": _full_like,
    "array": _array,
    "asarray": partial(_array, shares=True),
    "square": lambda run, x: _COMMON["mul"](run, x, x),
    "matmul": dot,
    "arange": stepped_range,
    "linspace": lambda run, start, stop, num=None: Array(
        library.spaced(run, start, stop, num or constant(50))
    ),
    "append": lambda run, x, more: Array(
        np.append(*concatenated(run, [run.sized(x), run.data(more)]))
    ),
    "split": _split,
    "fill_diagonal": _fill_diagonal,
    "flip": lambda run, x: rearranged(run, x, np.flip),
    **dict.fromkeys(("round", "around", "rint"), _COMMON["round"]),
    "atleast_1d": lambda run, x: x if isinstance(x, Array) else Array(np.atleast_1d(run.sized(x))),
    "interp": lambda run, x, xp, fp: forcing.interpolated(
        run, xp, fp, x, "linear", forcing.Outside.HELD
    ),
    "searchsorted": lambda run, a, v, side="left": typed(
        forcing.passed(run, a, run.node(v), {"left": ">", "right": ">="}[side]), Type.INTEGER
    ),
    "nan_to_num": lambda run, x: _COMMON["where"](run, _COMMON["isnan"](run, x), ZERO, x),
    "isscalar": lambda run, x: logical(run.sized(x).ndim == 0 and not isinstance(x, Array)),
    "diag": lambda run, x: Array(library.diagonal(run.sized(x))),
    **dict.fromkeys(
        ("eye", "identity"),
        lambda run, n: Array(library.diagonal(filled([run.whole(n)], ONE).data)),
    ),
}


def _eigenvalues(run: Evaluator, a: Value) -> Value:
    return spectra.constants(spectra.eigenvalues(run, a, knows_symmetry=False))


LINEAR_ALGEBRA: dict[str, Callable[..., Value]] = {
    "eigvals": _eigenvalues,
    "eig": lambda run, a: Items((_eigenvalues(run, a), run.unknown("eigenvectors are not read"))),
    "inv": spectra.inverse,
}
