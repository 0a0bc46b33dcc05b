"""The intervals of the parameter in which two or more attractors coexist."""

import math
from collections.abc import Iterable
from itertools import pairwise

from continuation import tolerances
from continuation.engine.records import Stop
from continuation.results.diagram import Interval
from continuation.solving.curves import TracedCurve
from continuation.solving.problem import Problem
from continuation.solving.threshold.reproduction import ReproductionNumber
from continuation.solving.window import Reach, Window


def overlaps(
    stretches: Iterable[tuple[float, float]],
    reach: Reach,
    window: Window,
    reproduction: ReproductionNumber | None,
) -> tuple[Interval, ...]:
    """Return the intervals in which two or more of the stable stretches overlap.

    An end at a special point is kept even beyond the window. An open end is cut at the window.
    """
    changes = sorted(
        (end, change) for each in stretches for end, change in zip(each, (1, -1), strict=True)
    )
    intervals: list[tuple[float, float]] = []
    stable = 0
    for (low, change), (high, _) in pairwise(changes):
        stable += change
        if stable >= 2:
            joins = intervals and _touch(intervals[-1][1], low, reach)
            intervals.append((intervals.pop()[0] if joins else low, high))
    cut = (_cut(low, high, window, reproduction) for low, high in intervals if low < high)
    return tuple(each for each in cut if not _touch(*each.parameter, reach))


def _cut(
    low: float, high: float, window: Window, reproduction: ReproductionNumber | None
) -> Interval:
    ends = (window.low if math.isinf(low) else low, window.high if math.isinf(high) else high)
    # A rate ends at zero, and so does not go on below it.
    goes_on = (math.isinf(low) and window.low != 0.0, math.isinf(high))
    if reproduction is None:
        return Interval(ends, None, goes_on)
    first, last = sorted(zip(map(reproduction.at, ends), goes_on, strict=True))
    return Interval(ends, (first[0], last[0]), goes_on, (first[1], last[1]))


def _touch(low: float, high: float, reach: Reach) -> bool:
    return high - low <= tolerances.SOLVED_ROUNDING * (min(abs(low), abs(high)) + reach.floor)


def stable_stretches(
    problem: Problem, curve: TracedCurve, window: Window
) -> list[tuple[float, float]]:
    last = len(curve.rows) - 1
    if last < 1:
        return []
    track = problem.track
    stable = track.stable[curve.rows]
    if problem.domain.amounts:
        stable &= ~problem.domain.is_negative(track.points[curve.rows], problem.limits.floor)

    def value(place: int) -> float:
        return track.points.item(curve.rows.item(place), -1)

    def bound(place: int) -> float:
        if place in (0, last) and curve.ends[place > 0] == Stop.LEFT_WINDOW:
            return math.copysign(math.inf, value(place) - value(abs(place - 1)))
        if not problem.linearisation.counts_far_away and not window.holds(value(place)):
            return math.copysign(math.inf, value(place) - window.low)
        row = curve.rows.item(place)
        # Beyond the window, the equations need not keep an amount from passing through zero.
        if (
            track.stable[row]
            and not window.holds(value(place))
            and problem.is_negative(track.points[row])
        ):
            return math.copysign(math.inf, value(place) - window.low)
        return value(place)

    # A stretch reaches to the special points at its ends, which are not stable themselves.
    changes = (stable[1:] != stable[:-1]).nonzero()[0].tolist()
    firsts = [0] * stable.item(0) + [place for place in changes if stable[place + 1]]
    lasts = [place + 1 for place in changes if stable[place]] + [last] * stable.item(last)
    ends = zip(map(bound, firsts), map(bound, lasts), strict=True)
    return [(min(pair), max(pair)) for pair in ends]
