"""R0 of the averaged equations, which is what a seasonal R0 is compared with."""

import numpy as np

from continuation.equations.piecewise import switched
from continuation.equations.sizes import magnitudes
from continuation.solving.seasons.disease_free import PeriodicState, slopes_of
from continuation.solving.seasons.solutions import along, forcing_of
from continuation.solving.threshold.next_generation import spectral_radius

_ITERATIONS = 60


def averaged_r0(state: PeriodicState) -> float | None:
    """Whole terms are averaged, which is not the same as each of two rates that multiply."""
    problem, forcing = state.problem, forcing_of(state.problem)
    phases, weights = forcing.season.mesh.quadrature
    field, x = forcing.field_of(problem.vector_field.rates), state.mean.disease_free[:-1].copy()
    rates, present, totals = switched(field.rates), np.flatnonzero(x), problem.system.totals[:, :-1]

    def mean(nodes: list) -> np.ndarray:
        return along(problem, nodes, np.outer(x, np.ones(len(phases))), phases) @ weights

    for _ in range(_ITERATIONS):
        misfit, sizes = (mean(each)[present] for each in (rates, magnitudes(rates)))
        if (np.abs(misfit) <= 1e-13 * sizes).all():
            entries = mean(slopes_of(state.sides, problem.infected_indices))
            return spectral_radius(*entries.reshape(2, len(problem.infected), -1))
        slopes = mean(slopes_of(field, tuple(present.tolist()))).reshape(problem.size, -1)[present]
        matrix = np.vstack([slopes, totals[:, present]]) * x[present]
        right = np.append(-misfit, np.zeros(len(totals)))
        if not np.isfinite(matrix).all():
            break
        units = np.maximum(np.abs(matrix).max(axis=1), 1e-300)
        step = np.linalg.lstsq(matrix / units[:, None], right / units)[0]
        x[present] *= 1 + step / max(1.0, -2 * step.min())
    return None
