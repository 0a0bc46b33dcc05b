"""The window, which crops the view, and the reach, which is how far branches are followed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from continuation import tolerances
from continuation.engine.records import Limits

# Branches are followed this factor beyond every value of interest.
POSITIVE_REACH, SIGNED_REACH = 1e8, 1e4
# A failure to converge this factor beyond them is rounding, far from anything that is reported.
FAR, SIGNED_FAR = 1e3, 1e2
LOGARITHMIC_RATIO = 1e3
_MARGIN = 0.25


@dataclass(frozen=True)
class Window:
    low: float
    high: float
    unbounded: bool = False  # an R0 window that the parameter only reaches at infinity

    @property
    def logarithmic(self) -> bool:
        return self.unbounded or 0.0 < LOGARITHMIC_RATIO * self.low <= self.high

    def holds(self, values: Any) -> Any:
        """Return whether a value is inside, for one number or for an array."""
        # An end that came from an R0 window is only as exact as R0.
        low, high = (tolerances.POWER_LAW * abs(end) for end in (self.low, self.high))
        return (values >= self.low - low) & (values <= self.high + high)


@dataclass(frozen=True)
class Reach:
    """`core` spans the values of interest. With no `floor`, the parameter stays positive."""

    low: float
    high: float
    core: tuple[float, float]
    floor: float

    @classmethod
    def around(
        cls, values: Iterable[float], signed: bool, factor: float = POSITIVE_REACH
    ) -> "Reach":
        values = list(values)
        sizes = [abs(value) for value in values if value] or [1.0]
        least, most = min(sizes), max(sizes)
        if signed or min(values) < 0.0:
            floor = min(least, 1e-2 * most)
            return cls(-SIGNED_REACH * most, SIGNED_REACH * most, (min(values), max(values)), floor)
        return cls(least / factor, most * factor, (least, most), 0.0)

    def is_far(self, value: float) -> bool:
        low, high = self.core
        if not self.floor:
            return not low / FAR <= value <= high * FAR
        # At a rate of zero or below, most models degenerate.
        return abs(value) > SIGNED_FAR * max(high, -low, self.floor) or (
            low >= 0.0 < high and value < tolerances.ZERO_FACTOR * self.floor
        )


def window_holding(values: list[float], signed: bool) -> Window:
    """Return a window with a margin round `values`."""
    low, high = min(values), max(values)
    if low > 0.0 and high >= LOGARITHMIC_RATIO * low:
        return Window(low / 3, high * 3)
    margin = _MARGIN * (high - low) or abs(high) or 1.0
    if low < 0.0 or (signed and low == 0.0):
        return Window(low - margin, high + margin)
    return Window(0.0, max(high * (1 + _MARGIN), high + margin))


def set_axis(limits: Limits, axis: int, reach: Reach, window: Window | None) -> None:
    limits.floor[axis] = reach.floor
    limits.reach_low[axis], limits.reach_high[axis] = reach.low, reach.high
    low, high = (window.low, window.high) if window else (math.nan, math.nan)
    logarithmic = window is not None and window.logarithmic
    limits.window_low[axis] = max(low, reach.low) if logarithmic else low
    limits.window_high[axis], limits.logarithmic[axis] = high, logarithmic
