"""The search for every equilibrium at one set of parameter values."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from continuation.solving import gate
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.problem import COARSE_STEP, Problem, pose
from continuation.solving.search import kicks, multistart
from continuation.solving.search.faces import invariant_faces
from continuation.solving.search.first_point import first_point
from continuation.solving.trajectories.settling import settle
from continuation.solving.window import Reach, Window

STARTS = 200
_SEVERAL, _MIXES = 5, 10
# The search ends after this many rounds in a row find nothing new.
QUIET_ROUNDS, MAX_ROUNDS = 2, 12

Connected = Callable[[np.ndarray], np.ndarray]


def search(problem: Problem, kick: bool = True) -> tuple[list[np.ndarray], bool]:
    """Return points from the least infection to the most, and whether the search ran out of new
    ones.

    The totals are those that the problem holds. Without `kick`, the search is shorter, and finds
    fewer of the combinations that patches with several levels of infection can have.
    """
    with _branches_in_transmission(problem) as connected:
        known, is_complete = _search(problem, connected, kicks.anchors_needed(problem) * kick)
    if len(problem.system.totals) and known:
        # A tiny state that was found as a total less the others has lost digits, so its copies
        # differ. The corrector lets a large state take that place.
        exact = [point.x if (point := problem.correct(x)) else x for x in known]
        known = multistart.distinct(np.array(exact), problem.limits.floor)
    return sorted(known, key=lambda x: (x[problem.infected].sum(), *x)), is_complete


def _search(
    problem: Problem, connected: Connected | None, anchors: int
) -> tuple[list[np.ndarray], bool]:
    first = None if problem.epidemic else first_point(problem, [problem.value])
    known = [] if first is None or problem.is_negative(first) else [first]
    faces, quiet, angles = invariant_faces(problem), 0, [*problem.domain.turns]
    count = multistart.affordable(problem, STARTS)
    for attempt in range(MAX_ROUNDS):
        centres = np.array([*known, problem.initial])
        found = multistart.search_round(problem, centres, faces, count, attempt)
        if len(known) >= _SEVERAL:
            mixed = multistart.recombined(
                np.array(known), _MIXES * count, np.random.default_rng(attempt)
            )
            found.append(multistart.solve_from(problem, mixed))
        if anchors and (endemic := [*filter(problem.has_infection, known)]):
            found.append(_kicked(problem, endemic, anchors, attempt))
        points = np.vstack([*known, *found, centres[:0]])
        if attempt == 0 and problem.epidemic:
            points = np.vstack([points, _missed_disease_free(problem, faces, points)])
        if connected and (anchors or attempt == 0):
            new = np.vstack(
                [points[:0], *multistart.distinct(points, problem.limits.floor)[len(known) :]]
            )
            points = np.vstack([points, multistart.solve_from(problem, connected(new))])
        points = points[gate.are_equilibria(problem, points) & (points[:, angles] >= 0).all(axis=1)]
        merged = multistart.distinct(points, problem.limits.floor)
        quiet, known = quiet + 1 if len(merged) == len(known) else 0, merged
        if quiet == QUIET_ROUNDS:
            break
    return known, quiet == QUIET_ROUNDS


def _kicked(problem: Problem, endemic: list[np.ndarray], count: int, attempt: int) -> np.ndarray:
    """Return the equilibria that kicks of the endemic ones lead to.

    One equilibrium has few directions to try, so it takes several to use the whole `count`.
    """
    generator = np.random.default_rng(attempt)
    count = min(count, math.ceil(count * len(endemic) / _SEVERAL))
    anchors = np.resize(generator.permutation(endemic), (count, problem.size + 1))
    return multistart.solve_from(problem, kicks.kicked(problem, anchors, generator))


def _missed_disease_free(
    problem: Problem, faces: list[np.ndarray], points: np.ndarray
) -> np.ndarray:
    """Integrate to the fullest disease-free state, unless it is among the points.

    Where births are slow beside other flows, Newton's method may only find extinction.
    """
    free = [face for face in faces if not problem.has_infection(face)]
    fullest = max(free, key=np.count_nonzero, default=None)
    if fullest is None or ((points[:, :-1] > 0.0) == fullest[:-1]).all(axis=1).any():
        return points[:0]
    start = fullest * problem.initial
    end = settle(problem, start if start[:-1].any() else problem.at(fullest, problem.value))
    end[:-1] = np.maximum(end[:-1], 0.0)
    return multistart.solve_from(problem, end)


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
        varied.linearisation.need_stability(varied.value, varied.value)

        def connected(points: np.ndarray) -> np.ndarray:
            known, points[:, -1] = varied.track.count, varied.value
            branch_set.grow_from(points)
            traced = varied.track.points[known : varied.track.count]
            found = traced[traced[:, -1] == varied.value]
            found[:, -1] = problem.value
            return found

        yield connected
