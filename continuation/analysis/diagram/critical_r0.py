"""R0^c: the least R0 at which an endemic equilibrium exists."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from continuation.engine.records import Mark, Stop
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.curves import Curve
from continuation.solving.threshold.free_branch import AT_ONE, DiseaseFreeBranch

if TYPE_CHECKING:
    from continuation.solving.orbits.family import Family

_BELOW_ONE, _SEASONAL_ERROR = 1.0 - 1e-13, 1e-8
_NEIGHBOURS = (1.0 - 1e-15, 1.0, 1.0 + 1e-15)
# An endemic state that outlasts the reach exists for every positive R0, if R0 is below this
# there, or has halved over the last few decades.
_NEGLIGIBLE, _DECADES = 1e-6, 1e3


def critical_r0(free_branch: DiseaseFreeBranch, branch_set: BranchSet) -> float | None:
    if free_branch.principal is None:
        return None
    endemic = [curve for curve in branch_set.curves if not curve.disease_free]
    least = min((_least_r0(free_branch, curve) for curve in endemic), default=np.inf)
    # A backward branch may turn again within rounding of the threshold.
    if free_branch.principal.direction == "backward" or _is_below_one(free_branch, least):
        return min(least, 1.0)
    return None


def seasonal_critical_r0(
    free_branch: DiseaseFreeBranch, families: Sequence["Family"]
) -> float | None:
    """The same for periodic solutions. R0 is taken where a family turns or ends."""
    if free_branch.principal is None:
        return None
    least = np.inf
    for family in families:
        ends = {0: family.start_reason, len(family.stable) - 1: family.stop_reason}
        for row in (*ends, *(each.row for each in family.special)):
            number = free_branch.reproduction.at(family.parameter.item(row))
            if ends.get(row) == "left_window" and number < 1.0:
                number = _beyond_reach(free_branch, family.parameter, row, number)
            least = min(least, number if number < 1.0 - AT_ONE or row not in ends else 1.0)
    is_backward = free_branch.principal.direction == "backward"
    return min(least, 1.0) if is_backward or least < 1.0 - _SEASONAL_ERROR else None


def _beyond_reach(
    free_branch: DiseaseFreeBranch, values: np.ndarray, k: int, number: float
) -> float:
    problem = free_branch.problem
    problem.note(
        f"An endemic state still exists at {problem.vary} = {values[k]:.3g}, where "
        f"R0 = {number:.3g} and tracing stops: no value of {problem.vary} that was "
        "tried removes it."
    )
    inward = values[k] * (_DECADES if values[k] < values.max() else 1 / _DECADES)
    still_falls = number < 0.5 * free_branch.reproduction.at(inward)
    return 0.0 if still_falls or number < _NEGLIGIBLE else number


def _is_below_one(free_branch: DiseaseFreeBranch, number: float) -> bool:
    """R0 is 1 at a threshold, so what is computed there and just beside it shows its error."""
    if not 1.0 - AT_ONE < number < _BELOW_ONE:
        return number < _BELOW_ONE
    values = [each.parameter for each in free_branch.at_one]
    beside = free_branch.reproduction.along(np.outer(values, _NEIGHBOURS).ravel())
    return bool(number < 1.0 - 2 * np.nanmax(np.abs(beside - 1.0)))


def _least_r0(free_branch: DiseaseFreeBranch, curve: Curve) -> float:
    problem, reproduction = free_branch.problem, free_branch.reproduction
    values = problem.track.points[:, -1][curve.rows]
    numbers = np.fmin(reproduction.along(values), np.inf)
    for end in (0, -1):
        # Where the branch meets a disease-free one, nothing is endemic and R0 is only as exact as
        # the landing.
        is_free = not problem.has_infection(problem.track.points[curve.rows[end]])
        if is_free and abs(numbers[end] - 1.0) < AT_ONE:
            numbers[end] = 1.0
    k = int(numbers.argmin())
    if numbers[k] >= _BELOW_ONE:
        return float(numbers[k])
    if k in (0, len(values) - 1):
        if curve.ends[k > 0] == Stop.LEFT_WINDOW:
            return _beyond_reach(free_branch, values, k, float(numbers[k]))
    elif not reproduction.power_law and problem.track.marks[curve.rows[k]] <= Mark.EDGE:
        from scipy.optimize import minimize_scalar

        # R0 itself has a minimum here.
        low, high = values[k - 1 : k + 2].min(), values[k - 1 : k + 2].max()
        found = minimize_scalar(
            reproduction.at, bounds=(low, high), options={"xatol": 1e-9 * (high - low)}
        )
        return float(min(found.fun, numbers[k]))
    return max(float(numbers[k]), 0.0)
