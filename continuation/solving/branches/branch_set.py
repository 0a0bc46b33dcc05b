"""Every branch that can be reached from a point, by switching at each branch point."""

from collections import deque
from collections.abc import Callable

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.engine.linear.unrolled import use_unrolled
from continuation.engine.records import Mark, Stop
from continuation.solving import gate
from continuation.solving.branches.crossing import refine_crossing
from continuation.solving.branches.doubts import Cause, Doubt
from continuation.solving.branches.invasion import Invasion, NoInvasion, invasion_at, point_beside
from continuation.solving.branches.lags import confine_stability
from continuation.solving.branches.turns import confine_angles, other_end, within_one_turn
from continuation.solving.curves import (
    FAILURES,
    TracedCurve,
    not_yet_traced,
    trace_from_junction,
    trace_through,
    without_retraced,
)
from continuation.solving.problem import Problem
from continuation.solving.window import Reach, Window, set_axis

MAX_BRANCHES, _MOST_SWITCHES = 200, 2000
# All branches together may have the points of this many runs that reach the step limit. Above
# _CHEAP_STATES states a point costs more, so fewer runs are allowed.
_MOST_RUNS, _FEWEST_RUNS, _CHEAP_STATES = 10, 2, 20
_TOO_MANY = (
    "The model has more branches than can be traced, so some are missing. Narrow the window, or "
    "study fewer strains or patches at a time."
)

# Relative distances from a branch point at which to start the new branch, in order of preference.
_DISTANCES = (1e-7, 1e-9, 1e-11, 1e-13, 1e-6, 1e-5, 1e-4, 1e-3)
_CROSSING_STEPS = (1e-2, 1e-3, 1e-4)


class BranchSet:
    """This fills the problem's track, from which it discards whatever was traced before."""

    def __init__(
        self, problem: Problem, reach: Reach, window: Window | None, infect: bool = True
    ) -> None:
        self.problem, self.reach, self._infect = problem, reach, infect
        self.curves: list[TracedCurve] = []
        self.invasions: dict[int, Invasion] = {}
        self.crossing_kinds: dict[int, str] = {}
        self.doubts: list[Doubt] = []
        self._unexplored: deque[TracedCurve] = deque()
        self._switches = self._wasted_points = 0
        runs = max(_MOST_RUNS * min(_CHEAP_STATES / problem.size, 1.0) ** 2, _FEWEST_RUNS)
        self._most_points = min(runs * problem.limits.max_points, len(problem.track.points) - 2)
        self.is_full = False
        self.search: str | None = None  # which search for separate branches has been made
        set_axis(problem.limits, problem.size, reach, window)
        confine_stability(problem, reach, window)
        if problem.domain.turns:
            confine_angles(problem)
        problem.track.count = 0
        if infect:
            use_unrolled(problem.solver)

    def grow_from(self, points: np.ndarray, searched: bool = False) -> list[int]:
        """Trace all that is connected to these equilibria.

        Return, for each new set of connected branches, how many of the points lie on it.
        """
        solver, track, hits = self.problem.solver, self.problem.track, []
        pending = not_yet_traced(solver, track, self.problem.domain.wrapped(points))
        while len(pending) and self._has_room():
            known, count = len(self.curves), len(pending)
            self._follow(pending[0], least_slope=tolerances.STEEP_SEED if searched else 0.0)
            while self._unexplored and self._has_room():
                self._explore(self._unexplored.popleft())
            pending = pending[1:]
            if len(self.curves) > known:
                pending = not_yet_traced(solver, track, pending) if len(pending) else pending
                hits.append(count - len(pending))
        return hits

    def _has_room(self) -> bool:
        is_small = len(self.curves) < MAX_BRANCHES and self._switches < _MOST_SWITCHES
        if is_small and self.problem.track.count + self._wasted_points < self._most_points:
            return True
        self.problem.warn(Code.SEARCH_INCOMPLETE, _TOO_MANY)
        self.is_full = True
        return False

    def doubt(self, cause: Cause, row: int) -> None:
        self.doubts.append(Doubt(cause, self.problem.track.points[row].copy()))

    def _follow(
        self, x: np.ndarray, across: np.ndarray | None = None, least_slope: float = 0.0
    ) -> None:
        solver, track, known = self.problem.solver, self.problem.track, self.problem.track.count
        if not (traced := trace_through(self.problem.linearisation, track, x, across, least_slope)):
            return
        if (curve := without_retraced(solver, track, traced, known)) is None:
            self._wasted_points += len(traced.rows)
        else:
            self._add(curve, known)

    def _add(self, traced: TracedCurve, start: int) -> None:
        problem, points = self.problem, self.problem.track.points
        curve = gate.checked(problem, traced, start)
        if curve is not None and problem.domain.turns:
            curve = within_one_turn(problem, curve)
        if curve is None:
            return
        rows, (first, last) = curve.rows, curve.ends
        curve.find_special_rows(problem.track)
        curve.ends = (self._judge(first, rows[0]), self._judge(last, rows[-1]))
        curve.disease_free = problem.epidemic and not problem.has_infection(
            points[rows[len(rows) // 2]]
        )
        self.curves.append(curve)
        self._unexplored.append(curve)

    def _judge(self, stop: Stop, row: int) -> Stop:
        if stop not in FAILURES:
            return stop
        if self.reach.is_far(self.problem.track.points[row, -1]):
            return Stop.LEFT_WINDOW
        self.doubt(Cause[stop.name], row)
        return stop

    def _explore(self, curve: TracedCurve) -> None:
        problem, track = self.problem, self.problem.track
        switches: dict[int, Callable[[int], bool]]
        switches = {Mark.INVASION: self._invade, Mark.CROSSING: self._cross}
        for row in curve.special_rows:
            switch = switches.get(track.marks.item(row))
            if switch is None or problem.is_negative(track.points[row]) or not self._has_room():
                continue
            self._switches += 1
            if not switch(row) and not self.reach.is_far(track.points[row, -1]):
                self.doubt(Cause.NO_SWITCH, row)
        for stop, row in zip(curve.ends, (curve.rows[0], curve.rows[-1]), strict=True):
            # A run that lands on a junction has found the branch below it.
            if stop == Stop.MET_BRANCH and track.lengths[row] == 0.0:
                for x in not_yet_traced(problem.solver, track, track.points[row]):
                    self._follow(x)
            elif stop == Stop.FULL_TURN:
                for x in not_yet_traced(problem.solver, track, other_end(problem, row)):
                    self._follow(x, track.tangents[row].copy())

    def _invade(self, row: int) -> bool:
        problem, track = self.problem, self.problem.track
        x, invader = track.points[row].copy(), track.details.item(row)
        invasion = invasion_at(problem, x, track.tangents[row], invader)
        if invasion is NoInvasion.DRAINS_ZERO_STATES:
            # As with a proportion above 1: what leaves this point has negative states.
            problem.note(
                Code.NEGATIVE_STATES,
                f"At {problem.vary} = {x[-1]:.6g} the equations take from states that are zero, as "
                "a negative rate would. The change of stability there is not reported.",
            )
            track.marks[row] = Mark.REGULAR
            return True
        if isinstance(invasion, NoInvasion):
            return False
        self.invasions[row] = invasion
        if not self._infect and invader in problem.infected_indices:
            return True
        # What spills over into a strain that already grows here leads only to negative states.
        return self._leave(invasion) or bool((invasion.right[x == 0.0] < 0.0).any())

    def _leave(self, invasion: Invasion) -> bool:
        """Start near enough that no fold lies behind, and far enough that the slope is clear."""
        problem, track, best = self.problem, self.problem.track, None
        lean = 0.0 if invasion.is_degenerate else -invasion.a * invasion.b
        across = np.zeros(problem.size + 1)
        across[invasion.invader] = 1.0
        for distance in _DISTANCES:
            if (x := point_beside(problem, invasion, distance)) is None:
                continue
            if not len(not_yet_traced(problem.solver, track, x)):
                self._join(invasion)
                return True
            if self._follow_from(invasion, x, across, lean):
                return True
            start = problem.correct(x, across)
            if start and (best is None or abs(start.turning) > abs(best.turning)):
                best = start
        return best is not None and self._follow_from(invasion, best.x, best.tangent)

    def _follow_from(
        self, invasion: Invasion, x: np.ndarray, across: np.ndarray, lean: float | None = None
    ) -> bool:
        problem, first = self.problem, self.problem.track.count
        if traced := trace_from_junction(
            problem.linearisation, problem.track, invasion.x, x, across, lean
        ):
            self._add(traced, first)
        return traced is not None

    def _join(self, invasion: Invasion) -> None:
        """Move each landing beside an invasion onto that very point.

        A run's landing is extrapolated, and the overlap could pass for bistability.
        """
        track, x = self.problem.track, invasion.x
        distance = tolerances.SAME_POINT * (np.abs(x) + self.problem.limits.floor)
        for row in np.flatnonzero(track.marks[: track.count] == Mark.JUNCTION.value).tolist():
            landed = track.lengths[row] == 0.0 and track.points[row - 1, invasion.invader] != 0.0
            if landed and (np.abs(track.points[row] - x) <= distance).all():
                track.points[row] = x

    def _cross(self, row: int) -> bool:
        problem, track = self.problem, self.problem.track
        self.crossing_kinds[row] = "degenerate"
        crossing = refine_crossing(problem.local(track.points[row]), track.tangents[row])
        if crossing is None or not gate.is_equilibrium(problem, crossing.x):
            return False
        track.points[row], track.errors[row] = crossing.x, crossing.error
        self.crossing_kinds[row] = crossing.kind
        direction = crossing.other_tangent * np.hypot(crossing.x, problem.limits.floor)
        for step in _CROSSING_STEPS:
            start = problem.correct(crossing.x + step * direction, crossing.other_tangent)
            if start and start.tangent @ crossing.other_tangent > 0.9:
                if not start.turning and self.reach.is_far(crossing.x[-1]):
                    return True  # This is the continuum that a rate of zero leaves.
                for x in not_yet_traced(problem.solver, track, start.x):
                    self._follow(x, start.tangent)
                return True
        return False
