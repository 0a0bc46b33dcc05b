"""Continue cycle folds, period doublings and homoclinic orbits across the plane."""

from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.analysis.plane.frame import Frame
from continuation.diagnostics import Code
from continuation.engine.orbits.records import Condition
from continuation.engine.records import Stop
from continuation.results.diagram import Diagram
from continuation.results.orbits import CyclePoint, Homoclinic, row_of
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solver import OrbitSolver

CONDITIONS = {
    "cycle_fold": Condition.UNIT,
    "period_doubling": Condition.DOUBLING,
    "homoclinic": Condition.PERIOD,
}
_TOO_MANY = "There are more curves of orbits than can be traced; narrow the ranges."
_MOST_PATHS, _MOST_WORK = 24, 1e10
_BESIDE, _COVERED = 1e-5, 0.9
# A floor so high that the stepping loop does not see the coordinate.
_IGNORED = 1e30


@dataclass(frozen=True)
class OrbitPath:
    """Each row of `points` has every state's mean, the frequency, and both parameters."""

    kind: str
    points: np.ndarray
    ends: tuple[Stop, Stop]


class OrbitPaths:
    def __init__(self, frame: Frame, max_step: float) -> None:
        self._frame, self._max_step, self._work = frame, max_step, 0.0
        self.paths: list[OrbitPath] = []

    def follow_all(self, found: Diagram, held: int, value: float) -> None:
        """Follow each special orbit of a slice's diagram, along which the axis `held` has this
        value.
        """
        points = (found.cycle_folds, found.period_doublings, found.homoclinics)
        for kind, each in zip(CONDITIONS, points, strict=True):
            for point in each or ():
                self._follow(kind, _orbit_at(found, point, held, value), held)

    def _follow(self, kind: str, orbit: Samples, held: int) -> None:
        place = np.array([2 * np.pi / orbit.period, *orbit.parameters])
        alike = [path for path in self.paths if path.kind == kind]
        if any(self._passes(path, place) for path in alike):
            return
        if len(self.paths) >= _MOST_PATHS or self._work > _MOST_WORK:
            self._frame.problem.warn(Code.CURVE_MISSING, _TOO_MANY)
            return
        forward, stop = self._run(kind, orbit, held, 1.0)
        backward, start = forward[:1], stop
        if stop != Stop.CLOSED:
            backward, start = self._run(kind, orbit, held, -1.0)
        points = np.vstack([backward[:0:-1], forward if len(forward) else backward[:1]])
        alone = np.append(orbit.means, place)[None]
        path = OrbitPath(kind, points if len(points) else alone, (start, stop))
        # A start just beyond where a path stopped leads back along it.
        if not any(self._covers(known, path) for known in alike):
            self.paths = [each for each in self.paths if not self._covers(path, each)] + [path]

    def _shares(self, points: np.ndarray) -> np.ndarray:
        return points[..., -2:] / [each.high - each.low for each in self._frame.windows]

    def _covers(self, path: OrbitPath, other: OrbitPath) -> bool:
        """Return whether it has nearly all of the other's length."""
        lengths = np.hypot(*np.diff(self._shares(other.points), axis=0).T)
        if path.kind != other.kind or not lengths.any():
            return path.kind == other.kind and self._passes(path, other.points[0, -3:])
        is_covered = [self._passes(path, place) for place in other.points[1:, -3:]]
        return bool(lengths @ is_covered > _COVERED * lengths.sum())

    def _passes(self, path: OrbitPath, place: np.ndarray) -> bool:
        """Return whether a path passes a `place`, which is a frequency and both parameters."""
        offsets = self._shares(path.points) - self._shares(place)
        chords = np.diff(offsets, axis=0)
        lengths = np.hypot(*chords.T)
        shares = np.nan_to_num(-(offsets[:-1] * chords).sum(axis=1) / lengths**2).clip(0.0, 1.0)
        misses = np.hypot(*(offsets[:-1] + shares[:, None] * chords).T)
        frequencies = path.points[:-1, -3] + shares * np.diff(path.points[:, -3])
        is_as_long = np.abs(frequencies - place[0]) < tolerances.SAME_PATH_PERIOD * place[0]
        is_near = misses < tolerances.ON_ORBIT_PATH * lengths + _BESIDE
        return bool((is_near & (is_as_long | (path.kind == "homoclinic"))).any())

    def _run(self, kind: str, orbit: Samples, held: int, sign: float) -> tuple[np.ndarray, Stop]:
        frame, problem = self._frame, self._frame.problem
        solver = OrbitSolver(problem, orbit, frame.indices, frame.floors)
        limits, collocation = solver.limits, solver.collocation
        frame.confine(limits, solver.parameter)
        limits.max_step, collocation.condition = self._max_step, CONDITIONS[kind]
        if kind == "homoclinic":
            # Its period is only a means, which is changed from step to step.
            limits.floor[: solver.parameter], collocation.value = _IGNORED, np.log(orbit.period)
        if not (first := solver.solve(orbit, solver.axis(solver.parameter + held, sign))):
            return np.zeros((0, problem.size + 3)), Stop.NO_CONVERGENCE
        stop = solver.follow(first)
        self._work += collocation.work
        summaries = solver.track.points[: solver.track.count]
        low, high = limits.reach_low[-2:], limits.reach_high[-2:]
        values = summaries[:, -2:]
        summaries = summaries[
            np.isclose(values, values.clip(low, high), tolerances.UNCHANGED, 0.0).all(axis=1)
        ]
        means, field = np.zeros((len(summaries), problem.size)), solver.field
        means[:, field.states] = summaries[:, : field.size]
        means[:, field.pivots] = (
            field.totals[:, -1] - means[:, field.states] @ field.totals[:, :-1].T
        )
        frequencies = 2 * np.pi / summaries[:, solver.period] * (kind != "homoclinic")
        return np.column_stack([means, frequencies, summaries[:, -2:]]), stop


def _orbit_at(found: Diagram, point: CyclePoint | Homoclinic, held: int, value: float) -> Samples:
    branch = (found.cycle_branches or ())[point.branch]
    row = row_of(point)
    orbit, values = branch.orbit(row), np.roll([value, branch.parameter[row]], held)
    return Samples(orbit.time, np.array([*orbit.states.values()]), (*values.tolist(),))
