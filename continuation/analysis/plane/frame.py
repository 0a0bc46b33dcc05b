"""The plane's two axes, and the model at any point of it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.engine.records import Limits
from continuation.errors import InputError
from continuation.model.model import Model
from continuation.solving.problem import Problem, pose_any
from continuation.solving.r0 import dfe_branch_of
from continuation.solving.sampling.outcomes import with_values
from continuation.solving.threshold.r0_window import window_for_r0
from continuation.solving.window import Reach, Window, set_axis
from continuation.structure.infectious import default_state, infectious_state

# A positive parameter is stepped in its logarithm, so a range from zero starts at this share.
NEARLY_ZERO = 1e-6
_BORDER_POINTS = 129


class OutOfReach(InputError):
    """No value of the transmission gives that R0."""


@dataclass(frozen=True)
class Axis:
    """`label` is what is drawn, over `low` to `high`: the `parameter` itself, or R0."""

    label: str
    parameter: str
    low: float
    high: float
    logarithmic: bool

    @property
    def is_r0(self) -> bool:
        return self.label != self.parameter

    @property
    def start(self) -> float:
        return self.low or NEARLY_ZERO * self.high

    def share(self, values: np.ndarray) -> np.ndarray:
        """Return where values are drawn, from 0 at the low end to 1 at the high end."""
        if self.logarithmic:
            return np.log(values / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def value(self, shares: np.ndarray) -> np.ndarray:
        if self.logarithmic:
            return self.low * (self.high / self.low) ** shares
        return self.low + shares * (self.high - self.low)


class Frame:
    """The `problem` varies the first parameter.

    A point of the plane is one of the problem's, and then the second parameter.
    """

    def __init__(self, problem: Problem, axes: tuple[Axis, Axis], cycles: bool) -> None:
        self.cycles = cycles
        self.problem, self.axes = problem, axes
        self.model = problem.forcing.model if problem.forcing else problem.model
        self.names = [axis.parameter for axis in axes]
        self.indices = [problem.vector_field.parameters[name] for name in self.names]
        self.r0_axis = next((k for k, axis in enumerate(axes) if axis.is_r0), None)
        # The parameters' own windows; for an R0 axis, one that covers it at every slice.
        self.windows = [Window(axis.start, axis.high) for axis in axes]
        self.r0_at: Callable[[np.ndarray], float] | None = None

    @cached_property
    def strains(self) -> dict[str, tuple[int, ...]]:
        """The states that keep each going, by its main one. Empty unless there are several."""
        problem = self.problem
        cycles = [each.cycle for each in problem.reduction.strains] if problem.epidemic else []
        names = problem.model.states
        return {
            infectious_state(problem.model, [names[i] for i in cycle]): cycle
            for cycle in (cycles if cycles[1:] else ())
        }

    @property
    def floors(self) -> list[float]:
        return [0.0 if each.low > 0 else 1e-2 * (each.high - each.low) for each in self.windows]

    def confine(self, limits: Limits, first: int) -> None:
        """Keep a run in the frame. The parameters are its coordinates from `first` on."""
        limits.axes = np.array([first, first + 1])
        for k, (window, floor) in enumerate(zip(self.windows, self.floors, strict=True)):
            reach = Reach(window.low, window.high, (window.low, window.high), floor)
            set_axis(limits, first + k, reach, Window(window.low, window.high))
            limits.logarithmic[first + k] = self.axes[k].logarithmic

    def describe(self, values: np.ndarray) -> str:
        return ", ".join(f"{name} = {x:.6g}" for name, x in zip(self.names, values, strict=True))

    def drawn(self, shares: np.ndarray) -> np.ndarray:
        """Convert shares of the axes to the values that are on them."""
        return np.stack([axis.value(shares[..., k]) for k, axis in enumerate(self.axes)], axis=-1)

    def model_at(self, values: np.ndarray) -> Model:
        return with_values(self.model, self.names, values)

    def move_to(self, point: np.ndarray) -> np.ndarray:
        """Give the problem the second parameter's value, and return the rest of the point."""
        self.problem.system.parameters[self.indices[1]] = point[-1]
        return point[:-1].copy()

    def transmission_window(self, other: float, low: float, high: float) -> Window:
        """Return where R0 runs from `low` to `high`, with the parameter on the other axis at
        `other`.
        """
        assert self.r0_axis is not None
        model = self.model.with_parameters(**{self.names[1 - self.r0_axis]: other})
        with pose_any(model, self.names[self.r0_axis]) as problem:
            return window_for_r0(dfe_branch_of(problem, default_state(model)), low, high)

    def parameters_at(self, drawn: np.ndarray) -> np.ndarray:
        """Return the parameters' values at a point of the picture."""
        values, k = drawn.copy(), self.r0_axis
        if k is None:
            return values
        try:
            values[k] = self.transmission_window(drawn[1 - k], drawn[k] * (1 - 1e-9), drawn[k]).high
        except InputError:
            values[k] = self._transmission_for(drawn, k)
        return values

    def _transmission_for(self, drawn: np.ndarray, k: int) -> float:
        """Solve for the transmission that gives an R0.

        Where another route holds R0 above 1, there is no threshold to start from.
        """
        from scipy.optimize import brentq

        def residual(logarithm: float) -> float:
            values = drawn.copy()
            values[k] = math.exp(logarithm)
            return (self.r0_at(values) if self.r0_at else math.nan) - drawn.item(k)

        ends = np.log([self.windows[k].low, self.windows[k].high])
        if (gaps := residual(ends[0]) * residual(ends[1])) > 0.0:
            raise OutOfReach
        if math.isnan(gaps):
            raise InputError("R0 is undefined there", code=Code.R0_UNDEFINED)
        return math.exp(brentq(residual, *ends))

    def reach_of_r0(self) -> Iterator[np.ndarray]:
        """Yield the least and the most R0 that the transmission can give, as shares of the axes."""
        k, r0_at = self.r0_axis, self.r0_at
        if k is None or r0_at is None:
            return
        other, window = self.windows[1 - k], self.windows[k]
        shares = np.linspace(0.0, 1.0, _BORDER_POINTS)
        across = self.axes[1 - k].value(shares).clip(other.low, other.high)
        for end in (window.low, window.high):
            numbers = np.array([r0_at(np.roll([end, each], k)) for each in across])
            line = np.roll(np.column_stack([self.axes[k].share(numbers), shares]), k, axis=1)
            line = line[np.isfinite(line).all(axis=1)]
            if (
                len(line) > 1
                and (np.abs(line[:, k] - 0.5) < 0.5 - tolerances.HIDDEN_BY_FRAME).any()
            ):
                yield line
