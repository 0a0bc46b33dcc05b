"""The seasonal R0 at many sets of values, on the two meshes that sufficed for a typical one."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from continuation.errors import EpifoldError
from continuation.model.model import Model
from continuation.solving.compiled.growth import neutral_factor, sample_sides
from continuation.solving.orbits.samples import Samples
from continuation.solving.seasons.disease_free import (
    AGREEMENT,
    PeriodicState,
    is_stable,
    periodic_state,
)
from continuation.solving.seasons.solutions import forcing_of
from continuation.structure.totals import conserved

_ANCHORS = 4


def quick_numbers(model: Model, names: Sequence[str], values: np.ndarray) -> np.ndarray:
    """NaN for each row that needs a search or a mesh of its own."""
    numbers, pending = np.full(len(values), np.nan), np.arange(len(values))
    for _ in range(_ANCHORS):
        if not len(pending):
            break
        typical = dict(zip(names, values[pending[len(pending) // 2]].tolist(), strict=True))
        with (
            suppress(EpifoldError),
            periodic_state(model.with_parameters(**typical), names) as state,
        ):
            if not _keeps_its_shape(state, names):
                break
            numbers[pending] = _near(state, names, values[pending])
        pending = np.delete(pending, len(pending) // 2)
        pending = pending[np.isnan(numbers[pending])]
    return numbers


def _keeps_its_shape(state: PeriodicState, names: Sequence[str]) -> bool:
    """Whether the waves, the totals and the choice of disease-free state hold for all values."""
    problem, field = state.problem, state.problem.vector_field
    if {field.parameters[name] for name in names} & {*forcing_of(problem).waves.shaping}:
        return False
    if problem.reduction.shares or state.mean.continuum or state.mean.alternatives():
        return False
    given = [None if name in names else value for name, value in problem.model.parameters.items()]
    count = len(problem.system.totals)
    return state.is_stable and not (count and len(conserved(field.rates, given)) != count)


def _near(state: PeriodicState, names: Sequence[str], values: np.ndarray) -> np.ndarray:
    problem, growth, solver, own = state.problem, state.growth, state.solver, state.number()
    spectrum, among, slope = problem.solver.spectrum, np.arange(growth.size), growth.slope
    columns = [problem.vector_field.parameters[name] for name in names]
    starts = []
    for orbit in (state.coarse, state.orbit):
        if solver:
            solver.load(orbit)
        starts.append((orbit, solver.keep() if solver else 0))

    def factor_on(orbit: Samples, label: int, guess: float) -> float:
        if solver:
            solver.recall(label)
            if not (solver.correct() and is_stable(solver)):
                return np.nan
            orbit = solver.present()
        sample_sides(growth, orbit.time, orbit.states)
        return neutral_factor(growth, spectrum, among, guess) if growth.signs_are_right else np.nan

    numbers = np.full(len(values), np.nan)
    for row, sample in enumerate(values[:, :, None] if own else ()):
        growth.parameters[columns], growth.slope = sample, slope
        if solver:
            solver.field.parameters[columns] = sample
        rough = factor_on(*starts[0], 1 / own)
        if (
            0.0 < rough < np.inf
            and abs((fine := factor_on(*starts[1], rough)) / rough - 1) <= AGREEMENT
        ):
            numbers[row] = 1 / fine
    return numbers
