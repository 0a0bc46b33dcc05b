"""R0^c: the least R0 at which an endemic equilibrium exists."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.engine.records import Mark, Stop
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.curves import TracedCurve
from continuation.solving.threshold.branch import DiseaseFreeBranch

if TYPE_CHECKING:
    from continuation.solving.orbits.family import Family

_NEIGHBOURS = (1.0 - 1e-15, 1.0, 1.0 + 1e-15)
# An endemic state that outlasts the reach exists for every positive R0, if R0 is negligible
# there, or has halved over the last few decades.
_DECADES = 1e3


def critical_r0(dfe_branch: DiseaseFreeBranch, branch_set: BranchSet) -> float | None:
    """Return the least R0 on any endemic branch, inside the window or not.

    Return None if there is no threshold, or if no endemic state exists below R0 = 1. Return 0 if
    one exists for every positive R0.
    """
    if dfe_branch.principal is None:
        return None
    endemic = [curve for curve in branch_set.curves if not curve.disease_free]
    least = min((_least_r0(dfe_branch, curve) for curve in endemic), default=np.inf)
    # A backward branch may turn again within rounding of the threshold.
    if dfe_branch.principal.direction == "backward" or _is_below_one(dfe_branch, least):
        return min(least, 1.0)
    return None


def seasonal_critical_r0(
    dfe_branch: DiseaseFreeBranch, families: Sequence["Family"]
) -> float | None:
    """Return R0^c for periodic solutions, from R0 where each family turns or ends."""
    if dfe_branch.principal is None:
        return None
    least = np.inf
    for family in families:
        ends = {0: family.start_reason, len(family.stable) - 1: family.stop_reason}
        for row in (*ends, *(each.row for each in family.special)):
            number = dfe_branch.reproduction.at(family.parameter.item(row))
            if ends.get(row) == "left_window" and number < 1.0:
                number = _beyond_reach(dfe_branch, family.parameter, row, number)
            least = min(
                least, number if number < 1.0 - tolerances.R0_AT_ONE or row not in ends else 1.0
            )
    is_backward = dfe_branch.principal.direction == "backward"
    return min(least, 1.0) if is_backward or least < 1.0 - tolerances.SEASONAL_NUMBER else None


def _beyond_reach(
    dfe_branch: DiseaseFreeBranch, values: np.ndarray, k: int, number: float
) -> float:
    problem = dfe_branch.problem
    problem.note(
        Code.ENDEMIC_BEYOND_REACH,
        f"An endemic state still exists at {problem.vary} = {values[k]:.3g}, where "
        f"R0 = {number:.3g} and tracing stops: no value of {problem.vary} that was "
        "tried removes it.",
    )
    inward = values[k] * (_DECADES if values[k] < values.max() else 1 / _DECADES)
    still_falls = number < 0.5 * dfe_branch.reproduction.at(inward)
    return 0.0 if still_falls or number < tolerances.R0_NEGLIGIBLE else number


def _is_below_one(dfe_branch: DiseaseFreeBranch, number: float) -> bool:
    """Return whether an R0 is below 1 by more than its error.

    R0 is 1 at a threshold, so what is computed there and just beside it shows its error.
    """
    if not 1.0 - tolerances.R0_AT_ONE < number < tolerances.R0_BELOW_ONE:
        return number < tolerances.R0_BELOW_ONE
    values = [each.parameter for each in dfe_branch.at_one]
    beside = dfe_branch.reproduction.along(np.outer(values, _NEIGHBOURS).ravel())
    return bool(number < 1.0 - 2 * np.nanmax(np.abs(beside - 1.0)))


def _least_r0(dfe_branch: DiseaseFreeBranch, curve: TracedCurve) -> float:
    problem, reproduction = dfe_branch.problem, dfe_branch.reproduction
    values = problem.track.points[:, -1][curve.rows]
    numbers = np.fmin(reproduction.along(values), np.inf)
    for end in (0, -1):
        # Where the branch meets a disease-free one, nothing is endemic and R0 is only as exact as
        # the landing.
        is_free = not problem.has_infection(problem.track.points[curve.rows[end]])
        if is_free and abs(numbers[end] - 1.0) < tolerances.R0_AT_ONE:
            numbers[end] = 1.0
    k = int(numbers.argmin())
    if numbers[k] >= tolerances.R0_BELOW_ONE:
        return float(numbers[k])
    if k in (0, len(values) - 1):
        if curve.ends[k > 0] == Stop.LEFT_WINDOW or numbers[k] < tolerances.R0_UNDERFLOWING:
            return _beyond_reach(dfe_branch, values, k, float(numbers[k]))
    elif not reproduction.power_law and problem.track.marks[curve.rows[k]] <= Mark.EDGE:
        from scipy.optimize import minimize_scalar

        # R0 itself has a minimum here.
        low, high = values[k - 1 : k + 2].min(), values[k - 1 : k + 2].max()
        found = minimize_scalar(
            reproduction.at,
            bounds=(low, high),
            options={"xatol": tolerances.R0_MINIMUM * (high - low)},
        )
        return float(min(found.fun, numbers[k]))
    return max(float(numbers[k]), 0.0)
