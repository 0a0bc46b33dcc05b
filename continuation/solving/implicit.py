"""How an equilibrium moves as each parameter changes by a share of itself."""

from collections.abc import Iterator

import numpy as np

from continuation.errors import NumericsError
from continuation.solving.local import solve_equilibrated
from continuation.solving.problem import Problem

_ROUNDING = 1e-11


class Linearisation:
    """The equations of `states` at the equilibrium x, with the held totals in place of some.

    `matrix @ u + forcing[:, k] = 0` gives the change `scale*u` for a unit change in log p_k.
    """

    def __init__(self, problem: Problem, x: np.ndarray, states: np.ndarray) -> None:
        totals = problem.system.totals[:, states]
        self.scale = np.where(x[states] != 0.0, np.abs(x[states]), 1.0)
        self.forcing = np.column_stack([each[states] for each, _ in _forcings(problem, x)])
        self.matrix = problem.system.jacobian[states][:, states] * self.scale
        rows = replaced_rows(totals * self.scale)
        self.matrix[rows], self.forcing[rows] = totals * self.scale, 0.0

    def shifts(self) -> np.ndarray:
        """dx/dlog(p), with a row for each state and a column for each parameter."""
        if not len(self.matrix):
            return self.forcing
        return _solve(self.matrix, -self.forcing) * self.scale[:, None]

    def fold_shifts(self, varied: int) -> np.ndarray:
        """At a fold, dlog(p_varied)/dlog(p) along the curve of folds."""
        weights = np.abs(np.column_stack([self.matrix, self.forcing[:, varied]])).max(axis=1)
        null_vector = np.linalg.svd(self.matrix / weights[:, None])[2][-1]
        # The border only picks one of the solutions, all of which move the parameter alike.
        bordered = np.block([[self.matrix, self.forcing[:, [varied]]], [null_vector, np.zeros(1)]])
        return _solve(bordered, np.vstack([-self.forcing, np.zeros_like(self.forcing[0])]))[-1]


def replaced_rows(totals: np.ndarray) -> np.ndarray:
    """For each total, a state whose equation follows from the others."""
    from scipy.linalg import qr

    return qr(totals, pivoting=True)[2][: len(totals)] if totals.size else np.zeros(0, int)


def changes_totals(problem: Problem, x: np.ndarray) -> np.ndarray:
    """For each parameter, whether the held totals stop being conserved when it changes."""
    totals = problem.system.totals[:, :-1]
    nearby = x * np.append(1.0 + 0.1 * (0.618034 * np.arange(1, len(x)) % 1.0), 1.0)
    return np.array(
        [
            (np.abs(totals @ forcing) > _ROUNDING * (np.abs(totals) @ sizes)).any()
            for forcing, sizes in _forcings(problem, nearby)
        ]
    )


def _forcings(problem: Problem, x: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """p df/dp for each parameter, and the size of the terms of f."""
    system = problem.system
    for k, value in enumerate(problem.model.parameters.values()):
        direction = np.zeros_like(system.direction)
        direction[k] = value
        problem.run(system.field, x, direction, system.field_output)
        yield system.sensitivities.copy(), system.magnitudes


def _solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    try:
        solution = np.column_stack([solve_equilibrated(matrix, column) for column in right.T])
    except np.linalg.LinAlgError:
        solution = np.full_like(right, np.nan)
    if not np.isfinite(solution).all():
        raise NumericsError(
            "the equilibrium has no derivative in the parameters, as at a bifurcation point; "
            "move a parameter slightly"
        )
    return solution
