"""A seasonal model's periodic solutions at its own values, subharmonics included."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from continuation import tolerances
from continuation.analysis.cycles.search import OrbitSearch
from continuation.analysis.equilibria import equilibria_in
from continuation.compiler.lanes import LANES
from continuation.diagnostics import Level, of_level
from continuation.engine.orbits.gauss import SAMPLES
from continuation.errors import EpifoldError
from continuation.solving.domain import Domain
from continuation.solving.orbits.births import Birth
from continuation.solving.orbits.samples import Samples, kind_of
from continuation.solving.orbits.solver import solved
from continuation.solving.problem import Problem
from continuation.solving.seasons.disease_free import periodic_state
from continuation.solving.seasons.families import ForcedFamilies
from continuation.solving.seasons.runs import fates, spread
from continuation.solving.seasons.solutions import (
    constant,
    forcing_of,
    lifted,
    require_totals_kept,
)
from continuation.solving.window import Window
from continuation.structure.periodic.season_mesh import subdivided

MOST_CYCLES = 12
_STARTS, _PERIODS, _CENTRES = 128, 400, 3


class SeasonalSearch(OrbitSearch):
    """The problem varies the strength of the seasons, from 0 for the mean rates to its own 1.

    A stable solution is found by a run. Its family then leads to the unstable one beside it.
    """

    def __init__(self, problem: Problem, domain: Domain) -> None:
        equilibria = equilibria_in(problem.model, domain)
        super().__init__(problem, domain, equilibria, forcing_of(problem).season.period)
        self._points = [np.array([*each.state.values(), problem.value]) for each in equilibria]
        self._is_continuum = equilibria.continuum
        if equilibria.continuum:
            problem.report(*of_level(equilibria.diagnostics, Level.WARNING))
        require_totals_kept(problem, without_infection=False)

    def integrate(self, thoroughly: bool = True) -> None:
        if self._is_continuum:
            return
        problem = self._problem
        free = [x for x in self._points if kind_of(problem, x) == "disease_free"]
        others = [x for x in self._points if kind_of(problem, x) != "disease_free"]
        self._add_disease_free(free)
        problem.limits.floor[-1] = 0.5
        families = ForcedFamilies(problem, Window(0.0, 1.0), Window(0.0, 1.0), subharmonics=True)
        for x in others:
            start = constant(problem, x[:-1], 0.0)
            families.follow([Birth("met_branch", start, np.zeros_like(start.states), side=1)])
        self._take(families)
        for centre in (others[::-1] or free[::-1] or [problem.initial])[:_CENTRES]:
            self._run_from(spread(problem, centre[:-1], _STARTS))
        for orbit, _ in self._found.copy():
            families.pass_through(orbit)
        self._take(families)

    def _add_disease_free(self, points: list[np.ndarray]) -> None:
        orbits = [lifted(self._problem, x) for x in points]
        if self._problem.epidemic:
            with suppress(EpifoldError), periodic_state(forcing_of(self._problem).model) as state:
                orbits.append(replace(state.orbit, parameters=(1.0,)))
        for orbit in filter(None, orbits):
            self._solve(orbit)

    def _take(self, families: ForcedFamilies) -> None:
        for family in families.found:
            for row in np.flatnonzero(family.parameter == 1.0).tolist():
                self._solve(family.orbits.one(row, 1.0))

    def _run_from(self, starts: np.ndarray) -> None:
        problem = self._problem
        if problem.initial[:-1].all():
            starts[-1] = problem.initial[:-1]
        found = fates(problem, starts, 1.0, MOST_CYCLES, _PERIODS)
        self.is_irregular |= found.irregular > len(starts) // 16
        for guess in found.guesses:
            is_known = any(
                known.is_shift_of(guess, tolerances.RUN_RETURNED) for known, _ in self._found
            )
            if not is_known and (orbit := solved(problem, guess)):
                self._solve(_least_part(orbit))


def _least_part(orbit: Samples) -> Samples:
    """Return an orbit over its least period.

    A run that is still spiralling in may come close to itself only after several periods.
    """
    cycles, size = round(orbit.period), np.abs(orbit.states[:, 0]) + 1e-6 * orbit.ranges
    for part in (k for k in range(1, cycles) if cycles % k == 0):
        later = orbit.states[:, np.abs(orbit.time - part).argmin()]
        if (np.abs(later - orbit.states[:, 0]) <= tolerances.SHORTER_PERIOD * size).all():
            nodes = orbit.time[::SAMPLES]
            nodes = np.append(nodes[nodes < part - tolerances.UNCHANGED], part)
            counts = 1 + (np.arange(len(nodes) - 1) == 0) * (-(len(nodes) - 1) % LANES)
            return orbit.at(subdivided(nodes, counts))
    return orbit
