"""All non-negative equilibria at one set of parameter values."""

import numpy as np

from continuation.analysis import seeds
from continuation.analysis.conservation import continuum_text, find_totals, hold_totals
from continuation.analysis.eigenvalues import start_spectrum
from continuation.analysis.first_point import first_point
from continuation.analysis.problem import Problem, pose
from continuation.model.model import Model
from continuation.results.equilibria import Equilibria, Equilibrium

STARTS = 200
# The search ends after this many rounds in a row find nothing new.
QUIET_ROUNDS, MAX_ROUNDS = 2, 12


def equilibria(model: Model, *, negative: bool = False) -> Equilibria:
    """Every non-negative equilibrium that a seeded search finds, with its stability.

    For a model that is no epidemic, negative ones are included on request, or if an initial value
    is negative.
    """
    with pose(model) as problem:
        totals = find_totals(problem, for_any_value=False)
        found = []
        if totals.continuum:
            problem.warn(continuum_text(problem, totals))
        else:
            hold_totals(problem, totals.always)
            found = [each for x in search(problem, negative) if (each := _describe(problem, x))]
            if not found:
                problem.warn(
                    "No isolated equilibrium was found, by Newton's method from the initial "
                    "values and from several hundred other starts."
                )
        return Equilibria(model=model, equilibria=tuple(found), **problem.remarks())


def search(problem: Problem, negative: bool) -> list[np.ndarray]:
    """With the totals that the problem holds. From the least infection to the most."""
    first = None if problem.epidemic else first_point(problem, [problem.value])
    negative = negative or bool(problem.initial.min() < 0.0)
    known = [first] if first is not None and (negative or first.min() >= 0.0) else []
    if not (problem.epidemic or negative):
        problem.note(
            "Only non-negative equilibria are listed; a negative [initial] value lifts that."
        )
    faces, quiet = seeds.faces(problem), 0
    for attempt in range(MAX_ROUNDS):
        starts = seeds.scatter(problem, np.array([*known, problem.initial]), STARTS, attempt)
        found = [seeds.solve_from(problem, starts * face) for face in faces]
        if not problem.epidemic:
            found.append(seeds.solve_without_logarithms(problem, starts, attempt, negative))
        merged = seeds.distinct(np.vstack([*known, *found]), problem.limits.floor)
        quiet, known = quiet + 1 if len(merged) == len(known) else 0, merged
        if quiet == QUIET_ROUNDS:
            break
    else:
        problem.warn("The search was still finding new equilibria when it stopped; there are more.")
    return sorted(known, key=lambda x: (x[problem.infected].sum(), *x))


def _describe(problem: Problem, x: np.ndarray) -> Equilibrium | None:
    if not seeds.prepare(problem, x):
        return None
    x, stable = problem.solver.start.x.copy(), problem.solver.start_is_stable
    kind = "endemic" if problem.has_infection(x) else "disease_free"
    growth = problem.reduction.growth_rate(x.tolist(), problem.values) if problem.epidemic else None
    return Equilibrium(
        growth_rate=growth,
        kind=kind if problem.epidemic else "other",
        state=problem.state_of(x),
        stable=stable,
        eigenvalues=start_spectrum(problem),
    )
