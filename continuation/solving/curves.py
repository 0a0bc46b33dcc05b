"""Whole branches as arrays, traced from one point in both directions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation.engine.coverage import mark_covered
from continuation.engine.records import Mark, Solver, Stop, Track
from continuation.engine.tracing import trace, trace_junction
from continuation.solving.linearisation.base import Linearisation

FAILURES = (Stop.NO_CONVERGENCE, Stop.STEP_LIMIT)
_LEAST_NEW = 0.05
# NumPy is slow to take an enum's member as a number.
_EDGE = Mark.EDGE.value


@dataclass
class TracedCurve:
    """`rows` are the curve's rows of the track, in order; `ends` say why it stops at each end."""

    rows: np.ndarray
    ends: tuple[Stop, Stop]
    disease_free: bool = False
    special_rows: Sequence[int] = ()

    def find_special_rows(self, track: Track) -> None:
        self.special_rows = self.rows[track.marks[self.rows] > _EDGE].tolist()


def trace_through(
    linearisation: Linearisation,
    track: Track,
    x: np.ndarray,
    across: np.ndarray | None = None,
    least_slope: float = 0.0,
) -> TracedCurve | None:
    """Trace both ways from the equilibrium that `Linearisation.correct` finds from x.

    Return None if there is none, or if the parameter has less than `least_slope` of its tangent.
    """
    solver, first = linearisation.solver, track.count
    if not (linearisation.begin(x, across) and abs(solver.start.tangent[-1]) >= least_slope):
        return None
    forward = Stop(trace(solver, track, False))
    middle = track.count
    if forward == Stop.CLOSED:
        return TracedCurve(np.arange(first, middle), (forward, forward))
    backward = Stop(trace(solver, track, True))
    rows = np.concatenate([np.arange(track.count - 1, middle, -1), np.arange(first, middle)])
    return TracedCurve(rows, (backward, forward))


def trace_from_junction(
    linearisation: Linearisation,
    track: Track,
    junction: np.ndarray,
    x: np.ndarray,
    across: np.ndarray,
    lean: float | None = None,
) -> TracedCurve | None:
    """Trace away from the point where a branch leaves another. The start x lies just off it.

    With a `lean`, return None unless the parameter's slope there is clear, and not against it.
    """
    solver, first = linearisation.solver, track.count
    if not linearisation.begin(x, across):
        return None
    if lean is not None and (not solver.start.turning or solver.start.turning * lean < 0):
        return None
    stop = Stop(trace_junction(solver, track, junction))
    if track.count == first:
        return TracedCurve(np.array([first - 1]), (stop, stop))
    return TracedCurve(np.arange(first, track.count), (Stop.MET_BRANCH, stop))


def not_yet_traced(solver: Solver, track: Track, points: np.ndarray) -> np.ndarray:
    points = np.array(points, ndmin=2)
    if not (len(points) and track.count):
        return points
    covered = np.empty(len(points), bool)
    count = mark_covered(solver, track, points, covered)
    return points if count == 0 else points[:0] if count == len(points) else points[~covered]


def without_retraced(
    solver: Solver, track: Track, curve: TracedCurve, known: int
) -> TracedCurve | None:
    """Return what is new of a curve, given the track's first `known` rows; None if little is.

    A start just beyond where a branch stopped is not recognised, and would give that branch twice.
    """
    if not known:
        return curve
    count, track.count = track.count, known
    points, covered = track.points[curve.rows], np.zeros(len(curve.rows), bool)
    probes = points[np.arange(1, 4) * len(points) // 4]
    if len(not_yet_traced(solver, track, probes)) < 2:
        mark_covered(solver, track, points, covered)
    if not covered.any():
        track.count = count
        return curve
    first, last = np.flatnonzero(covered)[[0, -1]]
    if max(first, len(points) - 1 - last) < _LEAST_NEW * len(points):
        return None
    track.count = count
    if first > len(points) - 1 - last:
        return TracedCurve(curve.rows[:first], (curve.ends[0], Stop.MET_BRANCH))
    return TracedCurve(curve.rows[last + 1 :], (Stop.MET_BRANCH, curve.ends[1]))
