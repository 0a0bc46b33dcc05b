"""The spectrum at an equilibrium, on request: tracing needs only a count."""

import numpy as np

from continuation.errors import NumericsError
from continuation.model.model import Model
from continuation.solving import seeds
from continuation.solving.conservation import find_totals, hold_totals
from continuation.solving.first_point import set_state_floors
from continuation.solving.problem import Problem, pose


def start_spectrum(problem: Problem) -> np.ndarray:
    """After `seeds.prepare`: every eigenvalue but the totals' zeros, the rightmost first."""
    zero = np.flatnonzero(~problem.solver.face.free[:-1])
    block = problem.system.jacobian[zero][:, zero]
    at_zero = np.linalg.eigvals(block) if np.isfinite(block).all() else np.full(len(zero), np.inf)
    return np.sort_complex(np.append(seeds.start_eigenvalues(problem), at_zero))[::-1].copy()


def eigenvalues_at(model: Model, vary: str, x: np.ndarray) -> np.ndarray:
    """At a point of a branch: its states, then the value of `vary`."""
    with pose(model, vary) as problem:
        hold_totals(problem, find_totals(problem, for_any_value=True).always)
        if not problem.epidemic:
            set_state_floors(problem, x)
        # At a fold the parameter cannot be held.
        if seeds.prepare(problem, x) or seeds.prepare(problem, x, np.ones(len(x))):
            return start_spectrum(problem)
        # At a crossing nothing can.
        return spectrum_at(problem, x)


def spectrum_at(problem: Problem, x: np.ndarray) -> np.ndarray:
    """As `start_spectrum`, at x itself: Newton's method does not move it first."""
    problem.evaluate(x)
    if not np.isfinite(problem.system.jacobian).all():
        raise NumericsError(f"the equations have no derivative at {problem.describe(x)}")
    values = sorted(np.linalg.eigvals(problem.system.jacobian), key=abs)
    return np.sort_complex(values[len(problem.system.totals) :])[::-1].copy()
