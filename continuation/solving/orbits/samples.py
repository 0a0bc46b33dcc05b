"""Orbits in the model's own states, sampled where the collocation holds them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from continuation import tolerances
from continuation.engine.orbits.gauss import PLACES, SAMPLES
from continuation.solving.problem import Problem


def distance_to_path(point: np.ndarray, path: np.ndarray) -> np.ndarray:
    """Return the distance from a point to each chord between the rows of a path."""
    offsets, chords = point - path[:-1], np.diff(path, axis=0)
    shares = (offsets * chords).sum(axis=1) / ((chords**2).sum(axis=1) + tolerances.TINY)
    return np.asarray(np.linalg.norm(offsets - shares.clip(0.0, 1.0)[:, None] * chords, axis=1))


def kind_of(problem: Problem, states: np.ndarray) -> str:
    """Name an orbit as a branch of equilibria is named. `states` has a row for each state."""
    if not problem.epidemic:
        return "other"
    return "endemic" if states[problem.infected].any() else "disease_free"


@dataclass(frozen=True)
class Samples:
    """This is one orbit. `states` has a row for each state; its last column repeats the first."""

    time: np.ndarray
    states: np.ndarray
    parameters: tuple[float, ...]

    @classmethod
    def of(
        cls, states_at: Callable[[np.ndarray], np.ndarray], nodes: np.ndarray, *parameters: float
    ) -> "Samples":
        """Sample a function of time on a mesh.

        `nodes` run from 0 to the period, and bound a multiple of eight intervals.
        """
        time = np.append(nodes[:-1, None] + np.diff(nodes)[:, None] * PLACES, nodes[-1])
        return cls(time, states_at(time), parameters)

    @property
    def period(self) -> float:
        return self.time.item(-1)

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.time[::SAMPLES]) / self.period

    @property
    def means(self) -> np.ndarray:
        return np.trapezoid(self.states, self.time) / self.period

    @property
    def ranges(self) -> np.ndarray:
        return np.ptp(self.states, axis=1)

    def twice(self) -> "Samples":
        time = np.append(self.time[:-1], self.time + self.period)
        return replace(self, time=time, states=np.hstack([self.states[:, :-1], self.states]))

    def at(self, nodes: np.ndarray) -> "Samples":
        """Return the orbit on another mesh, interpolated along straight lines."""

        def states_at(time: np.ndarray) -> np.ndarray:
            return np.array([np.interp(time, self.time, each) for each in self.states])

        return Samples.of(states_at, nodes, *self.parameters)

    def coarser(self, intervals: int) -> "Samples":
        places = np.linspace(0, len(self.time) - 1, intervals + 1)
        return self.at(np.interp(places, range(len(self.time)), self.time))

    def _peaks(self, sign: float) -> np.ndarray:
        """Return the maxima of `sign` times the states, from parabolas, as samples miss a spike."""
        x, steps = sign * self.states[:, :-1], np.diff(self.time)
        rows, top = np.arange(len(x)), x.argmax(axis=1)
        peak, before, after = x[rows, top], steps[top - 1], steps[top]
        rise = (peak - x[rows, top - 1]) / before
        fall = (peak - x[rows, (top + 1) % len(steps)]) / after
        slope, bend = rise * after - fall * before, (rise + fall) * (before + after)
        return np.asarray(peak + slope**2 / (4 * bend + tolerances.TINY))

    def resembles(self, other: "Samples", tolerance: float) -> bool:
        """Return whether two orbits agree in period, extremes and path.

        A mirror image may differ in its path alone.
        """
        size = np.maximum(self.ranges, other.ranges)
        size += 1e-2 * np.abs(self.means) + 1e-9 * size.max()
        ends = (np.abs(self._peaks(sign) - other._peaks(sign)) for sign in (-1.0, 1.0))
        is_as_long = abs(self.period - other.period) <= tolerance * self.period
        if not (is_as_long and all((each <= tolerance * size).all() for each in ends)):
            return False
        ours, theirs = (each.states.T / (size + tolerances.TINY) for each in (self, other))
        return all(
            distance_to_path(x, theirs).min() < tolerances.SAME_ORBIT_PATH
            for x in ours[:: len(ours) // 7]
        )

    def is_shift_of(
        self, other: "Samples", tolerance: float = tolerances.SAME_FORCED_ORBIT
    ) -> bool:
        """Return whether two forced orbits are the same, as they are if they meet at a period's
        start.
        """
        cycles, size = round(self.period), self.ranges + np.abs(self.means)
        starts = other.states[:, np.abs(other.time[:, None] - np.arange(cycles)).argmin(axis=0)]
        is_near = np.abs(starts - self.states[:, :1]) <= tolerance * size[:, None]
        return cycles == round(other.period) and bool(is_near.all(axis=0).any())


@dataclass(frozen=True)
class Orbits:
    """This holds many orbits end to end. `minimum` and `maximum` have a column for each."""

    starts: np.ndarray
    time: np.ndarray
    states: np.ndarray
    minimum: np.ndarray
    maximum: np.ndarray

    @property
    def periods(self) -> np.ndarray:
        return self.time[self.starts[1:] - 1]

    def one(self, row: int, *parameters: float) -> Samples:
        columns = slice(self.starts[row], self.starts[row + 1])
        return Samples(self.time[columns], self.states[:, columns], parameters)


def is_same_orbit(problem: Problem, first: Samples, second: Samples) -> bool:
    """Return whether two orbits differ only in where they start, as far as a forcing allows."""
    return (
        first.is_shift_of(second)
        if problem.forcing
        else first.resembles(second, tolerances.SAME_ORBIT)
    )
