"""The times at which expressions jump or have a corner, each to the last bit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from continuation import tolerances
from continuation.equations import graph
from continuation.equations.arrays import evaluate_arrays
from continuation.equations.derivatives import corner, derivative
from continuation.equations.graph import ONE, Node
from continuation.equations.piecewise import step, switched
from continuation.errors import InputError

MAX_BREAKS = 200_000
# For a stretch that holds no more than about sixty oscillations.
_SAMPLES, _CYCLES = 2048, 50
_BISECTIONS = 1200
# Breaks nearer than this share of their time are one: a sum of monthly steps has many such.
TOGETHER = 1e-12


@dataclass(frozen=True)
class Breaks:
    """`brackets` holds the floats on both sides of each break, in order.

    `peaks` are where a smooth pulse may be narrow enough for a solver to step over it.
    """

    brackets: np.ndarray
    peaks: np.ndarray

    @property
    def clusters(self) -> list[np.ndarray]:
        """The brackets of each break. The time that it is said to have is its `shortest`."""
        apart = np.diff(self.brackets) > TOGETHER * np.abs(self.brackets[1:]) + tolerances.TINY
        return np.split(self.brackets, np.flatnonzero(apart) + 1) if len(self.brackets) else []


def shortest(times: np.ndarray) -> float:
    """The one with fewest digits, which is the one that was typed."""
    return min(times.tolist(), key=lambda time: len(repr(time)))


def along_time(nodes: Sequence[Node], values: Sequence[float], times: np.ndarray) -> np.ndarray:
    """Nodes without states. Time is the parameter after `values`."""
    return evaluate_arrays(nodes, np.empty((0, len(times))), [*values, times])


class BreakFinder:
    """Each test is a node whose value is a whole number, which changes at a break."""

    def __init__(self, roots: Iterable[Node], time: Node) -> None:
        self._tests: list[tuple[Node, Node]] = []
        pulses = []

        def rising(node: Node) -> Node:
            return step(derivative([node], {time: ONE})[0])

        timed = graph.depending_on(switched(list(roots)), [time])
        for node in (each for each in timed if not each.has_state):
            if node.op in ("abs", "min", "max"):
                self._tests.append((step(corner(node)), rising(corner(node))))
            elif node.op == "mod":
                turns = node.args[0] / node.args[1]
                self._tests.append((graph.apply("floor", turns), rising(turns)))
            elif node.op in graph.JUMPS:
                self._tests.append((node, rising(node.args[0])))
            elif node.op in ("exp", "sech", "tanh", "pow", "div"):
                inner = node.args[node.op == "div"]
                pulses += [rising(inner), step(inner)] if inner in timed else []
        self._pulses = [each for each in dict.fromkeys(pulses) if each.op != "constant"]

    def between(self, values: Sequence[float], start: float, end: float) -> Breaks:
        """Inner tests come first, so that each is smooth between the breaks that are known."""
        grid, found = np.linspace(start, end, _SAMPLES + 1), np.zeros(0)
        for test, rising in self._tests:
            # Between its turning points, a test's argument cannot cross and return unseen.
            known = np.union1d(grid, found)
            turns = _changes(rising, values, known) if rising.op != "constant" else found[:0]
            found = np.union1d(found, _changes(test, values, np.union1d(known, turns)))
        known = np.union1d(grid, found)
        peaks = [_changes(each, values, known)[1::2] for each in self._pulses]
        return Breaks(found, np.unique(np.concatenate([found[:0], *peaks])))


def breaks_within(
    roots: Iterable[Node],
    time: Node,
    values: Sequence[float],
    span: tuple[float, float],
    cycles: float,
) -> list[Breaks]:
    """In turn, for stretches of a `span` that holds so many of the fastest oscillation."""
    finder, ends = BreakFinder(roots, time), np.linspace(*span, math.ceil(cycles / _CYCLES) + 1)
    return [finder.between(values, start, end) for start, end in pairwise(ends)]


def _changes(test: Node, values: Sequence[float], grid: np.ndarray) -> np.ndarray:
    """Pairs of neighbouring floats between which `test` changes."""

    def value(times: np.ndarray) -> np.ndarray:
        return np.nan_to_num(along_time([test], values, times)[0])

    levels = value(grid)
    if np.abs(np.diff(levels)).sum() > MAX_BREAKS:
        raise InputError(
            f"the equations jump more than {MAX_BREAKS:,} times from t = {grid[0]:g} to "
            f"{grid[-1]:g}; check the arguments of step, floor and mod"
        )
    rows = np.flatnonzero(levels[1:] != levels[:-1])
    low, high, below, above = grid[rows], grid[rows + 1], levels[rows], levels[rows + 1]
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        if not ((low < middle) & (middle < high)).any():
            break
        between = value(middle)
        left, right = between != below, between != above
        low, high = np.append(low[left], middle[right]), np.append(middle[left], high[right])
        below, above = (
            np.append(below[left], between[right]),
            np.append(between[left], above[right]),
        )
    return np.sort(np.append(low, high))
