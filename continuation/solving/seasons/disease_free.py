"""The periodic disease-free state, and R0 there (Bacaër and Guernaoui 2006; Wang and Zhao 2008).

R0 is the number by which new infections must be divided for infection neither to grow nor to
shrink over a period.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

import numpy as np

from continuation.engine.orbits.gauss import SAMPLES, WEIGHTS
from continuation.equations import graph
from continuation.equations.accuracy import zero_beats_infinity
from continuation.equations.derivatives import jacobian
from continuation.equations.graph import Node
from continuation.equations.kernels import kernels_of
from continuation.equations.piecewise import switched
from continuation.equations.vector_field import VectorField
from continuation.errors import InputError, NoDiseaseFreeState, NumericsError
from continuation.model.model import Model
from continuation.results.orbits import BoundedOrbit
from continuation.solving import options
from continuation.solving.compiled.growth import growth_over_period
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solver import OrbitSolver
from continuation.solving.problem import pose_any
from continuation.solving.seasons.runs import fates
from continuation.solving.seasons.solutions import (
    along,
    constant,
    forcing_of,
    require_totals_kept,
)
from continuation.solving.threshold.disease_free import UNSTABLE
from continuation.solving.threshold.free_branch import DiseaseFreeBranch
from continuation.structure.season_mesh import subdivided

# Two meshes, one twice as fine as the other, agree so well; or at the finest, well enough.
_AGREEMENT, _ROUGH, _USELESS = 3e-9, 1e-7, 1e-3
_SEED, _PERIODS, _NEUTRAL = 1e-3, 200, 1e-12
NEGATIVE = (
    "For part of the period F has a negative entry, or V a positive one off its diagonal, so R0 "
    "may not be a threshold. Check that no amplitude makes a rate negative."
)


@lru_cache(maxsize=64)
def slopes_of(field: VectorField, columns: tuple[int, ...]) -> list[Node]:
    """The Jacobian in these states, by rows."""
    rows = jacobian(switched(field.rates))
    return zero_beats_infinity([row.get(j, graph.ZERO) for row in rows for j in columns])


class PeriodicState:
    """`mean` is of the mean rates, in a problem that varies nothing. `number` refines `orbit`."""

    def __init__(self, mean: DiseaseFreeBranch) -> None:
        self.mean, self.problem = mean, mean.problem
        problem, forcing, splits = (
            mean.problem,
            forcing_of(mean.problem),
            mean.reproduction.decomposition.splits,
        )
        require_totals_kept(problem, mean.continuum)
        rates = list(problem.vector_field.rates)
        for i, (new, rest) in zip(problem.infected_indices, splits, strict=True):
            rates[i] = forcing.waves.contagion * new - rest
        self._kernel = kernels_of(forcing.field_of(rates)).field_on_lanes
        self.sides = forcing.field_of([part for side in zip(*splits, strict=True) for part in side])
        self.orbit, self.is_stable = self._find()
        self._coarsest = self._label, self.orbit
        if not self.is_stable:
            problem.warn(UNSTABLE)
        self.signs_are_right = self._has_right_signs()
        if not self.signs_are_right:
            problem.warn(NEGATIVE)

    def _solver_at(self, guess: Samples) -> OrbitSolver:
        """Without new infections, so that the equations are regular even at R0 = 1."""
        contagion = forcing_of(self.problem).waves.contagion.index
        solver = OrbitSolver(self.problem, guess, [contagion], [1.0])
        solver.field.kernel = self._kernel
        solver.load(replace(guess, parameters=(0.0,)))
        solver.hold(solver.parameter)
        return solver

    def _growth(self, among: np.ndarray, contagion: float) -> float:
        return growth_over_period(self._solver.solver, self._solver.collocation, among, contagion)

    def _coordinates(self, states: Iterable[int]) -> np.ndarray:
        wanted = set(states)
        return np.array([k for k, i in enumerate(self._solver.field.states) if i in wanted], int)

    def _guesses(self) -> Iterator[Samples]:
        problem, x = self.problem, self.mean.disease_free[:-1]
        yield constant(problem, x, 0.0)
        seeded = np.where((x > 0.0) | ~problem.system.subspace, x, _SEED * (x.max() or 1.0))
        for start in (x, seeded) if (seeded != x).any() else (x,):
            yield from fates(problem, start[None], problem.value, 1, _PERIODS).guesses

    def _find(self) -> tuple[Samples, bool]:
        unstable = []
        for guess in self._guesses():
            self._solver = solver = self._solver_at(guess)
            if solver.solve():
                self._label = solver.keep()
                orbit = solver.samples(self._label)
                others = self._coordinates(np.flatnonzero(self.problem.system.subspace))
                if not len(others) or self._growth(others, 0.0) < _NEUTRAL:
                    return orbit, True
                unstable.append(orbit)
        if not unstable:
            raise NoDiseaseFreeState(
                "found no periodic disease-free state, from the mean rates or by integrating. "
                "Check that no amplitude makes a rate negative, and that the population settles"
            )
        self._solver = self._solver_at(unstable[0])
        self._label = self._solver.keep()
        return unstable[0], False

    def _has_right_signs(self) -> bool:
        infected, orbit = self.problem.infected_indices, self.orbit
        inside = np.arange(len(orbit.time)) % SAMPLES > 0
        entries = along(
            self.problem,
            slopes_of(self.sides, infected),
            orbit.states[:, inside],
            orbit.time[inside],
        )
        new, transfers = entries.reshape(2, len(infected), len(infected), -1)
        feeds = -transfers[~np.eye(len(infected), dtype=bool)]
        return not any(
            (each < -1e-12 * np.abs(each).max(initial=0.0)).any() for each in (new, feeds)
        )

    def means(self) -> np.ndarray:
        weights = np.outer(self.orbit.widths, WEIGHTS).ravel()
        first = self.orbit.states[:, 0]
        return first + (self.orbit.states[:, :-1] - first[:, None]) @ weights

    def envelope(self) -> BoundedOrbit:
        """In the model's own time."""
        problem, orbits = self.problem, self._solver.unpack([self._label])
        period = forcing_of(problem).season.period
        return BoundedOrbit(
            period=period,
            time=orbits.time * period,
            states=dict(zip(problem.model.states, orbits.states, strict=True)),
            minimum=problem.state_of(orbits.minimum[:, 0]),
            maximum=problem.state_of(orbits.maximum[:, 0]),
        )

    def number(self, states: Sequence[int] | None = None) -> float:
        """Of the infected `states`, by default all. The mesh is halved until it agrees."""
        among = self._coordinates(self.problem.infected_indices if states is None else states)
        self._label, self.orbit = self._coarsest
        self._solver.recall(self._label)
        if not self._growth(among, 0.0) < 0.0:
            raise InputError(
                "R0 is undefined: without new infections the infected states do not die out over "
                "a period. Check that each has an outflow"
            )
        contagion, error = self._root(among, 1 / (self.mean.reproduction.number or 1.0), 0.2), 1.0
        while contagion < math.inf and error > _AGREEMENT and self._halve():
            before, contagion = contagion, self._root(among, contagion, 1e-6)
            error = abs(contagion / before - 1)
        if contagion < math.inf and error > _USELESS:
            raise NumericsError(
                "the seasonal R0 does not settle on the finest mesh that there is room for; the "
                "model has too many states, or rates far faster than its seasons"
            )
        if contagion < math.inf and error > _ROUGH:
            self.problem.warn(
                f"The seasonal R0 may be wrong by {error:.0e} of itself: the model has rates "
                "far faster than its seasons."
            )
        return 1 / contagion

    def _halve(self) -> bool:
        solver, nodes = self._solver, subdivided(self.orbit.time[::SAMPLES], 2)
        if len(nodes) - 1 > solver.collocation.widths.size:
            return False
        solver.load(self.orbit.at(nodes))
        if not solver.correct():
            return False
        self._label = solver.keep()
        self.orbit = solver.samples(self._label)
        return True

    def _root(self, among: np.ndarray, guess: float, width: float) -> float:
        """Growth rises with the factor of the new infections. Infinite if it never reaches 0."""
        from scipy.optimize import brentq

        growth = lru_cache(maxsize=None)(lambda contagion: self._growth(among, contagion))
        near, sign = guess, 1 if growth(guess) < 0.0 else -1
        while 1e-200 < (far := near * (1 + width) ** sign) < 1e200:
            if not (growth(near) * growth(far) > 0.0):
                if math.isnan(growth(near) * growth(far)):
                    raise NumericsError("R0 is undefined: a rate is, at some time of the period")
                return float(brentq(growth, near, far, xtol=1e-300, rtol=2e-14))
            near, width = far, min(8 * width, 1e6)
        return math.inf


@contextmanager
def periodic_state(model: Model, free: Iterable[str] = ()) -> Iterator[PeriodicState]:
    with pose_any(model, None, free) as problem:
        if problem.forcing is None:
            raise InputError("the equations do not repeat at these values")
        yield PeriodicState(DiseaseFreeBranch(problem, options.state_name(problem.model)))


def seasonal_r0(model: Model, free: Iterable[str] = ()) -> float:
    """Only where it is beyond doubt."""
    with periodic_state(model, free) as state:
        if not state.signs_are_right:
            raise InputError("a rate is negative for part of the period")
        return state.number()
