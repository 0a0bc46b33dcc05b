"""The direction of the bifurcation for all parameters: backward exactly where a is positive."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import mul

from continuation.algebra.assumptions import Assumptions
from continuation.algebra.onset import Chart
from continuation.algebra.rational import BeyondAlgebra, Polynomial, Ratio
from continuation.algebra.signs import Signs
from continuation.algebra.task import ALWAYS_BACKWARD, ALWAYS_FORWARD, DEPENDS, UNDECIDED
from continuation.algebra.witnesses import Witnesses

# Charts are tried until they have cost this many terms of a.
_BUDGET = 300_000


@dataclass(frozen=True)
class Reading:
    """On the chart, a has the sign of `condition`."""

    chart: Chart
    signs: Signs
    a: Ratio
    condition: Polynomial


@dataclass(frozen=True)
class Direction:
    """`readings` are those worth printing. Each gives the whole answer."""

    conclusion: str
    readings: list[Reading]
    witnesses: dict[str, dict[str, float]]


def decide(assumptions: Assumptions) -> Direction:
    if not assumptions.onset.a:
        raise BeyondAlgebra("a is zero for all values, so terms of higher order decide")
    readings = []
    for reading in _readings(assumptions):
        if reading.condition.is_constant():
            return _always(reading, reading.condition.leading_coefficient() > 0)
        readings.append(reading)
    found = _witnesses(assumptions, readings)
    if len(found) == 2:
        return Direction(DEPENDS, readings, found)
    for reading in readings:
        for sign, denial in ((1, "forward"), (-1, "backward")):
            if denial not in found and reading.signs.is_positive(sign * reading.condition):
                return _always(reading, sign > 0)
    return Direction(UNDECIDED, readings, found)


def _always(reading: Reading, is_backward: bool) -> Direction:
    return Direction(ALWAYS_BACKWARD if is_backward else ALWAYS_FORWARD, [reading], {})


def _readings(assumptions: Assumptions) -> Iterator[Reading]:
    onset, spent = assumptions.onset, 0
    for chart in filter(assumptions.covers, onset.charts):
        a, signs = onset.ring.reduced(chart(onset.a)), Signs(assumptions.facts_on(chart))
        if not a:
            raise BeyondAlgebra("a is zero for all values, so terms of higher order decide")
        sign, mixed = signs.split(a)
        factors = (factor ** (2 - power % 2) for factor, power in mixed)
        yield Reading(chart, signs, a, reduce(mul, factors, onset.ring.context.constant(sign)))
        if (spent := spent + len(a)) > _BUDGET:
            return


def _witnesses(assumptions: Assumptions, readings: list[Reading]) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for reading in [each for each in readings if each.chart.x is not None][:2]:
        search = Witnesses(assumptions, reading.chart)
        for name, sign in (("forward", -1), ("backward", 1)):
            if name not in found and (point := search.where_positive(sign * reading.condition)):
                found[name] = search.named(point)
    return found
