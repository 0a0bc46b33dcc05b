"""Every family of orbits that is connected to a Hopf point or a given orbit, each traced once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from continuation import tolerances
from continuation.engine.records import Stop
from continuation.solving.orbits.births import Birth, birth_along, first_orbit, hopf_births
from continuation.solving.orbits.family import Family, follow_family, joined
from continuation.solving.orbits.homoclinics import SingularPoints
from continuation.solving.orbits.kinds import CROSSING
from continuation.solving.orbits.pitchforks import Changeover
from continuation.solving.orbits.samples import Samples, is_same_orbit
from continuation.solving.orbits.solver import MOST_STATES, OrbitSolver, solved
from continuation.solving.problem import Problem
from continuation.solving.window import FAR, Reach, Window, set_axis

# For all families together: operations on lanes, numbers that are kept, and how many.
_MOST_WORK, _MOST_NUMBERS, _MOST_FAMILIES = 1e10, 5_000_000, 60
# A family is followed this factor beyond the window and its birth, in case it turns back.
# One from a Hopf point may then take some more steps, however long.
_NEAR, _FAR_STEPS, _TOWARDS_ZERO = 1.2, 80, 1e-6
_LEAST_STEP, _BESIDE = 0.05, 1e-4
# Relative to the parameter. Too near, the equations are all but singular.
_PAST_PITCHFORK, _FURTHER_STARTS = (1e-3, 1e-2, 1e-4), 3
_CLEAR = 1e-2
# Whether a known family holds an orbit takes a solve, so it is first asked of every so many.
_STRIDE = 8


class Shortfall(Enum):
    """This says why a family is unfinished."""

    NO_START = "it could not be started, as may happen where the bifurcation is degenerate"
    NO_CONVERGENCE = "Newton's method failed. Check that the rates are smooth and defined there"
    STEP_LIMIT = "it takes more work than one family may have. A narrower window needs less"
    TOO_SHARP = "its orbits have sharper parts than the finest mesh resolves"
    EXTINCT = "it goes on without end at one value of the parameter"
    LEFT_ORTHANT = "a state reaches zero on its orbits, as nearly as the mesh can tell"
    INFINITE_PERIOD = "its period grows without bound, at no equilibrium that was found"
    CROSSED = "another family crosses there, and with delays that one is not followed"
    TOO_MANY = "there are more families than can be traced. A narrower window has fewer"
    TOO_LARGE = f"orbits are followed for at most {MOST_STATES} states"


@dataclass(frozen=True)
class Unfinished:
    """`value` is where a family stopped."""

    cause: Shortfall
    value: float
    birth: Birth


class Families:
    """`hopfs` are equilibria. What is born inside the window is followed first."""

    def __init__(
        self,
        problem: Problem,
        window: Window,
        hopfs: Sequence[np.ndarray],
        singular: SingularPoints,
        span: Window | None = None,
    ) -> None:
        self._problem, self._window, self._singular = problem, window, singular
        self._span = span or window
        self._floor = problem.limits.floor.item(-1)
        self.found: list[Family] = []
        self.unfinished: list[Unfinished] = []
        self._work = self._numbers = 0.0
        self._halves: list[Birth] = []
        self._parents: list[Birth] = []
        # A family that nears a threshold may yet turn back to a Hopf point beside it.
        values = (x.item(-1) for x in singular.crossings)
        self._thresholds = np.array(
            [v for v in values if all(abs(x[-1] - v) > _BESIDE * abs(v) for x in hopfs)], float
        )
        self.follow(self._births(hopfs))

    def _births(self, hopfs: Sequence[np.ndarray]) -> Iterable[Birth]:
        return hopf_births(self._problem, hopfs)

    def follow(self, births: Iterable[Birth]) -> None:
        """Follow the families of these births, and all that branch off them."""
        self._waiting = list(births)
        while self._waiting:
            self._waiting.sort(
                key=lambda each: (each.reason != "hopf", not self._window.holds(each.value))
            )
            self._start(self._waiting.pop(0))
        while self._parents:
            if orbit := self._beside(self._parents.pop()):
                self.pass_through(orbit)

    def _start(self, birth: Birth) -> None:
        is_new = self._wants(birth) and not self._was_reached(birth)
        if is_new and (cause := self._obstacle() or self._follow(birth)):
            self.unfinished.append(Unfinished(cause, birth.value, birth))

    def _beside(self, pitchfork: Birth) -> Samples | None:
        """Return an orbit of the symmetric family, on the side where it is alone."""
        for orbit in self._symmetric_orbits(pitchfork):
            if self._keeps_symmetry(orbit, pitchfork):
                return orbit
        self.unfinished.append(Unfinished(Shortfall.NO_START, pitchfork.value, pitchfork))
        return None

    def _symmetric_orbits(self, pitchfork: Birth) -> Iterator[Samples]:
        """Yield one just past the pitchfork, and then some further along its family."""
        unit = pitchfork.side * np.hypot(pitchfork.value, self._floor)
        values = (pitchfork.value + step * unit for step in _PAST_PITCHFORK)
        tries = (solved(self._problem, replace(pitchfork.at, parameters=(x,))) for x in values)
        if not (first := next(filter(None, tries), None)):
            return
        yield first
        if away := self._traced(birth_along(first, pitchfork.side)):
            for row in range(self._first_clear_row(away), len(away.stable))[:_FURTHER_STARTS]:
                if orbit := solved(self._problem, away.orbits.one(row, away.parameter.item(row))):
                    yield orbit

    def _keeps_symmetry(self, orbit: Samples, pitchfork: Birth) -> bool:
        """Return whether the orbit's family is known, or is followed straight through a pitchfork.

        The mesh is not symmetric, so a step that ends very near it may turn into one of the halves.
        """
        if any(self._holds(each, orbit) for each in self.found):
            return True
        family = self._traced(birth_along(orbit, -pitchfork.side))
        if family is None:
            return False
        values = family.parameter[[each.row for each in family.special if each.kind == CROSSING]]
        near = _CLEAR * np.hypot(pitchfork.value, self._floor)
        return bool((np.abs(values - pitchfork.value) < near).any())

    def _wants(self, birth: Birth) -> bool:
        return True

    def _was_reached(self, birth: Birth) -> bool:
        """Return whether a known family ends at this birth.

        A family may end at a doubling of another that is found only later, or found again.
        """
        for family in self.found if birth.reason == "period_doubling" else ():
            is_open = family.stop == Stop.MET_BRANCH and family.end is None
            if is_open and birth.miss(family.last, self._floor) < 1:
                family.end = birth
                return True
            ends = (each for each in (family.birth, family.end) if isinstance(each, Birth))
            if any(birth.miss(each.at, self._floor) < tolerances.SAME_BIRTH for each in ends):
                return True
        return False

    def _traced(self, birth: Birth, changeover: Changeover | None = None) -> Family | None:
        problem = self._problem
        solver = OrbitSolver(problem, birth.guess(1e-3), [problem.system.varied], [self._floor])
        self._confine(solver, birth)
        if not (first := first_orbit(solver, birth)):
            return None
        family = follow_family(
            solver, birth, first, self._open_births(), self._singular, changeover
        )
        self._work += solver.collocation.work
        return family if family.is_finished or len(family.stable) > 2 else None

    def _open_births(self) -> list[Birth]:
        """Return those at which a new family may end."""
        unstarted = [each.birth for each in self.unfinished if each.cause is Shortfall.NO_START]
        open_ended = [
            each.birth for each in self.found if not each.end and each.stop != Stop.CLOSED
        ]
        return [*self._waiting, *unstarted, *open_ended]

    def _follow(self, birth: Birth) -> Shortfall | None:
        """Return the cause if the family cannot be started."""
        family = self._traced(birth)
        if family and (changeover := self._changeover(family)):
            # Comparing orbits has used the workspace in which the family was.
            family = self._traced(birth, changeover)
        if not family:
            return Shortfall.NO_START
        may_repeat = birth.reason != "period_doubling" and birth not in self._halves
        # Beside a branch point, the orbit to compare with may not be solved.
        rows = range(len(family.stable))[self._first_clear_row(family) :: _STRIDE][:2]
        trials = [(row, self.found) for row in rows]
        # Noise may split one branch point in two, whose families are told apart only further on.
        twins = [each for each in self.found if birth.miss(each.birth.at, self._floor) < 1]
        trials += [(len(family.stable) * k // 4, twins) for k in (1, 2)]
        holders = filter(None, (self._holder(family, *each) for each in trials))
        if may_repeat and (original := next(holders, None)):
            # A start that fell back on the family which it should leave has found nothing.
            return Shortfall.NO_START if birth in original.offspring else None
        # One that was cut short on its way here is a part of this family.
        for part in [each for each in self.found if each.birth is family.end]:
            self.found.remove(part)
            self._waiting = [each for each in self._waiting if each not in part.offspring]
        self.found.append(family)
        self._parents += filter(None, [family.parent])
        self._numbers += family.orbits.states.size
        self._waiting = [
            each for each in self._waiting if each is not family.end
        ] + family.offspring
        self.unfinished = [each for each in self.unfinished if each.birth is not family.end]
        if not family.is_finished:
            cause = Shortfall[family.stop.name]
            self.unfinished.append(Unfinished(cause, family.parameter.item(-1), birth))
        return None

    def _obstacle(self) -> Shortfall | None:
        if self._problem.size > MOST_STATES:
            return Shortfall.TOO_LARGE
        is_spent = self._work > _MOST_WORK or self._numbers > _MOST_NUMBERS
        return Shortfall.TOO_MANY if is_spent or len(self.found) >= _MOST_FAMILIES else None

    def _reach(self, birth: Birth, factor: float = _NEAR) -> Reach:
        low, high = min(self._span.low, birth.value), max(self._span.high, birth.value)
        if self._floor:
            width = max(high - low, abs(low), abs(high))
            near, far = ((low - k * width, high + k * width) for k in (factor - 1, FAR))
        else:
            near, far = ((low / k or _TOWARDS_ZERO * birth.value, high * k) for k in (factor, FAR))
        return Reach(*far, near, self._floor)

    @property
    def _max_step(self) -> float:
        return max(self._problem.limits.max_step, _LEAST_STEP)

    def _confine(self, solver: OrbitSolver, birth: Birth) -> None:
        reach = self._reach(birth)
        set_axis(solver.limits, solver.parameter, reach, self._window)
        solver.collocation.near_low, solver.collocation.near_high = reach.core
        solver.collocation.thresholds = self._thresholds
        solver.collocation.far_steps = _FAR_STEPS if birth.reason == "hopf" else 0
        solver.limits.max_step = self._max_step

    def _first_clear_row(self, family: Family) -> int:
        """Near its branch point, a family cannot be told from the one that it leaves."""
        values, middle = family.parameter, len(family.stable) // 2
        is_clear = np.abs(values - values[0]) > _CLEAR * np.hypot(values[0], self._floor)
        return min(int(is_clear.argmax()) or middle, middle)

    def _holder(self, family: Family, row: int, among: Sequence[Family]) -> Family | None:
        orbit = family.orbits.one(row, family.parameter.item(row))
        return next((each for each in among if self._holds(each, orbit)), None)

    def _changeover(self, family: Family) -> Changeover | None:
        """Return where a family is seen to run along a known one that has pitchforks."""
        parents = [each for each in self.found if any(x.is_half for x in each.offspring)]
        own = self._first_clear_row(family)
        if not parents or self._holder(family, own, parents):
            return None
        for row in range(own + _STRIDE, len(family.stable) - _STRIDE, _STRIDE):
            if parent := self._holder(family, row, parents):
                halves = [each for each in parent.offspring if each.is_half]
                return Changeover(family.summaries[row], halves)
        return None

    def has_stable_orbit(self) -> bool:
        """Return whether a family is stable at the problem's own value, where each has a row."""
        value = self._problem.value
        return any(each.stable[each.parameter == value].any() for each in self.found)

    def _holds(self, family: Family, orbit: Samples) -> bool:
        """Return whether a family holds an orbit, by solving for it from the rows on each side."""
        is_forced, sides = self._problem.forcing, family.parameter - orbit.parameters[0]
        if is_forced and round(family.birth.at.period) != round(orbit.period):
            return False
        if (family.orbits.states.any(axis=1) != orbit.states.any(axis=1)).any():
            return False
        for row in np.flatnonzero(sides[1:] * sides[:-1] <= 0.0).tolist():
            for k in sorted((row, row + 1), key=lambda each: abs(sides[each])):
                other = solved(self._problem, family.orbits.one(k, *orbit.parameters))
                if other and is_same_orbit(self._problem, other, orbit):
                    return True
        return False

    def _halved(self, family: Family) -> Samples | None:
        """Return an orbit of the family at whose doubling this one ends, unless that is known."""
        if family.end or family.stop_reason != "period_doubling" or self._problem.forcing:
            return None
        last = family.last
        half = last.at(np.linspace(0.0, last.period / 2, len(last.widths) + 1))
        # A doubling at the very start of a family would not be seen.
        (value,), side = last.parameters, np.sign(last.parameters[0] - family.parameter[0])
        beyond = value + side * _CLEAR * np.hypot(value, self._floor)
        return solved(self._problem, replace(half, parameters=(beyond,)))

    def pass_through(self, orbit: Samples) -> bool:
        """Add the family of this orbit, and return True, unless it is known."""
        if any(self._holds(each, orbit) for each in self.found):
            return False
        births = [birth_along(orbit, side) for side in (-1, 1)]
        self._halves += births
        halves: list[Family] = []
        # Both halves come before what branches off either, which may lead back to the other.
        waiting, self._waiting = self._waiting, []
        for birth in births:
            if not any(each.stop == Stop.CLOSED for each in halves):
                self._start(birth)
                halves = [each for each in self.found if each.birth in births]
        for half in halves:
            if shorter := self._halved(half):
                self.pass_through(shorter)
        if halves:
            first = self.found.pop(self.found.index(halves[0])) if halves[1:] else None
            self.found[self.found.index(halves[-1])] = joined(first, halves[-1])
        self.follow([*waiting, *self._waiting])
        return True
