"""R0 of the averaged equations, which is what a seasonal R0 is compared with."""

import numpy as np

from continuation import tolerances
from continuation.equations.piecewise import switched
from continuation.equations.sizes import magnitudes
from continuation.solving.linearisation.next_generation import jacobian_entries, spectral_radius
from continuation.solving.seasons.disease_free import PeriodicState
from continuation.solving.seasons.solutions import along, forcing_of

_ITERATIONS = 60


def averaged_r0(state: PeriodicState) -> float | None:
    """Return R0 of the averaged equations, or None if they have none.

    Whole terms are averaged, which is not the same as each of two rates that multiply.
    """
    problem, forcing = state.problem, forcing_of(state.problem)
    phases, weights = forcing.season.mesh.quadrature
    field, x = forcing.field_of(problem.vector_field.rates), state.mean.disease_free[:-1].copy()
    rates, present, totals = switched(field.rates), np.flatnonzero(x), problem.system.totals[:, :-1]

    def mean(nodes: list) -> np.ndarray:
        return along(problem, nodes, np.outer(x, np.ones(len(phases))), phases) @ weights

    for _ in range(_ITERATIONS):
        residual, sizes = (mean(each)[present] for each in (rates, magnitudes(rates)))
        if (np.abs(residual) <= tolerances.MEAN_RATE * sizes).all():
            entries = mean(jacobian_entries((*state.sides.rates,), problem.infected_indices))
            number = spectral_radius(*entries.reshape(2, len(problem.infected), -1)).item()
            return None if np.isnan(number) else number
        formulas = jacobian_entries((*field.rates,), tuple(present.tolist()))
        jacobian = mean(formulas).reshape(problem.size, -1)[present]
        matrix = np.vstack([jacobian, totals[:, present]]) * x[present]
        right = np.append(-residual, np.zeros(len(totals)))
        if not np.isfinite(matrix).all():
            break
        units = np.maximum(np.abs(matrix).max(axis=1), tolerances.TINY)
        step = np.linalg.lstsq(matrix / units[:, None], right / units)[0]
        x[present] *= 1 + step / max(1.0, -2 * step.min())
    return None
