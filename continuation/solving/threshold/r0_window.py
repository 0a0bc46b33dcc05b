"""The values of the varied parameter that an R0 window stands for."""

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.diagnostics import Code
from continuation.errors import InputError
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.window import POSITIVE_REACH, Window


def window_for_r0(dfe_branch: DiseaseFreeBranch, low: float, high: float) -> Window:
    """Return the least interval that holds every positive value with R0 from `low` to `high`."""
    problem, reproduction = dfe_branch.problem, dfe_branch.reproduction
    if dfe_branch.principal is None:
        raise InputError(
            f"{why_no_threshold(dfe_branch)}, so there is no R0 window",
            advice=(
                f"give a window in the parameter instead ({option('vary', problem.vary)} "
                f"{option('range', 'LO', 'HI')})"
            ),
            code=Code.NO_THRESHOLD,
        )
    threshold = dfe_branch.principal.parameter
    if reproduction.power_law:
        ends = [reproduction.power_law.value_at(r0) for r0 in (low, high)]
    else:
        values, numbers = _samples(dfe_branch)
        ends = [
            end for level in (low, high) for end in _crossings(dfe_branch, values, numbers, level)
        ]
        inside = np.flatnonzero((numbers >= low) & (numbers <= high))
        for k in inside[[0, -1]] if len(inside) else ():
            at_zero = k == 0 and values[k] < threshold / POSITIVE_REACH
            at_infinity = k == len(values) - 1 and values[k] > threshold * POSITIVE_REACH
            ends.append(0.0 if at_zero else np.inf if at_infinity else values[k])
        if not ends or min(ends) == max(ends):
            raise InputError(
                f"r0_range: positive values of {problem.vary} give R0 from {np.min(numbers):.4g} "
                f"to {np.max(numbers):.4g}, which is outside {low:g} to {high:g}",
                code=Code.INVALID_OPTION,
            )
    farthest = POSITIVE_REACH * max(threshold, min(ends))
    return Window(float(min(ends)), float(min(max(ends), farthest)), max(ends) > farthest)


def _samples(dfe_branch: DiseaseFreeBranch) -> tuple[np.ndarray, np.ndarray]:
    values = dfe_branch.sampled_values
    numbers = dfe_branch.reproduction.exactly(values)
    defined = ~np.isnan(numbers)
    return values[defined], numbers[defined]


def _crossings(
    dfe_branch: DiseaseFreeBranch, values: np.ndarray, numbers: np.ndarray, level: float
) -> list[float]:
    from scipy.optimize import brentq

    def residual(value: float) -> float:
        # Bounded, since R0 may be infinite at one end.
        return float(np.nan_to_num(np.arctan(dfe_branch.reproduction.at(value) - level)))

    above = numbers > level if level else numbers >= 0.0
    steps = np.flatnonzero(above[1:] != above[:-1])
    # A parameter that may change sign can have its root at zero, where no error is relative.
    options = {
        "xtol": max(tolerances.FEW_ROUNDINGS * dfe_branch.reach.floor, tolerances.TINY),
        "rtol": tolerances.FEW_ROUNDINGS,
        "maxiter": 2000,
    }
    return [brentq(residual, values[k], values[k + 1], **options) for k in steps]


def why_no_threshold(dfe_branch: DiseaseFreeBranch) -> str:
    vary, number = dfe_branch.problem.vary, dfe_branch.reproduction.number
    numbers = _samples(dfe_branch)[1]
    if not len(numbers) or np.allclose(numbers, number, rtol=tolerances.UNCHANGED, atol=0.0):
        return f"R0 does not depend on {vary} (it is {number:.6g})"
    side = "below" if number < 1.0 else "above"
    return f"R0 stays {side} 1 for every positive {vary}"
