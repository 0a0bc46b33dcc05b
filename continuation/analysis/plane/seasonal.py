"""A seasonal model's plane: the curve on which its R0 is 1, and the two sides of it."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from contourpy import LineType, contour_generator
from scipy.optimize import brentq

from continuation import tolerances
from continuation.analysis.plane.curve_search import PlaneFindings
from continuation.analysis.plane.frame import NEARLY_ZERO, Frame
from continuation.analysis.plane.regions import Contents, partition
from continuation.diagnostics import Code
from continuation.errors import EpifoldError, NumericsError
from continuation.model.model import Model
from continuation.options.names import require_epidemic
from continuation.results.plane import Curve
from continuation.solving.seasons.disease_free import mean_state, periodic_state, seasonal_r0
from continuation.solving.seasons.solutions import forcing_of

_MOST_CELLS = 100
_SCOPE = (
    "The model is seasonal, so the plane shows where its seasonal R0 is 1. Folds and period "
    "doublings are not traced here: `diagram` has them, and infection may persist below R0 = 1."
)


def seasonal_findings(frame: Frame, max_step: float) -> PlaneFindings:
    problem, free = frame.problem, forcing_of(frame.problem).free
    require_epidemic(frame.model)
    problem.note(Code.SEASONAL, _SCOPE)
    shares = np.linspace(NEARLY_ZERO, 1.0, min(round(1 / max_step), _MOST_CELLS) + 1)
    lines = [*(_contours(frame, shares) if frame.r0_axis is None else _level(frame, shares))]

    def side(model: Model) -> Contents:
        return Contents("R0 above 1" if seasonal_r0(model, free) > 1.0 else "R0 below 1")

    found = partition(frame, lines, side)
    if found.doubts:
        problem.warn(
            Code.CURVE_MISSING,
            f"A region is mixed near {frame.describe(found.doubts[0][1])}; narrow the ranges.",
        )
    return PlaneFindings(
        r0=None if frame.r0_axis is None else seasonal_r0(frame.model, free),
        curves=tuple(_curve(frame, line) for line in lines),
        regions=tuple(found.regions),
    )


def _level(frame: Frame, shares: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the curve R0 = 1.

    With R0 on an axis, the curve is a straight line.
    """
    k = int(frame.r0_axis or 0)
    if 0.0 < (place := frame.axes[k].share(np.ones(1)).item()) < 1.0:
        yield np.insert(shares[:, None], k, place, axis=1)


def _contours(frame: Frame, shares: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the curves R0 = 1, found on a grid and then exactly on each edge that they cross."""
    reasons: dict[tuple[float, float], str] = {}

    @cache
    def residual(x: float, y: float) -> float:
        try:
            number = seasonal_r0(
                frame.model_at(frame.drawn(np.array([x, y]))), forcing_of(frame.problem).free
            )
        except EpifoldError as error:
            reasons[x, y] = error.cause
            return np.nan
        return (number - 1) / (number + 1)

    def exact(point: np.ndarray) -> np.ndarray:
        k = int(np.abs(point[:, None] - shares).min(axis=1).argmax())
        fixed, cell = shares[np.abs(shares - point[1 - k]).argmin()], shares.searchsorted(point[k])
        ends = shares[[max(cell, 1) - 1, min(max(cell, 1), len(shares) - 1)]]

        def along(share: float) -> float:
            return residual(*np.insert([fixed], k, share).tolist())

        if not along(ends[0]) * along(ends[1]) <= 0.0:
            return point
        root = brentq(
            lambda share: np.nan_to_num(along(share)), *ends, xtol=tolerances.LOCATION, disp=False
        )
        return np.insert([fixed], k, root)

    grid = np.array([[residual(x, y) for x in shares.tolist()] for y in shares.tolist()])
    for place, reason in [*reasons.items()][:1]:
        if len(reasons) == grid.size:
            raise NumericsError(
                f"R0 is undefined over the whole plane: {reason}", code=Code.R0_UNDEFINED
            )
        where = frame.describe(frame.drawn(np.array(place)))
        frame.problem.warn(
            Code.R0_UNDEFINED, f"Part of the plane has no R0, as at {where}: {reason}."
        )
    contours = contour_generator(
        shares, shares, grid, line_type=LineType.Separate, corner_mask=False
    )
    for line in contours.lines(0.0):
        yield np.array([exact(point) for point in np.asarray(line)])


def _curve(frame: Frame, line: np.ndarray) -> Curve:
    """Return a line as a threshold curve.

    Its states are the means of the periodic disease-free state.
    """
    drawn = frame.drawn(line)
    values, means = np.array([frame.parameters_at(each) for each in drawn]), []
    for row in values:
        with periodic_state(frame.model_at(row), forcing_of(frame.problem).free) as state:
            means.append(mean_state(state.orbit))
    reason = "closed" if (line[0] == line[-1]).all() else "left_window"
    labels = [axis.label for axis in frame.axes]
    return Curve(
        kind="threshold",
        parameters=dict(
            zip([*frame.names, *labels], [*values.T.copy(), *drawn.T.copy()], strict=True)
        ),
        states=dict(zip(frame.problem.model.states, np.transpose(means).copy(), strict=True)),
        frequency=None,
        start_reason=reason,
        stop_reason=reason,
    )
