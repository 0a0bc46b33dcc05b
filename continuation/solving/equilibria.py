"""The search for every equilibrium at one set of parameter values."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from continuation.solving import gate, kicks, seeds
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.faces import invariant_faces
from continuation.solving.first_point import first_point
from continuation.solving.problem import COARSE_STEP, Problem, pose
from continuation.solving.settling import settle
from continuation.solving.window import Reach, Window

STARTS = 200
_SEVERAL, _MIXES = 5, 10
# The search ends after this many rounds in a row find nothing new.
QUIET_ROUNDS, MAX_ROUNDS = 2, 12

Connected = Callable[[np.ndarray], np.ndarray]


def search(problem: Problem, kick: bool = True) -> tuple[list[np.ndarray], bool]:
    """Points from the least infection to the most, and whether the search ran out of new ones.

    The totals are those that the problem holds. Without `kick`, the search is shorter, and finds
    fewer of the combinations that patches with several levels of infection can have.
    """
    with _branches_in_transmission(problem) as connected:
        known, is_complete = _search(problem, connected, kicks.anchors_needed(problem) * kick)
    return sorted(known, key=lambda x: (x[problem.infected].sum(), *x)), is_complete


def _search(
    problem: Problem, connected: Connected | None, anchors: int
) -> tuple[list[np.ndarray], bool]:
    first = None if problem.epidemic else first_point(problem, [problem.value])
    known = [] if first is None or problem.is_negative(first) else [first]
    faces, quiet, angles = invariant_faces(problem), 0, [*problem.domain.turns]
    count = seeds.affordable(problem, STARTS)
    for attempt in range(MAX_ROUNDS):
        starts = seeds.scatter(problem, np.array([*known, problem.initial]), count, attempt)
        found = [_solved(problem, starts * face) for face in faces]
        if not problem.epidemic:
            found.append(seeds.solve_without_logarithms(problem, starts, attempt))
        if len(known) >= _SEVERAL:
            mixed = seeds.recombined(
                np.array(known), _MIXES * count, np.random.default_rng(attempt)
            )
            found.append(_solved(problem, mixed))
        if anchors and (endemic := [*filter(problem.has_infection, known)]):
            found.append(_kicked(problem, endemic, anchors, attempt))
        points = np.vstack([*known, *found, starts[:0]])
        if attempt == 0 and problem.epidemic:
            points = np.vstack([points, _missed_disease_free(problem, faces, points)])
        if connected and (anchors or attempt == 0):
            new = np.vstack(
                [points[:0], *seeds.distinct(points, problem.limits.floor)[len(known) :]]
            )
            points = np.vstack([points, seeds.solve_from(problem, connected(new))])
        points = points[gate.are_equilibria(problem, points) & (points[:, angles] >= 0).all(axis=1)]
        merged = seeds.distinct(points, problem.limits.floor)
        quiet, known = quiet + 1 if len(merged) == len(known) else 0, merged
        if quiet == QUIET_ROUNDS:
            break
    return known, quiet == QUIET_ROUNDS


def _solved(problem: Problem, starts: np.ndarray) -> np.ndarray:
    """A total takes the equation of the state that is largest at the start.

    If that state ends tiny it has lost digits, and would pass for another equilibrium.
    """
    points = seeds.solve_from(problem, starts)
    if not (len(problem.system.totals) and len(points)):
        return points
    return seeds.solve_from(problem, np.array(seeds.distinct(points, problem.limits.floor)))


def _kicked(problem: Problem, endemic: list[np.ndarray], count: int, attempt: int) -> np.ndarray:
    """One equilibrium has few directions to try, so it takes several to use the whole `count`."""
    generator = np.random.default_rng(attempt)
    count = min(count, math.ceil(count * len(endemic) / _SEVERAL))
    anchors = np.resize(generator.permutation(endemic), (count, problem.size + 1))
    return _solved(problem, kicks.kicked(problem, anchors, generator))


def _missed_disease_free(
    problem: Problem, faces: list[np.ndarray], points: np.ndarray
) -> np.ndarray:
    """Where births are slow beside other flows, Newton's method may only find extinction."""
    free = [face for face in faces if not problem.has_infection(face)]
    fullest = max(free, key=np.count_nonzero, default=None)
    if fullest is None or ((points[:, :-1] > 0.0) == fullest[:-1]).all(axis=1).any():
        return points[:0]
    start = fullest * problem.initial
    end = settle(problem, start if start[:-1].any() else problem.at(fullest, problem.value))
    end[:-1] = np.maximum(end[:-1], 0.0)
    return seeds.solve_from(problem, end)


@contextmanager
def _branches_in_transmission(problem: Problem) -> Iterator[Connected | None]:
    """Lend a function: where the branches through some points return to the model's own value.

    With many states, Newton's method can fail from every start for what these reach at once.
    """
    vary = problem.model.r0_parameter if problem.epidemic else None
    if not (vary and problem.model.parameters[vary] > 0.0):
        yield None
        return
    with pose(problem.model, vary) as varied:
        varied.fix_totals(problem.system.totals[:, :-1], problem.initial)
        varied.set_max_step(COARSE_STEP)
        reach = Reach.around([varied.value], signed=False)
        branch_set = BranchSet(varied, reach, Window(varied.value, reach.high))

        def connected(points: np.ndarray) -> np.ndarray:
            known, points[:, -1] = varied.track.count, varied.value
            branch_set.grow_from(points)
            traced = varied.track.points[known : varied.track.count]
            found = traced[traced[:, -1] == varied.value]
            found[:, -1] = problem.value
            return found

        yield connected
