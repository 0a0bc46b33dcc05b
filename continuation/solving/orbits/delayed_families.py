"""The families of orbits of a model with delays: where they are born, and how they end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from continuation import tolerances
from continuation.engine.records import Stop
from continuation.solving.branches.hopf import critical_frequency
from continuation.solving.floors import FLOOR
from continuation.solving.orbits.births import Birth
from continuation.solving.orbits.delayed.floquet import doubling_mode
from continuation.solving.orbits.delayed.mesh import Mesh
from continuation.solving.orbits.delayed.solver import Collocated, DelayedOrbitSolver
from continuation.solving.orbits.delayed.stepping import Row, Stepper, logarithms
from continuation.solving.orbits.families import Families, Shortfall, Unfinished
from continuation.solving.orbits.family import Family
from continuation.solving.orbits.homoclinics import Connection, connection
from continuation.solving.orbits.kinds import CROSSING, DOUBLING
from continuation.solving.orbits.pitchforks import Changeover
from continuation.solving.orbits.samples import Samples, is_same_orbit
from continuation.solving.orbits.special import MOST_DOUBLINGS, REPELLING, SpecialOrbit

_DISTANCES, _BESIDE = (3e-3, 1e-3, 1e-4), 1e-5
# An orbit costs far more than without delays, so a family is followed less far beyond the window.
_NEAR = 1.05
# A family may end at a homoclinic orbit if its parameter moves this little with its period.
_SETTLING = 1e-3
# An unknown costs about as much as so many of the compiled collocation's operations.
_OPERATIONS = 1500.0
# A mode that shrinks by less than this logarithm in a period may come to be unstable.
_LASTING = 1.0


class DelayedFamilies(Families):
    @cached_property
    def _frequencies(self) -> dict[float, float]:
        """By the value at a birth: the frequency of the fastest mode that meshes must resolve."""
        return {}

    def _births(self, hopfs: Sequence[np.ndarray]) -> Iterator[Birth]:
        problem = self._problem
        for x in hopfs:
            point = problem.correct(x)
            if not (point and (frequency := critical_frequency(point.eigenvalues))):
                continue
            period, roots = 2 * np.pi / frequency, point.eigenvalues
            lasting = roots.imag[roots.real * period > -_LASTING]
            self._frequencies[x.item(-1)] = lasting.max()
            local, time = problem.local(x), np.linspace(0.0, period, 73)
            mode = local.eigenvectors(frequency)[0]
            # A state that may be negative is scaled by its floor here, but not in an orbit.
            sizes = np.hypot(x, problem.limits.floor / FLOOR)[local.states]
            mode *= local.scale[:-1] / np.abs(mode * local.scale[:-1] / sizes).max()
            change = np.zeros((problem.size, len(time)))
            change[local.states] = np.outer(mode, np.exp(1j * frequency * time)).real
            yield Birth("hopf", Samples(time, x[:-1, None] + 0.0 * time, (x.item(-1),)), change)

    def _first(self, solver: DelayedOrbitSolver, birth: Birth) -> Collocated | None:
        if birth.side:
            guess = solver.guess_of(birth.at)
            guess.y[-1] += birth.side * _BESIDE
            return solver.fitted(replace(guess, tangent=birth.side * guess.tangent))
        guesses = (solver.guess_of(birth.guess(each), birth.change) for each in _DISTANCES)
        return next(filter(None, map(solver.fitted, guesses)), None)

    def _traced(self, birth: Birth, changeover: Changeover | None = None) -> Family | None:
        problem, window = self._problem, self._window
        frequency = self._frequencies.get(birth.value, 0.0)
        solver = DelayedOrbitSolver(problem, birth.guess(_DISTANCES[0]), self._floor, frequency)
        if not (first := self._first(solver, birth)):
            return None
        levels = sorted({window.low, window.high, problem.value})
        near = self._reach(birth, _NEAR).core
        stepper = Stepper(solver, window, near, levels, self._max_step)

        def closes(orbit: Collocated) -> bool:
            return bool(birth.side) and is_same_orbit(problem, solver.samples(orbit), birth.at)

        stop, rows = stepper.follow(first, closes), stepper.rows
        self._work += solver.work * _OPERATIONS
        end = self._end(solver, rows[-1].orbit, stop)
        special, offspring = self._special(solver, birth, rows)
        last = [end.at] if isinstance(end, Birth) else []
        summaries = [(row.orbit.harmonic[0], np.exp(row.orbit.y[-2]), row.value) for row in rows]
        ends = [(0.0, each.period, *each.parameters) for each in (birth.at, *last)]
        family = Family(
            birth=birth,
            stop=stop,
            summaries=np.array([ends[0], *summaries, *ends[1:]]),
            stable=np.array(
                [False, *_stabilities(rows, (window.low, window.high)), *[False] * len(last)]
            ),
            orbits=solver.orbits([birth.at, *(row.orbit for row in rows), *last]),
            special=special,
            offspring=offspring,
            end=end,
            pivots=solver.coordinates.pivots.tolist(),
            start_reason=birth.reason,
            parent=None,
            can_shrink=True,
        )
        return family if family.is_finished or len(rows) > 1 else None

    def _end(
        self, solver: DelayedOrbitSolver, orbit: Collocated, stop: Stop
    ) -> Birth | Connection | None:
        last, (period, slope) = solver.samples(orbit), orbit.tangent[-2:]
        if stop == Stop.MET_BRANCH:
            misses = {x: x.miss(last, self._floor) for x in self._open_births() if not x.side}
            return min((x for x in misses if misses[x] < 1), key=misses.__getitem__, default=None)
        if stop in (Stop.LEFT_WINDOW, Stop.CLOSED) or not abs(slope) < _SETTLING * period:
            return None
        found = connection(self._problem, last, last.parameters[0], self._singular)
        # The parameter settles at least as fast as the period's reciprocal.
        error = 10 * max(abs(slope) / period, tolerances.MESH_NOISE)
        error = float(error) * solver.coordinates.unit(last.parameters[0])
        return found and replace(found, error=max(found.error, error))

    def _special(
        self, solver: DelayedOrbitSolver, birth: Birth, rows: Sequence[Row]
    ) -> tuple[list[SpecialOrbit], list[Birth]]:
        """Return a family's special orbits, and the births of the families of twice the period."""
        special, offspring = [], []
        for k, row in ((k, row) for k, row in enumerate(rows, 1) if row.kind):
            is_near_stable = logarithms(row.orbit)[0] < np.log(REPELLING)
            is_followed = row.kind != DOUBLING or (
                is_near_stable and birth.doublings < MOST_DOUBLINGS
            )
            special.append(SpecialOrbit(str(row.kind), k, row.error, bool(is_followed)))
            if row.kind == DOUBLING and is_followed:
                offspring.append(_doubled(solver, row.orbit, birth.doublings + 1))
                self._frequencies[row.value] = solver.frequency
            elif row.kind == CROSSING and is_near_stable and self._window.holds(row.value):
                self.unfinished.append(Unfinished(Shortfall.CROSSED, row.value, birth))
        return special, offspring


def _stabilities(rows: Sequence[Row], cuts: Sequence[float]) -> list[bool]:
    """Between special orbits, the greater part of the way decides.

    Beside them and the family's ends, a multiplier is within its error of the unit circle.
    """
    values = np.array([row.value for row in rows])
    parts = np.cumsum([bool(row.kind) or row.value in cuts for row in rows])
    votes = np.abs(np.diff(values, prepend=values[0])) + tolerances.TINY
    votes *= [
        -np.sign(logarithms(row.orbit)[0]) * (not row.kind and row.value not in cuts)
        for row in rows
    ]
    is_stable = np.bincount(parts, votes)[parts] > 0.0
    return [
        bool(logarithms(row.orbit)[0] < 0.0 if row.value in cuts else each) and not row.kind
        for row, each in zip(rows, is_stable, strict=True)
    ]


def _doubled(solver: DelayedOrbitSolver, orbit: Collocated, doublings: int) -> Birth:
    equations, at = solver.linearised(orbit), solver.samples(orbit)
    assert equations is not None
    mode = doubling_mode(equations)
    mode *= 1e-6 * min(orbit.ranges.max(), 1.0)
    # Sampling takes a function to be periodic, so it is given two periods.
    nodes = orbit.mesh.nodes
    twice = Collocated(
        Mesh(np.append(nodes, 1.0 + nodes[1:]) / 2),
        np.append(np.vstack([orbit.u + mode, orbit.u - mode]), orbit.y[-2:]),
        orbit.tangent,
    )
    change = 1e6 * (solver.samples(twice).states - at.twice().states)
    return Birth("period_doubling", at.twice(), change, doublings)
