"""Where to start a model that is no epidemic: the equilibrium that its initial values lead to."""

import numpy as np

from continuation import tolerances
from continuation.solving import gate
from continuation.solving.floors import FLOOR, set_state_floors
from continuation.solving.problem import Problem
from continuation.solving.search import multistart
from continuation.solving.trajectories.settling import settle

_NEARBY_STARTS = 16


def first_point(problem: Problem, values: list[float]) -> np.ndarray | None:
    """Try Newton's method, then nearby starts, then integration, at each parameter value."""
    for guesses in (_as_given, _nearby, _settled):
        for value in values:
            initial = problem.at(problem.initial, value)
            starts = np.atleast_2d(guesses(problem, initial))
            set_state_floors(problem, starts[0])
            for x in _solve(problem, starts):
                if point := problem.correct(x):
                    x[:] = point.x
                x[:-1][np.abs(x[:-1]) < tolerances.NEWTON * problem.limits.floor[:-1]] = 0.0
                set_state_floors(problem, x)
                if problem.correct(x) and gate.is_equilibrium(problem, x):
                    return x
    # A trajectory that blew up must not set the scale for the search that follows.
    set_state_floors(problem, problem.initial)
    return None


def _solve(problem: Problem, starts: np.ndarray) -> np.ndarray:
    # Newton's method converges from further away with steps on the states' own scale.
    problem.limits.floor[:-1] /= FLOOR
    found = multistart.solve_from(problem, starts, signed=True)
    problem.limits.floor[:-1] *= FLOOR
    return found


def _as_given(problem: Problem, initial: np.ndarray) -> np.ndarray:
    return initial


def _nearby(problem: Problem, initial: np.ndarray) -> np.ndarray:
    starts = multistart.scatter(problem, initial[None], _NEARBY_STARTS, 0)
    starts[:, :-1] *= np.where(initial[:-1] < 0.0, -1.0, 1.0)
    return starts


def _settled(problem: Problem, initial: np.ndarray) -> np.ndarray:
    return settle(problem, initial)
