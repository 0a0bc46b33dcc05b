"""An outbreak's effective reproduction number, final size and peak."""

import copy
from functools import lru_cache, partial
from typing import Any

import numpy as np

from continuation.analysis.next_generation import number_of
from continuation.analysis.problem import pose
from continuation.analysis.threshold import Survey
from continuation.analysis.time_course import Course, integrate
from continuation.analysis.window import Window, window_holding
from continuation.errors import NumericsError
from continuation.model import graph
from continuation.model.model import Model
from continuation.model.structure import Structure
from continuation.results.diagram import Outbreaks
from continuation.structure.effective import with_sums_frozen
from continuation.structure.reading import Reading
from continuation.structure.reduction import as_written

# An outbreak is over when every infected state is below this share of its peak.
_OVER, _INVISIBLE = 1e-10, 1e-3
# In units of the longest stay in an infected state.
_LONGEST_RUN = 1e9
_SEED = 1e-6
_POINTS = 41
# Multiples of the threshold, beside which the curves bend.
_NEAR_THRESHOLD = (0.95, 0.98, 1.0, 1.02, 1.05)
_EVER_INFECTED = "ever infected"


def outbreak_fields(survey: Survey) -> dict[str, Any]:
    """At the model's own values. Empty unless the equilibria form a continuum."""
    if not survey.continuum:
        return {}
    problem, runner = survey.problem, _Runner(survey)
    initial = list(as_written(problem.model).initial.values())
    final_size, peak = runner.run(problem.value)
    found = {"final_size": final_size, "peak": peak}
    found = {name: value for name, value in found.items() if np.isfinite(value)}
    if not problem.reduction.reading.is_outbreak:
        return found
    splits = with_sums_frozen(
        survey.reproduction.decomposition.splits, problem.infected_indices, problem.size
    )
    x = [0.0 if i in problem.infected_indices else value for i, value in enumerate(initial)]
    number = number_of(splits, problem.infected_indices, [*x, *initial], problem.values)
    return found | {"r_effective": number}


def outbreak_curves(survey: Survey, window: Window | None) -> dict[str, Any]:
    problem, runner = survey.problem, _Runner(survey)
    thresholds = [each.parameter for each in survey.thresholds]
    window = window or window_holding([problem.value, *thresholds], signed=False)
    low = max(window.low, survey.reach.low)
    even = (np.geomspace if window.logarithmic else np.linspace)(low, window.high, _POINTS)
    values = np.unique([*even, problem.value, *np.outer(thresholds, _NEAR_THRESHOLD).ravel()])
    values = values[window.holds(values)]
    final_sizes, peaks = np.array([runner.run(value) for value in values.tolist()]).T.copy()
    closed = problem.reduction.reading.outbreak.closed
    curves = Outbreaks(
        parameter=values,
        r0=survey.reproduction.along(values),
        final_size=final_sizes if runner.population else None,
        peak=peaks,
        population=runner.population if runner.shown in closed else None,
    )
    return {"outbreaks": curves, "window": (window.low, window.high)}


def one_outbreak(model: Model, state: str) -> tuple[Model, float]:
    """The model with its first cases, and about how long they can be seen in a figure."""
    with pose(model) as problem:
        return _Runner(Survey(problem, state)).visible_run()


@lru_cache(maxsize=16)
def _with_a_count(reading: Reading) -> Structure:
    """The equations as written, and one more that counts those who are ever infected."""
    written = reading.structure
    rates = [*written.rates, reading.outbreak.first_infections]
    return written.rewritten([*written.states, _EVER_INFECTED], rates)


class _Runner:
    """Runs the model as written from its initial values, with a few cases if it gives none."""

    def __init__(self, survey: Survey) -> None:
        self._problem = problem = survey.problem
        reading, written = problem.reduction.reading, as_written(problem.model)
        self._reading, self._written, self._infected = reading, written, list(reading.infected)
        self.shown = written.states.index(survey.state)
        self._start = start = list(written.initial.values())
        self.population = self._size(problem.values) if reading.is_outbreak else None
        if not any(start[i] for i in self._infected):
            first = next(iter(survey.reproduction.decomposition.text))
            seed = _SEED * (self.population or survey.disease_free[:-1].sum())
            start[written.states.index(first)] = seed
            problem.note(
                f"[initial] has no infected, so the outbreak starts from {first} = {seed:g}."
            )
        survey.reproduction.number_at(survey.disease_free)
        self._end = _LONGEST_RUN / survey.reproduction.matrices.transfers.diagonal().min()

    def _size(self, values: list[float]) -> float:
        outbreak = self._reading.outbreak
        return graph.evaluate([outbreak.size], outbreak.before(self._start), values)[0]

    def run(self, value: float) -> tuple[float, float]:
        """The final size and the peak at this value of the varied parameter; NaN for none."""
        vary, outbreak = self._problem.vary, self._reading.outbreak
        model = self._counting(self._written.with_parameters(**({vary: value} if vary else {})))
        try:
            course = integrate(model, np.array([self._end]), self._is_over)
        except NumericsError as error:
            self._problem.warn(f"An outbreak could not be followed to its end: {error}.")
            return np.nan, np.nan
        peak = float(course.peak[self.shown])
        if not self.population:
            return np.nan, peak
        cases = outbreak.closed - self._reading.populations.never_infected
        earlier = sum(self._start[i] for i in cases)
        size = self._size(list(model.parameters.values()))
        return min((earlier + float(course.last[-1])) / size, 1.0), peak

    def _counting(self, model: Model) -> Model:
        twin = copy.copy(model)
        twin._structure = structure = _with_a_count(self._reading)
        twin._equations = dict(model.equations) | {_EVER_INFECTED: ""}
        twin._initial = dict(zip(structure.states, self._start, strict=False))
        return twin

    def visible_run(self) -> tuple[Model, float]:
        seeded = self._written.with_initial(
            **dict(zip(self._written.states, self._start, strict=True))
        )
        course = integrate(seeded, np.array([self._end]), partial(self._is_over, share=_INVISIBLE))
        return seeded, float(f"{course.time:.2g}")

    def _is_over(self, course: Course, share: float = _OVER) -> bool:
        return bool((course.last[self._infected] <= share * course.peak[self._infected]).all())
