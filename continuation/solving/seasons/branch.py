"""A seasonal model's disease-free branch: R0 along it, its thresholds and their directions."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code, Level, of_level
from continuation.results.threshold import Strain, Threshold
from continuation.solving.problem import Problem
from continuation.solving.seasons.averaged import averaged_r0
from continuation.solving.seasons.direction import Onset, onset
from continuation.solving.seasons.disease_free import mean_state, periodic_state
from continuation.solving.seasons.solutions import forcing_of
from continuation.solving.seasons.sweep import (
    SeasonalR0,
    Sweep,
    slope_at,
    station_of,
    strains_in,
)
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.constant import ConstantBranch
from continuation.solving.threshold.reproduction import ReproductionNumber
from continuation.solving.window import Window

# Multiples of the parameter's own value, and of the mean rates' thresholds, at which R0 is taken.
_DOWN = (*(10.0 ** (-np.arange(1, 13) / 4)).tolist(), 1e-4, 1e-6, 1e-10)
_UP = (*(10.0 ** (np.arange(1, 9) / 4)).tolist(), 300.0, 1e3)
_BESIDE, _IN_WINDOW, _TO_EDGE = (0.1, 0.5, 0.9, 1.1, 2.0, 10.0), 17, 8


class SeasonalBranch(DiseaseFreeBranch):
    """This is the periodic disease-free state of a seasonal model, as the parameter varies.

    `start` and the track are those of the mean rates. `onsets` go with `thresholds`.
    """

    def __init__(self, problem: Problem, state: str, window: Window | None = None) -> None:
        self.problem, self.state, self._window = problem, state, window
        self._mean = mean = ConstantBranch(problem, state, window)
        self.start, self.continuum, self.next_generation = (
            mean.start,
            mean.continuum,
            mean.next_generation,
        )
        forcing = forcing_of(problem)
        self.moves = mean.moves or problem.system.varied in forcing.waves.shaping
        with periodic_state(forcing.model, forcing.free) as own:
            self.own, orbit = station_of(own)
            self._averaged = averaged_r0(own)
            problem.report(*of_level(own.problem.diagnostics, Level.WARNING))
        self.disease_free = np.append(mean_state(orbit), problem.value)
        if len(mean.stable_states) > 1:
            problem.warn(
                Code.SEVERAL_DISEASE_FREE_STATES,
                "The mean rates give several stable disease-free states. R0 is taken at the "
                "periodic one that is listed; `cycles` has the others.",
            )
        self.sweep = Sweep(problem, self.own)
        self.reproduction = reproduction = SeasonalR0(self.sweep, problem.value)
        self.thresholds, self.principal, self.onsets = [], None, list[Onset | None]()
        if problem.vary is None:
            return
        self.reach = mean.reach
        if len(self.own.numbers) == 1 and (law := mean.reproduction.power_law):
            reproduction.power_law = reproduction.law_like(law, self.start.item(-1))
        for value, strain in sorted(self._crossings()):
            self._add_threshold(value, strain)
        self.principal = self._nearest_at_one()

    def _own_r0(self, strain: int) -> ReproductionNumber:
        if len(self.own.numbers) == 1:
            return self.reproduction
        return SeasonalR0(self.sweep, self.problem.value, strain)

    def _of_strain(self, states: tuple[int, ...]) -> ReproductionNumber:
        return self._own_r0([each.cycle[0] for each in strains_in(self.problem)].index(states[0]))

    @property
    def sampled_values(self) -> np.ndarray:
        """The values reach each way as far as R0 is defined, which ends where a rate turns
        negative.
        """
        own, window = self.start.item(-1), self._window
        values = [
            own,
            *np.outer([each.parameter for each in self._mean.thresholds], _BESIDE).ravel(),
        ]
        values += np.linspace(window.low, window.high, _IN_WINDOW).tolist() if window else []
        for factors in (_DOWN, _UP):
            last = own
            for factor in factors:
                if math.isnan(self.reproduction.at(own * factor)):
                    values += self._towards_edge(last, own * factor) if 0.01 < factor < 100 else ()
                    break
                values.append(last := own * factor)
        return np.unique(values)

    def _towards_edge(self, inside: float, outside: float) -> Iterator[float]:
        for _ in range(_TO_EDGE):
            middle = 0.5 * (inside + outside)
            if math.isnan(self.reproduction.at(middle)):
                outside = middle
            else:
                yield (inside := middle)

    def _crossings(self) -> Iterator[tuple[float, int]]:
        from scipy.optimize import brentq

        if law := self.reproduction.power_law:
            if law.exponent and self.reach.low < law.value_at(1.0) < self.reach.high:
                yield law.value_at(1.0), 0
            return
        for strain in range(len(self.own.numbers)):
            reproduction, values = self._own_r0(strain), self.sampled_values
            residuals = reproduction.exactly(values) - 1.0
            values, is_above = values[~np.isnan(residuals)], residuals[~np.isnan(residuals)] > 0.0

            def residual(value: float, reproduction: ReproductionNumber = reproduction) -> float:
                return float(np.nan_to_num(np.arctan(reproduction.at(value) - 1.0), nan=1.0))

            for k in np.flatnonzero(is_above[1:] != is_above[:-1]):
                root = brentq(
                    residual,
                    values[k],
                    values[k + 1],
                    xtol=tolerances.TINY,
                    rtol=tolerances.SEASONAL_ROOT,
                    disp=False,
                )
                if abs(residual(root)) < tolerances.R0_AT_ONE:
                    yield root, strain

    def _add_threshold(self, value: float, number: int) -> None:
        problem, forcing = self.problem, forcing_of(self.problem)
        strain, found, direction, a, b = strains_in(problem)[number], None, None, None, None
        shown = problem.members(self.state)[0]
        if not self.continuum:
            model = forcing.model.with_parameters(**{str(problem.vary): value})
            with suppress(OverflowError), periodic_state(model, forcing.free) as state:
                found = onset(
                    state, strain, shown if shown in strain.states else strain.cycle[0], value
                )
        if not (self.continuum or (found and math.isfinite(found.a))):
            found = None
            problem.warn(
                Code.NO_DIRECTION,
                f"The threshold at {problem.vary} = {value:.6g} has no direction, and no solutions "
                "are followed from it: there the infected swing by over 300 powers of ten in a "
                "period, or the rates have no second derivative.",
            )
        if found:
            slope = slope_at(self._own_r0(number).at, value, abs(value) or self.reach.floor)
            a, b = found.a, found.contagion * slope
            direction = "degenerate" if found.is_degenerate else "backward" if a > 0 else "forward"
        self.onsets.append(found)
        self.thresholds.append(
            Threshold(
                parameter=value,
                r0=self.reproduction.at(value),
                infected=tuple(problem.model.states[i] for i in strain.cycle),
                direction=direction,
                a=a,
                b=b,
            )
        )

    def alternatives(self) -> None:
        return None

    def own_fields(self) -> dict[str, Any]:
        names = self.problem.model.states
        strains = tuple(
            Strain(infected=tuple(names[i] for i in each.listed), r0=number, invasion=None)
            for each, number in zip(strains_in(self.problem), self.own.numbers, strict=True)
        )
        return {
            "r0_averaged": self._averaged,
            "disease_free_orbit": self.own.orbit,
            "strains": strains if len(strains) > 1 else None,
            "r_effective": None,
        }
