"""All equilibria at one set of parameter values."""

import numpy as np

from continuation.analysis import gate, seeds
from continuation.analysis.conservation import continuum_text, find_totals, hold_totals
from continuation.analysis.domain import NEVER_NEGATIVE, Domain, amounts_text, domain_of
from continuation.analysis.eigenvalues import start_spectrum
from continuation.analysis.first_point import first_point
from continuation.analysis.integration import settle
from continuation.analysis.network import Network
from continuation.analysis.problem import Problem, pose, require_model
from continuation.analysis.threshold import SURVEY_STEP
from continuation.analysis.window import Reach, Window
from continuation.model.model import Model
from continuation.results.equilibria import Equilibria, Equilibrium

STARTS = 200
_SEVERAL, _MIXES = 5, 10
# An eigenvalue within this share of the largest is zero.
_SINGULAR = 1e-12
# The search ends after this many rounds in a row find nothing new.
QUIET_ROUNDS, MAX_ROUNDS = 2, 12


def equilibria(model: Model, *, negative: bool = False) -> Equilibria:
    """Every equilibrium that a seeded search finds, with its stability.

    States that are amounts are not negative, unless `negative` is true and it is no epidemic.
    """
    require_model(model)
    return equilibria_in(model, domain_of(model, {}, negative), negative)


def equilibria_in(model: Model, domain: Domain, negative: bool = False) -> Equilibria:
    with pose(model) as problem:
        problem.domain = domain
        totals = find_totals(problem, for_any_value=False)
        if totals.continuum:
            problem.warn(continuum_text(problem, totals))
        else:
            hold_totals(problem, totals.always)
        found, continuum = ([], True) if totals.continuum else _isolated(problem)
        if domain.amounts:
            problem.note(f"{amounts_text(model, domain)}; --negative lists negative ones too.")
        elif negative and problem.epidemic:
            problem.note(NEVER_NEGATIVE)
        return Equilibria(
            model=model, equilibria=tuple(found), continuum=continuum, **problem.remarks()
        )


def _isolated(problem: Problem) -> tuple[list[Equilibrium], bool]:
    """The isolated equilibria, and whether there is a continuum besides."""
    points, is_complete = search(problem)
    found = [each for x in points if (each := _describe(problem, x))]
    is_endless = not is_complete and sum(map(_is_singular, found)) >= _SEVERAL
    # With an exactly singular Jacobian Newton's method finds nothing, yet a run comes to rest.
    if is_endless or (not found and gate.is_equilibrium(problem, settle(problem, problem.initial))):
        problem.warn(
            "Some equilibria form a continuum, as where the equations conserve a quantity that is "
            "not a sum of states. Those are not listed; `simulate` shows which of them is reached."
        )
        return [each for each in found if not _is_singular(each)], True
    if not is_complete:
        problem.warn("The search was still finding new equilibria when it stopped; there are more.")
    if not found:
        problem.warn(
            "No isolated equilibrium was found, by Newton's method from the initial values and "
            "from several hundred other starts. If there is one, give [initial] values near it."
        )
    return found, False


def search(problem: Problem) -> tuple[list[np.ndarray], bool]:
    """Points from the least infection to the most, and whether the search ran out of new ones.

    The totals are those that the problem holds.
    """
    first = None if problem.epidemic else first_point(problem, [problem.value])
    known = [] if first is None or problem.is_negative(first) else [first]
    faces, quiet, angles = seeds.faces(problem), 0, [*problem.domain.turns]
    for attempt in range(MAX_ROUNDS):
        starts = seeds.scatter(problem, np.array([*known, problem.initial]), STARTS, attempt)
        found = [seeds.solve_from(problem, starts * face) for face in faces]
        if not problem.epidemic:
            found.append(seeds.solve_without_logarithms(problem, starts, attempt))
        if len(known) >= _SEVERAL:
            mixed = seeds.recombined(
                np.array(known), _MIXES * STARTS, np.random.default_rng(attempt)
            )
            found.append(seeds.solve_from(problem, mixed))
        points = np.vstack([*known, *found, starts[:0]])
        if attempt == 0 and problem.epidemic and problem.model.r0_parameter:
            points = np.vstack([points, seeds.solve_from(problem, _connected(problem, points))])
        points = points[gate.are_equilibria(problem, points) & (points[:, angles] >= 0).all(axis=1)]
        merged = seeds.distinct(points, problem.limits.floor)
        quiet, known = quiet + 1 if len(merged) == len(known) else 0, merged
        if quiet == QUIET_ROUNDS:
            break
    return sorted(known, key=lambda x: (x[problem.infected].sum(), *x)), quiet == QUIET_ROUNDS


def _connected(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Where the branches through `points` return to the model's own transmission.

    With many states, Newton's method can fail from every start for what these reach at once.
    """
    with pose(problem.model, problem.model.r0_parameter) as varied:
        if not (varied.value > 0.0 and len(points)):
            return points[:0]
        varied.fix_totals(problem.system.totals[:, :-1], problem.initial)
        reach = Reach.around([varied.value], signed=False)
        network = Network(varied, reach, Window(varied.value, reach.high))
        starts = np.array(seeds.distinct(points, problem.limits.floor))
        starts[:, -1] = varied.value
        varied.set_max_step(SURVEY_STEP)
        network.grow_from(starts)
        traced = varied.track.points[: varied.track.count]
        found = traced[traced[:, -1] == varied.value]
    found[:, -1] = problem.value
    return found


def _is_singular(equilibrium: Equilibrium) -> bool:
    sizes = np.abs(equilibrium.eigenvalues)
    return bool(sizes.min(initial=np.inf) <= _SINGULAR * sizes.max(initial=0.0))


def _describe(problem: Problem, x: np.ndarray) -> Equilibrium | None:
    if not seeds.prepare(problem, x):
        return None
    x, stable = problem.solver.start.x.copy(), problem.solver.start_is_stable
    eigenvalues = start_spectrum(problem)
    if not gate.is_equilibrium(problem, x):
        return None
    kind = "endemic" if problem.has_infection(x) else "disease_free"
    growth = problem.reduction.growth_rate(x.tolist(), problem.values) if problem.epidemic else None
    return Equilibrium(
        growth_rate=growth,
        kind=kind if problem.epidemic else "other",
        state=problem.state_of(x),
        stable=stable,
        eigenvalues=eigenvalues,
    )
