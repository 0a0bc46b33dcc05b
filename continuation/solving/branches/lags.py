"""Where the stability of a model with delays is counted.

A longer and longer lag has Hopf points without end, and their count costs more and more.
"""

from functools import partial

import numpy as np

from continuation.errors import at
from continuation.solving.problem import Problem
from continuation.solving.window import Reach, Window
from continuation.structure.delays import checked_lags

# Factors beyond the window: where a lag grows, where none changes, and where they shrink.
_GROWING, _STEADY, _SHRINKING = 1.5, 4.0, 100.0
# A default window has no lag longer than so many times the model's longest.
_LONGEST = 30.0


def _values(problem: Problem, value: float) -> list[float]:
    given = problem.values
    given[problem.system.varied] = value
    return given


def with_short_lags(problem: Problem, values: list[float]) -> list[float]:
    """Return those of the parameter's values at which no lag is far beyond the model's own."""
    if not problem.delays:
        return values
    lengths = problem.delays.lengths
    longest = _LONGEST * max(lengths(problem.values)) or np.inf
    return [x for x in values if not max(lengths(_values(problem, x))) > longest]


def confine_stability(problem: Problem, reach: Reach, window: Window | None) -> None:
    """Count somewhat beyond the window, since orbits that are born there may come into it."""
    if not problem.delays:
        return
    # Far from the model's own lags, a first pass need only find the folds.
    core = [problem.value, *with_short_lags(problem, [*reach.core])]
    low, high = (window.low, window.high) if window else (min(core), max(core))
    lengths, values = problem.delays.lengths, partial(_values, problem)

    def beyond(end: float, side: int, factor: float) -> float:
        if reach.floor:
            return end + side * (factor - 1.0) * (max(high, -low) or 1.0)
        return end * factor**side

    def limit(end: float, side: int) -> float:
        change = np.subtract(lengths(values(beyond(end, side, _GROWING))), lengths(values(end)))
        if not window or not change.any():
            return beyond(end, side, _STEADY)
        return beyond(end, side, _SHRINKING if (change <= 0.0).all() else _GROWING)

    for end in filter(None, (low, high)) if window else ():
        with at(f"range, at {problem.vary} = {end:g}"):
            checked_lags(problem.vector_field, values(end))
    shown = (low, high) if window else (problem.value, problem.value)
    problem.linearisation.need_stability(limit(low, -1), limit(high, 1), shown)
