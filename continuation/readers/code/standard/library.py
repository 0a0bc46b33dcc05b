"""The arithmetic and the functions that all three languages have."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations import graph
from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.readers.clips import DROPPED
from continuation.readers.code.branches import absolute, chosen, largest, stepwise
from continuation.readers.code.machine import Machine
from continuation.readers.code.standard.arrays import wrapped
from continuation.readers.code.values import (
    Array,
    Discrete,
    Type,
    Unreadable,
    Value,
    cast,
    check_count,
    integer,
    logical,
    objects,
    real,
    refuse,
    type_of,
    typed,
)
from continuation.readers.conditions import COMPARISONS
from continuation.readers.formulas import SMOOTH_FUNCTIONS, operate

Scalar = Callable[..., Node]
# Gives operands one shape, by a language's rule.
Align = Callable[[list[NDArray[Any]]], Any]


def broadcast(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    check_count(np.prod(np.broadcast_shapes(*(each.shape for each in arrays)), dtype=float))
    return arrays


def smooth(op: str) -> Scalar:
    return lambda run, *args: operate(op, args)


def stepped(op: str) -> Scalar:
    return lambda run, *args: stepwise(run, op, *args)


def _rounded(run: Machine, x: Node, digits: Node = ZERO) -> Node:
    """A half goes to the even neighbour, as in R and Python. In time, that is but an instant."""
    if digits is ZERO and run.ledger.varies(x) and not run.ledger.resolved(x).has_state:
        return stepwise(run, "floor", x + constant(0.5))
    value, places = run.ledger.number(x, "a rounded number"), run.whole(digits)
    if places and math.isclose(value * 10.0**places % 1, 0.5):
        raise Unreadable("a half is rounded, which the languages do in different ways")
    return constant(round(value, places))


def _floor_division(run: Machine, x: Node, y: Node) -> Node:
    """Return 9 for 1 // 0.1, as R and Python do, since the float 0.1 is above a tenth."""
    if all(run.ledger.resolved(each).op == "constant" for each in (x, y)):
        return constant(run.ledger.number(x, "a quotient") // run.ledger.number(y, "a quotient"))
    return stepwise(run, "floor", operate("div", [x, y]))


def _undefined(run: Machine, x: Node) -> Node:
    """A test for NaN guards a division by a state, and is left out as other guards are."""
    for quantity in (run.ledger.quantities[leaf] for leaf in run.ledger.reached([x])):
        if quantity.problem or (not quantity.body and not run.ledger.varies(x)):
            raise Unreadable("a value that is not known is tested for NaN")
    value = run.ledger.resolved(x)
    if value.op == "constant" and math.isfinite(value.value):
        return ZERO
    if not value.has_state:
        raise Unreadable("a value that may be undefined is tested for NaN")
    run.notes[DROPPED] = None
    return ZERO


def compared_texts(op: str, left: Value, right: Value) -> Discrete:
    if op not in ("==", "!=") or type(left) is not type(right):
        raise refuse(right if isinstance(left, str) else left, "text")
    return logical((left == right) == (op == "=="))


SCALARS: dict[str, Scalar] = {
    **{op: smooth(op) for op in ("add", "sub", "mul", "div", "pow", "neg", *SMOOTH_FUNCTIONS)},
    **{op: stepped(op) for op in (*COMPARISONS, "and", "or", "not", "mod", "rem")},
    **{op: stepped(op) for op in ("floor", "ceil", "sign", "factorial")},
    "plus": lambda run, x: x,
    "isnan": _undefined,
    "isfinite": lambda run, x: ONE - _undefined(run, x),
    "abs": absolute,
    "larger": largest,
    "smaller": smooth("min"),
    "round": _rounded,
    "trunc": lambda run, x: stepwise(run, "quotient", x, ONE),
    "floordiv": _floor_division,
    "log1p": lambda run, x: operate("log", [ONE + x]),
    "expm1": lambda run, x: operate("exp", [x]) - ONE,
    "log2": lambda run, x: operate("log", [x]) / constant(math.log(2)),
}
_GIVE_TRUTH = frozenset([*COMPARISONS, "and", "or", "not", "isnan", "isfinite"])
_KEEP_INTEGERS = frozenset(
    ["add", "sub", "mul", "pow", "neg", "plus", "abs", "mod", "floordiv", "larger", "smaller"]
) | {"sign", "round"}


def scalar(run: Machine, op: str, *numbers: Node | Discrete) -> Node | Discrete:
    """Return `op` of single numbers, with the type that the result has."""
    if op == "where":
        return chosen(run, *numbers)
    node = SCALARS[op](run, *map(real, numbers))
    if op in _GIVE_TRUTH:
        return Discrete(node, Type.LOGICAL)
    value = run.ledger.resolved(node)
    is_fraction = op == "pow" and (value.op != "constant" or value.value % 1)
    if op not in _KEEP_INTEGERS or is_fraction:
        return node
    lowest = Type.LOGICAL if op in ("larger", "smaller") else Type.INTEGER
    return typed(node, max(lowest, *map(type_of, numbers)))


def elementwise(op: str, align: Align = broadcast) -> Callable[..., Value]:
    def apply(run: Machine, /, *args: Value) -> Value:
        if all(isinstance(arg, Node | Discrete) for arg in args):
            return scalar(run, op, *args)
        if op in COMPARISONS and any(isinstance(arg, str) for arg in args):
            return compared_texts(op, *args)
        arrays = align([run.data(arg) for arg in args])
        # NumPy would report the processor's flags, which folding a constant may have raised.
        with np.errstate(all="ignore"):
            data = np.frompyfunc(lambda *numbers: scalar(run, op, *numbers), len(args), 1)(*arrays)
        run.work(np.size(data))
        # R takes names from the first operand that has them, but `ifelse` from its test alone.
        donors = args[:1] if op in ("where", "larger", "smaller") else args
        return wrapped(data, *donors)

    return apply


def common(align: Align = broadcast) -> dict[str, Callable[..., Value]]:
    """By the names of the syntax tree's operators, and of the usual functions."""
    return {name: elementwise(name, align) for name in (*SCALARS, "where")}


def logistic(run: Machine, x: Value) -> Value:
    falling = elementwise("exp")(run, elementwise("neg")(run, x))
    return elementwise("div")(run, ONE, elementwise("add")(run, ONE, falling))


_EMPTY: dict[str, Node | Discrete] = {
    "add": integer(0),
    "mul": integer(1),
    "or": logical(False),
    "and": logical(True),
}


def reduced(run: Machine, op: str, data: NDArray[Any], axis: int | None = None) -> Any:
    """Along one axis, or over all elements. `op` is a key of `SCALARS`, or mean."""
    if op == "mean":
        count = constant(data.size if axis is None else data.shape[axis])
        return np.frompyfunc(lambda x: real(x) / count, 1, 1)(reduced(run, "add", data, axis))
    run.work(data.size)

    def line(nodes: NDArray[Any]) -> Node | Discrete:
        start = [_EMPTY[op]] if op in _EMPTY else []
        return reduce(lambda x, y: scalar(run, op, x, y), [*start, *nodes])

    if axis is None or data.ndim == 1:
        return line(data.ravel())
    lines = np.moveaxis(data, axis, -1)
    totals = [line(each) for each in lines.reshape(-1, lines.shape[-1])]
    return np.array(totals, dtype=object).reshape(lines.shape[:-1])


def accumulated(run: Machine, op: str, line: NDArray[Any]) -> NDArray[Any]:
    """Return the running sums or products of a vector."""
    run.work(line.size)
    totals = accumulate(line, lambda x, y: scalar(run, op, x, y), initial=_EMPTY[op])
    return objects([*totals][1:])


def product(run: Machine, left: NDArray[Any], right: NDArray[Any]) -> Any:
    """Of matrices or vectors."""
    if not (0 < left.ndim <= 2 and 0 < right.ndim <= 2 and left.size and right.size):
        raise Unreadable("a matrix product needs two vectors or matrices")
    run.work(left.size * right.size // right.shape[0])
    result = np.asarray(cast(left) @ cast(right), dtype=object)
    return cast(result, max(Type.INTEGER, type_of(left.flat[0]), type_of(right.flat[0])))


def diagonal(data: NDArray[Any]) -> NDArray[Any]:
    """The matrix with this vector on its diagonal, or this matrix's diagonal."""
    if data.ndim > 1:
        return np.diagonal(data).copy()
    check_count(data.size**2)
    matrix = np.full((data.size, data.size), logical(False), dtype=object)
    np.fill_diagonal(matrix, data.ravel())
    return matrix


def spaced(run: Machine, first: Value, last: Value, count: Value) -> NDArray[Any]:
    with run.starting_at(first):
        size, start, end = run.whole(count, "a length"), run.node(first), run.node(last)
        check_count(size)
    run.work(size)
    shares = (constant(k / (size - 1)) for k in range(size))
    return np.array([start + (end - start) * share for share in shares], dtype=object)


def truth_of(run: Machine, value: Value) -> Node:
    """As a condition. MATLAB asks that all elements hold, and the others allow only one."""
    if isinstance(value, Array) and value.data.size != 1:
        return real(reduced(run, "and", value.data)) if value.data.size else graph.ZERO
    return ZERO if value is None else run.node(value)
