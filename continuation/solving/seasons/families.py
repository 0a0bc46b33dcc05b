"""Families of periodic solutions, which start at a threshold or at any one solution."""

from dataclasses import dataclass, replace

import numpy as np

from continuation.engine.records import Stop
from continuation.solving.orbits.births import Birth
from continuation.solving.orbits.families import Families
from continuation.solving.orbits.family import Family
from continuation.solving.orbits.homoclinics import SingularPoints
from continuation.solving.orbits.samples import Orbits, Samples, kind_of
from continuation.solving.orbits.solver import OrbitSolver
from continuation.solving.problem import Problem
from continuation.solving.seasons.direction import Onset
from continuation.solving.seasons.solutions import solved
from continuation.solving.window import Window

# The first solution is sought at a hundredth of this share of the way to where the start bends.
_FIRST = 1e-3


@dataclass(frozen=True, eq=False)
class Invasion(Birth):
    """At a threshold, where `at` is disease-free."""

    def miss(self, end: Samples, floor: float) -> float:
        present = self.at.states.max(axis=1) > 0.0
        is_faint = end.means[~present] <= 1e2 * np.abs(self.change[~present]).max(axis=1)
        without = replace(end, states=end.states * present[:, None])
        return super().miss(without, floor) if is_faint.all() else np.inf


def invasion(onset: Onset) -> Invasion:
    """Its change is small beside the uninfected states, and moves R0 only a little."""
    x, mode = onset.orbit.states, onset.mode
    present = (x > 0.0).all(axis=1)
    bending = max(
        abs(onset.a / onset.contagion), np.abs(mode[present] / x[present]).max(initial=0.0)
    )
    return Invasion("met_branch", onset.orbit, _FIRST * mode / (bending or 1.0))


class ForcedFamilies(Families):
    """They are followed across `span`, and drawn finely in `window`."""

    def __init__(self, problem: Problem, window: Window, span: Window, subharmonics: bool) -> None:
        super().__init__(problem, window, [], SingularPoints([], []))
        self._span, self._subharmonics = span, subharmonics
        self.left_subharmonics = False
        self._halves: list[Birth] = []

    def _wants(self, birth: Birth) -> bool:
        if birth.reason == "period_doubling" and not self._subharmonics:
            self.left_subharmonics = True
            return False
        return kind_of(self._problem, birth.guess(1.0).states) != "disease_free"

    def _is_traced(self, solver: OrbitSolver, birth: Birth) -> bool:
        return birth not in self._halves and super()._is_traced(solver, birth)

    def _holds(self, family: Family, orbit: Samples) -> bool:
        """Solved for at the orbit's value, from the rows on each side of it."""
        if round(family.birth.at.period) != round(orbit.period):
            return False
        sides = family.parameter - orbit.parameters[0]
        for row in np.flatnonzero(sides[1:] * sides[:-1] <= 0.0).tolist():
            for k in sorted((row, row + 1), key=lambda each: abs(sides[each])):
                other = solved(self._problem, family.orbits.one(k, *orbit.parameters))
                if other and other.is_shift_of(orbit):
                    return True
        return False

    def pass_through(self, orbit: Samples) -> None:
        """Add the family of this solution, unless it is known."""
        if any(self._holds(each, orbit) for each in self.found):
            return
        zero = np.zeros_like(orbit.states)
        self._halves = births = [Birth("met_branch", orbit, zero, side=side) for side in (-1, 1)]
        known = len(self.found)
        self.follow(births[:1])
        if len(self.found) > known and self.found[known].stop == Stop.CLOSED:
            self.found[known] = _joined(None, self.found[known])
            return
        self.follow(births[1:])
        halves = [each for each in self.found if each.birth in births]
        if len(halves) == 2:
            self.found.remove(halves[0])
        if halves:
            first = halves[0] if len(halves) == 2 else None
            self.found[self.found.index(halves[-1])] = _joined(first, halves[-1])


def _joined(first: Family | None, second: Family) -> Family:
    """Two halves that start at one solution, which is as stable as its neighbours."""
    stable = np.append(second.stable[1], second.stable[1:])
    if first is None:
        start = "closed" if second.stop == Stop.CLOSED else "left_window"
        return replace(second, stable=stable, start_reason=start)
    back = len(first.stable) - 1
    rows = [(first, k) for k in range(back, 0, -1)] + [(second, k) for k in range(len(stable))]
    orbits = [family.orbits.one(k) for family, k in rows]
    return replace(
        second,
        start_reason=first.stop_reason,
        summaries=np.vstack([first.summaries[:0:-1], second.summaries]),
        stable=np.append(first.stable[:0:-1], stable),
        orbits=Orbits(
            starts=np.cumsum([0, *(len(each.time) for each in orbits)]),
            time=np.concatenate([each.time for each in orbits]),
            states=np.hstack([each.states for each in orbits]),
            minimum=np.hstack([first.orbits.minimum[:, :0:-1], second.orbits.minimum]),
            maximum=np.hstack([first.orbits.maximum[:, :0:-1], second.orbits.maximum]),
        ),
        special=[
            *(replace(each, row=back - each.row) for each in first.special),
            *(replace(each, row=back + each.row) for each in second.special),
        ],
    )
