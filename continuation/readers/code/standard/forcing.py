"""Functions of time that are made from data: constants, steps and straight lines."""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import groupby, pairwise

import numpy as np

from continuation import tolerances
from continuation.equations import graph, piecewise
from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.readers.code.branches import stepwise
from continuation.readers.code.machine import Machine
from continuation.readers.code.standard.arrays import is_mask, wrapped
from continuation.readers.code.values import (
    Array,
    Builtin,
    Discrete,
    Input,
    Items,
    Unreadable,
    Value,
    element_name,
    objects,
    real,
)
from continuation.readers.formulas import TIME

MOST_PIECES = 366
_METHODS = ("linear", "previous")
_CURVED = "data that change with time are read only if they are joined by steps or straight lines"
_HELD = "Data that change with time are taken to keep their first and last value beyond their ends."


class Outside(Enum):
    """This says what an interpolant gives beyond its data."""

    UNDEFINED = auto()
    HELD = auto()
    EXTENDED = auto()


def asked_for(run: Machine, name: str) -> Node:
    """Return the constant that the user gives for a function of time."""
    run.notes[f"`{name}` is a function of time that is not read: it is taken as a constant."] = None
    why = f"{run.place}: it is a function of time that is not read"
    value = run.forcings.setdefault(name, Input(name, why))
    run.doubts += 1
    value.is_function_of_time = True
    return run.node(value)


def _unnumbered(run: Machine, node: Node) -> Node:
    while (quantity := run.ledger.quantities.get(node)) and quantity.is_element and quantity.body:
        node = quantity.body
    return node


def _parts(run: Machine, values: Value) -> Sequence[Node | Discrete] | None:
    """Return the numbers of a vector, or None for anything else."""
    if not isinstance(values, Array | Items) or (isinstance(values, Items) and values.names):
        return None
    parts = values.values if isinstance(values, Items) else [*values.data.flat]
    is_vector = (
        isinstance(values, Items)
        or values.data.ndim == 1
        or (run.first_index and 1 in values.data.shape)
    )
    is_plain = parts and all(isinstance(each, Node | Discrete) for each in parts)
    return parts if is_vector and is_plain else None


def _numbers(run: Machine, values: Value) -> list[Node] | None:
    parts = _parts(run, values)
    return None if parts is None else [*map(real, parts)]


def level(run: Machine, values: Value) -> Node | Discrete | None:
    """Return the one number that fills a vector. Two parameters of equal value are two numbers."""
    if (parts := _parts(run, values)) is None or values.names:
        return None
    if len({_unnumbered(run, real(each)) for each in parts}) != 1:
        return None
    # The first element stands for them all, and so takes the vector's name.
    first = run.ledger.quantities.get(real(parts[0]))
    if first and first.is_element and first.body and len(parts) > 1:
        second = run.ledger.quantities.get(real(parts[1]))
        stem = second.name[:-1].removesuffix("_") if second else ""
        first.name = stem if first.name == element_name(stem, [run.first_index]) else first.name
    return parts[0]


def at_a_time(run: Machine, values: Value, indices: Sequence[Value], *, cuts: bool) -> Value:
    """Return `values[t]`, or None if the index is no time. R `cuts` a fraction off an index."""
    index = real(indices[0]) if len(indices) == 1 and not is_mask(indices[0]) else None
    if not isinstance(index, Node) or not run.is_inside or not run.ledger.varies(index):
        return None
    when = run.ledger.resolved(index)
    is_whole = any(each.op in ("floor", "mod", "step") for each in graph.ordered([when]))
    is_turn = run.ledger.counts_turns(index)
    if is_turn and (line := _evenly_spaced(run, values)) and not is_whole:
        return line[0] + line[1] * (when - constant(run.first_index))
    if isinstance(values, Input) and (when is TIME or (is_whole and not when.has_state)):
        return asked_for(run, values.name)
    if steady := level(run, values):
        return steady
    if (
        when.has_state
        or not (cuts or is_whole or is_turn)
        or (parts := _numbers(run, values)) is None
    ):
        return None
    run.notes[_HELD] = None
    if run.first_index == 0 and not _is_never_negative(when):
        # Python counts a negative index from the end.
        return _steps(run, range(-len(parts), len(parts)), parts * 2, index)
    return _steps(run, range(run.first_index, run.first_index + len(parts)), parts, index)


def _evenly_spaced(run: Machine, values: Value) -> tuple[Node, Node] | None:
    """Return the first number and the spacing of a vector of times."""
    parts = [*map(run.ledger.resolved, _numbers(run, values) or ())]
    if len(parts) < 3 or any(each.op != "constant" for each in parts):
        return None
    times = np.array([each.value for each in parts])
    even, gap = np.linspace(times[0], times[-1], len(times), retstep=True)
    is_even = np.abs(times - even).max() < tolerances.CANCELLATION * gap * len(times)
    return (parts[0], constant(float(gap))) if is_even else None


def _is_never_negative(index: Node) -> bool:
    keeps_sign = ("add", "mul", "div", "floor", "mod", "min", "max")
    return all(
        each is TIME or each.op in keeps_sign or (each.op == "constant" and each.value >= 0)
        for each in graph.ordered([index])
    )


def _steps(run: Machine, knots: Sequence[float], values: Sequence[Node], time: Node) -> Node:
    """Each value holds from its knot to the next."""
    runs = groupby(zip(knots, values, strict=True), lambda pair: _unnumbered(run, pair[1]))
    starts, levels = zip(*(next(pairs) for _, pairs in runs), strict=True)
    _check_pieces(len(starts))
    begun = [ONE, *(piecewise.step(time - constant(each)) for each in starts[1:]), ZERO]
    shares = (first * piecewise.negation(second) for first, second in pairwise(begun))
    return graph.total(share * value for share, value in zip(shares, levels, strict=True))


def _rising(run: Machine, knots: Value) -> list[float]:
    times = [run.ledger.number(real(x), "a time of the data") for x in run.sized(knots).flat]
    if any(low > high for low, high in pairwise(times)):
        raise Unreadable("the times of the data do not rise")
    return times


def passed(run: Machine, knots: Value, time: Node, op: str) -> Node:
    """Return how many of the rising `knots` the time has passed, by the comparison `op`."""
    _check_pieces(len(times := _rising(run, knots)))
    if run.ledger.resolved(time).has_state:
        raise Unreadable("a state is looked up in a table, which makes the rates jump")
    return graph.total(stepwise(run, op, time, constant(each)) for each in times)


def stepped(run: Machine, knots: Array, values: Array, time: Node) -> Node:
    """Return the first value before the first knot, and each further one from its knot on."""
    count, levels = passed(run, knots, time, ">="), [*map(real, values.data.flat)]
    if not run.ledger.varies(count):
        return levels[run.whole(count)]
    return _steps(run, [0.0, *_rising(run, knots)], levels, time)


def _lines(knots: Sequence[float], values: Sequence[Node], time: Node, extends: bool) -> Node:
    _check_pieces(len(knots))
    passed = [(time - constant(low)) / constant(high - low) for low, high in pairwise(knots)]
    for k, share in enumerate(passed):
        share = share if extends and k == 0 else graph.apply("max", share, ZERO)
        passed[k] = share if extends and k == len(passed) - 1 else graph.apply("min", share, ONE)
    weights = (first - second for first, second in pairwise([ONE, *passed, ZERO]))
    return graph.total(value * weight for value, weight in zip(values, weights, strict=True))


def _check_pieces(count: int) -> None:
    if count > MOST_PIECES:
        raise Unreadable(f"data change with time in more than {MOST_PIECES} pieces")


def interpolated(
    run: Machine, knots: Value, values: Value, time: Value, method: Value, outside: Outside
) -> Value:
    """The `method` is linear, previous or another. MATLAB may have a function in each column."""
    when = run.node(time)
    if not run.ledger.varies(when):
        raise Unreadable("interpolation is read only at the time of the rates")
    if isinstance(values, Input) and run.ledger.resolved(when) is TIME:
        return asked_for(run, values.name)

    def curve(column: Array) -> Node:
        # Every method gives a constant back.
        if steady := level(run, column):
            return real(steady)
        parts = _numbers(run, column)
        if method not in _METHODS or not parts or run.ledger.resolved(when).has_state:
            raise Unreadable(_CURVED)
        times = [run.ledger.number(real(x), "a time of the data") for x in run.sized(knots).flat]
        if len(times) != len(parts) or any(low >= high for low, high in pairwise(times)):
            raise Unreadable("interpolation is read for rising times, with a value for each")
        if outside is Outside.UNDEFINED:
            run.notes[_HELD] = None
        if method == "previous":
            return _steps(run, times, parts, when)
        return _lines(times, parts, when, outside is Outside.EXTENDED)

    data = run.sized(values)
    columns = data.T if run.first_index and data.ndim == 2 and len(data) > 1 else [data]
    curves = [curve(Array(np.atleast_1d(each))) for each in columns]
    return curves[0] if len(curves) == 1 else wrapped(objects(curves)[None])


def interpolant(
    run: Machine, knots: Value, values: Value, method: Value, outside: Outside
) -> Builtin:
    """Return the function that interpolates the data as they are now."""
    if level(run, values):
        knots = None
    elif method not in _METHODS or _numbers(run, values) is None:
        raise Unreadable(_CURVED)
    else:
        knots = Array(run.sized(knots).copy())
    values = Array(run.sized(values).ravel().copy())
    return Builtin(
        "an interpolant", lambda run, time: interpolated(run, knots, values, time, method, outside)
    )
