"""The disease-free state: infected states at zero, the rest stable without infection."""

import numpy as np

from continuation.analysis import seeds
from continuation.analysis.integration import settle
from continuation.analysis.problem import Problem
from continuation.errors import InputError, NumericsError

_STARTS = 8


def find_disease_free(problem: Problem, value: float) -> np.ndarray:
    """With the varied parameter at `value`, and the totals that the problem holds."""
    initial = problem.at(problem.initial, value)
    initial[problem.infected] = 0.0
    _require_no_inflow(problem, initial)
    faces = seeds.faces(problem, infection=False)
    if not faces:
        raise NumericsError(_failure(problem, []))
    for attempt, count in enumerate((_STARTS, 20 * _STARTS)):
        starts = np.concatenate(
            [seeds.scatter(problem, initial[None], count, attempt, face) for face in faces]
        )
        found = seeds.distinct(seeds.solve_from(problem, starts), problem.limits.floor)
        stable = _stable_without_infection(problem, found)
        # A lone stable state with part of the population extinct may hide a better one.
        most = max(map(np.count_nonzero, faces)) - 1
        if any(np.count_nonzero(x[:-1]) == most for x in stable):
            break
    if len(stable) != 1 and (not stable or initial[:-1].any()):
        start = initial if initial[:-1].any() else problem.at(np.max(faces, axis=0), value)
        end = settle(problem, start)
        end[:-1] = np.maximum(end[:-1], 0.0)
        reached = seeds.solve_from(problem, end)
        stable = _stable_without_infection(problem, list(reached)) or stable
    if not stable:
        raise NumericsError(_failure(problem, found))
    if len(stable) == 1:
        return stable[0]
    problem.note(
        f"{len(stable)} disease-free states are stable without infection; R0 is for the "
        "largest. Give [initial] values to choose another."
    )
    return max(stable, key=lambda x: (np.count_nonzero(x), np.log(x[x > 0]).sum()))


def _stable_without_infection(problem: Problem, points: list[np.ndarray]) -> list[np.ndarray]:
    solver = problem.solver
    return [
        solver.start.x.copy()
        for x in points
        if seeds.prepare(problem, x) and solver.start_is_stable_in_subspace
    ]


def _require_no_inflow(problem: Problem, initial: np.ndarray) -> None:
    x = initial + (initial == 0.0)
    x[problem.infected], x[-1] = 0.0, initial[-1]
    problem.evaluate(x)
    rates = problem.system.rates.tolist()
    for name, state in zip(problem.model.infected, problem.infected_indices, strict=True):
        if abs(rates[state]) > 0.0:
            raise InputError(
                f"equation {name}: it is not zero when all infected states are, so there is no "
                "disease-free state and no R0. Add to `infected` any state that feeds it, or "
                "leave `infected` out to draw the equilibria without R0"
            )


def _failure(problem: Problem, found: list[np.ndarray]) -> str:
    tried = "Newton's method from many starts, and integrating from the initial values"
    if found:
        return (
            f"no disease-free state is stable without infection, so R0 is undefined (tried {tried})"
            ". The uninfected population may grow without bound or oscillate; check its births "
            "and deaths"
        )
    return (
        f"found no non-negative disease-free state (tried {tried}). Check that the uninfected "
        "states settle when there is no infection and that the equations are defined there, or "
        "give [initial] values near that state"
    )
