"""The zeros of a function along a traced curve."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from continuation import tolerances
from continuation.analysis.plane.tracer import Path
from continuation.diagnostics import Code

# The function, at a point of the system and the row just before it. It is 0 within its rounding.
Monitor = Callable[[np.ndarray, int], float]

# A dip to this share of its higher neighbour may hide two zeros.
_DIP = 0.5


class _Lost(Exception):
    """The corrector failed inside a step."""


def above_noise(value: float, size: float) -> float:
    """Return `value`, or 0 if it is rounding beside the `size` of the terms that gave it."""
    return 0.0 if abs(value) <= tolerances.CANCELLATION * size else float(value)


def roots_along(path: Path, monitor: Monitor) -> list[tuple[float, np.ndarray]]:
    """Return each zero's fractional row and point. Poles and jumps are left out."""

    def value(position: float) -> float:
        y = path.at(position)
        if y is None or np.isnan(result := monitor(y, int(position))):
            raise _Lost
        return result

    values = np.array([monitor(y, row) for row, y in enumerate(path.points)])
    rows = np.flatnonzero(np.abs(values) > 0.0)
    signs, sizes = np.sign(values[rows]), np.abs(values[rows])
    brackets = [(rows[k], rows[k + 1]) for k in np.flatnonzero(signs[1:] != signs[:-1])]
    for k in range(1, len(rows) - 1):
        before, here, after = sizes[k - 1 : k + 2]
        if abs(signs[k - 1 : k + 2].sum()) == 3 and here < min(
            before, after, _DIP * max(before, after)
        ):
            brackets += _split_dip(value, rows[k - 1], rows[k + 1], signs[k])
    found = []
    for low, high in brackets:
        try:
            position = brentq(value, low, high, xtol=tolerances.CURVE_ROOT)
            if (
                abs(value(position))
                <= tolerances.TEST_FUNCTION_ROOT * max(abs(value(low)), abs(value(high)))
                and (y := path.at(position)) is not None
            ):
                found.append((position, y))
        except _Lost:
            path.tracer.frame.problem.warn(
                Code.CURVE_UNFINISHED,
                f"A point on a {path.tracer.kind} curve could not be located.",
            )
    return found


def _split_dip(
    value: Callable[[float], float], low: int, high: int, sign: float
) -> list[tuple[float, float]]:
    try:
        lowest = minimize_scalar(lambda position: sign * value(position), bounds=(low, high))
    except _Lost:
        return []
    return [(low, lowest.x), (lowest.x, high)] if lowest.fun < 0.0 else []
