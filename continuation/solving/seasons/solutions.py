"""Solve for one periodic solution of a seasonal problem."""

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.equations.arrays import evaluate_arrays
from continuation.equations.graph import Node
from continuation.equations.piecewise import switched
from continuation.equations.sizes import magnitudes
from continuation.errors import InputError
from continuation.solving.conservation import total_text
from continuation.solving.forcing import Forcing
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solver import Guess, solver_for
from continuation.solving.problem import Problem

_ATTEMPTS = 16


def forcing_of(problem: Problem) -> Forcing:
    assert problem.forcing is not None
    return problem.forcing


def along(
    problem: Problem, nodes: list[Node], states: np.ndarray, phases: np.ndarray
) -> np.ndarray:
    """Evaluate forced expressions at the problem's values, with a column for each phase."""
    values: list[float | np.ndarray] = [*problem.values]
    values[forcing_of(problem).waves.phase.index] = phases
    return evaluate_arrays(nodes, states, values)


def require_totals_kept(problem: Problem, without_infection: bool) -> None:
    """Refuse a total that the mean rates conserve, but that the seasons move."""
    totals, forcing = problem.system.totals[:, :-1], forcing_of(problem)
    if not len(totals):
        return
    rates, phases = (
        switched(forcing.field_of(problem.vector_field.rates).rates),
        forcing.season.mesh.quadrature[0],
    )
    states = np.outer(1.0 + np.arange(problem.size) * 0.618034 % 1.0, np.ones(len(phases)))
    states[problem.infected] *= not without_infection
    changes, sizes = np.split(along(problem, [*rates, *magnitudes(rates)], states, phases), 2)
    for row in totals[
        (np.abs(totals @ changes) > tolerances.UNCHANGED * (np.abs(totals) @ sizes)).any(axis=1)
    ]:
        raise InputError(
            f"{total_text(problem, row)} rises and falls with the seasons, and nothing sets its "
            "level, so the periodic solutions form a continuum",
            advice="Make births proportional to a parameter, such as N0, in place of that total; "
            "or use `simulate`",
            code=Code.CONTINUUM,
        )


def constant(problem: Problem, states: np.ndarray, value: float) -> Samples:
    def states_at(time: np.ndarray) -> np.ndarray:
        return np.repeat(states[:, None], len(time), axis=1)

    return Samples.of(states_at, forcing_of(problem).nodes(), value)


def lifted(problem: Problem, x: np.ndarray) -> Samples | None:
    """Return the periodic solution that an equilibrium of the mean rates becomes, as the seasons
    grow.
    """
    guess: Guess
    guess = start = constant(problem, x[:-1], x.item(-1))
    solver = solver_for(problem, start)
    strength = solver.field.parameters[forcing_of(problem).waves.strength.index]
    reached, stride = 0.0, 1.0
    for _ in range(_ATTEMPTS):
        strength[:] = trial = min(reached + stride, 1.0)
        if not (solution := solver.solve(guess)):
            stride = 0.4 * (trial - reached)
            continue
        guess, reached, stride = solution, trial, 1.5 * stride
        if reached == 1.0:
            return solution.orbit
    return None
