"""The values of the varied parameter that an R0 window stands for."""

from dataclasses import dataclass

import numpy as np

from continuation.analysis.options import default_r0_range
from continuation.analysis.threshold import Survey
from continuation.analysis.window import POSITIVE_REACH, Window
from continuation.errors import InputError


@dataclass(frozen=True)
class View:
    """What a diagram shows. `survey` has the R0 that is on the axis, which may be one strain's."""

    survey: Survey
    window: Window | None
    r0_range: tuple[float, float] | None = None
    wants_r0: bool = False
    of_strain: bool = False


def choose_view(
    survey: Survey, window: Window | None, r0_range: tuple[float, float] | None, r0_axis: bool
) -> View:
    """Where R0 cannot be the axis, the varied strain's own R0 is, or else the parameter."""
    if not (r0_axis or r0_range):
        return View(survey, window)
    problem, strain = survey.problem, None
    if r0_axis and survey.principal is None:
        strain = survey.of_varied_strain()
        if strain and strain.principal:
            problem.note(
                f"Another strain holds R0 above 1 at every {problem.vary}, so the axis is the own "
                f"R0 of the strain in {', '.join(strain.principal.infected)}."
            )
        elif r0_range is None:
            problem.note(f"{_no_threshold(survey)}, so {problem.vary} is on the axis.")
            return View(survey, None)
    shown = strain or survey
    r0_range = r0_range or default_r0_range(shown.reproduction.number)
    return View(shown, window_for_r0(shown, *r0_range), r0_range, r0_axis, strain is not None)


def window_for_r0(survey: Survey, low: float, high: float) -> Window:
    """The least interval that holds every positive value with R0 from `low` to `high`."""
    problem, reproduction = survey.problem, survey.reproduction
    if survey.principal is None:
        raise InputError(
            f"{_no_threshold(survey)}, so there is no R0 window; give a window in the parameter "
            f"instead (--vary {problem.vary} --range LO HI)"
        )
    threshold = survey.principal.parameter
    if reproduction.power_law:
        ends = [reproduction.power_law.value_at(r0) for r0 in (low, high)]
    else:
        values, numbers = _samples(survey)
        ends = [end for level in (low, high) for end in _crossings(survey, values, numbers, level)]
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


def _samples(survey: Survey) -> tuple[np.ndarray, np.ndarray]:
    track = survey.problem.track
    values = np.unique(track.points[: track.count, -1])
    numbers = survey.reproduction.exactly(values)
    defined = ~np.isnan(numbers)
    return values[defined], numbers[defined]


def _crossings(
    survey: Survey, values: np.ndarray, numbers: np.ndarray, level: float
) -> list[float]:
    from scipy.optimize import brentq

    def misfit(value: float) -> float:
        # Bounded, since R0 may be infinite at one end.
        return float(np.nan_to_num(np.arctan(survey.reproduction.at(value) - level)))

    above = numbers > level if level else numbers >= 0.0
    steps = np.flatnonzero(above[1:] != above[:-1])
    # A parameter that may change sign can have its root at zero, where no error is relative.
    options = {"xtol": max(1e-15 * survey.reach.floor, 1e-300), "rtol": 1e-15, "maxiter": 2000}
    return [brentq(misfit, values[k], values[k + 1], **options) for k in steps]


def _no_threshold(survey: Survey) -> str:
    vary, number = survey.problem.vary, survey.reproduction.number
    numbers = _samples(survey)[1]
    if not len(numbers) or np.allclose(numbers, number, rtol=1e-9, atol=0.0):
        return f"R0 does not depend on {vary} (it is {number:.6g})"
    side = "below" if number < 1.0 else "above"
    return f"R0 stays {side} 1 for every positive {vary}"
