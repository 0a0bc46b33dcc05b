"""Which states of a model that is no epidemic are amounts, and which may be negative."""

from collections.abc import Collection, Sequence

import numpy as np

from continuation.equations import graph
from continuation.equations.arrays import evaluate_arrays
from continuation.equations.derivatives import jacobian
from continuation.equations.graph import PARAMETER, STATE, ZERO, Node
from continuation.equations.sizes import magnitudes

_SUMS = ("add", "sub", "neg")
_ODD = ("neg", "sin", "tan", "tanh", "sinh", "atan", "asin", "asinh", "atanh", "csch")
_EVEN = ("abs", "cos", "cosh", "sech")
_DECADES, _ROUNDING = 4.0, 1e-9


def signed_states(
    rates: Sequence[Node], sizes: np.ndarray, parameters: np.ndarray, varied: Collection[int]
) -> frozenset[int]:
    """Those with a mirror image, and those that the equations can take below zero.

    `sizes` are typical of the states, and `parameters` has a column for each trial.
    """
    generator, shape = np.random.default_rng(0), (len(rates), parameters.shape[1])
    trials = sizes[:, None] * 10 ** generator.uniform(-_DECADES, _DECADES, shape)
    trials = _within_capacities(rates, trials, parameters)
    signs, signed = generator.choice([-1.0, 1.0], shape), _mirrored(rates, varied)
    while True:
        points = trials.copy()
        points[sorted(signed)] *= signs[sorted(signed)]
        others = (i for i in range(len(rates)) if i not in signed)
        more = {i for i in others if _falls_at_zero(rates[i], i, points, parameters)}
        if not more:
            return signed
        signed |= more


def _falls_at_zero(rate: Node, state: int, points: np.ndarray, parameters: np.ndarray) -> bool:
    at_zero = points.copy()
    at_zero[state] = 0.0
    value, size = evaluate_arrays([rate, *magnitudes([rate])], at_zero, parameters)
    return bool((value < -_ROUNDING * size).any())


def _within_capacities(
    rates: Sequence[Node], points: np.ndarray, parameters: np.ndarray
) -> np.ndarray:
    """A factor such as 1 - x - y is the room that is left, so the points are shrunk to fit it."""
    nodes = (node for node in graph.ordered(rates) if node.op not in _SUMS)
    sums = list({a: None for node in nodes for a in node.args if a.op in _SUMS and a.has_state})
    for node, slopes in zip(sums, jacobian(sums), strict=True):
        if any(slope.has_state for slope in slopes.values()):
            continue
        values = evaluate_arrays([node, *slopes.values()], 0.0 * points, parameters)
        room, uses = values[0], values[1:]
        if (room >= 0.0).all() and (uses <= 0.0).all():
            taken = -(uses * points[list(slopes)]).sum(axis=0)
            points[list(slopes)] *= np.divide(room, taken, np.ones_like(room), where=taken > room)
    return points


def _mirrored(rates: Sequence[Node], varied: Collection[int]) -> frozenset[int]:
    """The states that a symmetry negates, with or without the `varied` parameters.

    A node's parity is a set of inputs, as bits: it changes sign if an odd number of them do.
    """
    unchanged: list[int] = []

    def reduced(parity: int) -> int:
        for row in unchanged:
            parity = min(parity, parity ^ row)
        return parity

    def require_even(parity: int) -> None:
        if parity := reduced(parity):
            unchanged.append(parity)

    def rule(node: Node, args: list[int]) -> int:
        if not args:
            is_varied = node.op == PARAMETER and node.index in varied
            if node.op == STATE or is_varied:
                return 1 << (node.index + is_varied * len(rates))
            return 0
        if node.op in ("mul", "div"):
            return args[0] ^ args[1]
        if node.op in _ODD or node.op in _EVEN:
            return args[0] if node.op in _ODD else 0
        if node.op in _SUMS:
            require_even(args[0] ^ args[1])
            return args[0]
        power = node.args[-1]
        if node.op == "pow" and power.op == "constant" and power.value.is_integer():
            return args[0] if power.value % 2 else 0
        for parity in args:
            require_even(parity)
        return 0

    for state, (rate, parity) in enumerate(zip(rates, graph.fold(rates, rule), strict=True)):
        require_even(1 << state if rate is ZERO else parity ^ 1 << state)
    return frozenset(i for i in range(len(rates)) if reduced(1 << i))
