"""The values of the varied parameter that an R0 window stands for."""

import numpy as np

from continuation.errors import InputError
from continuation.solving.threshold.free_branch import DiseaseFreeBranch
from continuation.solving.window import POSITIVE_REACH, Window


def window_for_r0(free_branch: DiseaseFreeBranch, low: float, high: float) -> Window:
    """The least interval that holds every positive value with R0 from `low` to `high`."""
    problem, reproduction = free_branch.problem, free_branch.reproduction
    if free_branch.principal is None:
        raise InputError(
            f"{why_no_threshold(free_branch)}, so there is no R0 window; give a window in the "
            f"parameter instead (--vary {problem.vary} --range LO HI)"
        )
    threshold = free_branch.principal.parameter
    if reproduction.power_law:
        ends = [reproduction.power_law.value_at(r0) for r0 in (low, high)]
    else:
        values, numbers = _samples(free_branch)
        ends = [
            end for level in (low, high) for end in _crossings(free_branch, values, numbers, level)
        ]
        inside = np.flatnonzero((numbers >= low) & (numbers <= high))
        for k in inside[[0, -1]] if len(inside) else ():
            at_zero = k == 0 and values[k] < threshold / POSITIVE_REACH
            at_infinity = k == len(values) - 1 and values[k] > threshold * POSITIVE_REACH
            ends.append(0.0 if at_zero else np.inf if at_infinity else values[k])
        if not ends or min(ends) == max(ends):
            raise InputError(
                f"r0_range: positive values of {problem.vary} give R0 from {np.min(numbers):.4g} "
                f"to {np.max(numbers):.4g}, which is outside {low:g} to {high:g}"
            )
    farthest = POSITIVE_REACH * max(threshold, min(ends))
    return Window(float(min(ends)), float(min(max(ends), farthest)), max(ends) > farthest)


def _samples(free_branch: DiseaseFreeBranch) -> tuple[np.ndarray, np.ndarray]:
    values = free_branch.sampled_values
    numbers = free_branch.reproduction.exactly(values)
    defined = ~np.isnan(numbers)
    return values[defined], numbers[defined]


def _crossings(
    free_branch: DiseaseFreeBranch, values: np.ndarray, numbers: np.ndarray, level: float
) -> list[float]:
    from scipy.optimize import brentq

    def misfit(value: float) -> float:
        # Bounded, since R0 may be infinite at one end.
        return float(np.nan_to_num(np.arctan(free_branch.reproduction.at(value) - level)))

    above = numbers > level if level else numbers >= 0.0
    steps = np.flatnonzero(above[1:] != above[:-1])
    # A parameter that may change sign can have its root at zero, where no error is relative.
    options = {"xtol": max(1e-15 * free_branch.reach.floor, 1e-300), "rtol": 1e-15, "maxiter": 2000}
    return [brentq(misfit, values[k], values[k + 1], **options) for k in steps]


def why_no_threshold(free_branch: DiseaseFreeBranch) -> str:
    vary, number = free_branch.problem.vary, free_branch.reproduction.number
    numbers = _samples(free_branch)[1]
    if not len(numbers) or np.allclose(numbers, number, rtol=1e-9, atol=0.0):
        return f"R0 does not depend on {vary} (it is {number:.6g})"
    side = "below" if number < 1.0 else "above"
    return f"R0 stays {side} 1 for every positive {vary}"
