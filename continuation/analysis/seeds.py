"""Seeded multistart: equilibria on each face of the orthant that can hold one."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from continuation.analysis.problem import Problem
from continuation.engine.coverage import SAME_POINT
from continuation.engine.faces import viable_face
from continuation.engine.search import NOTHING_HELD, search
from continuation.engine.tracing import begin
from continuation.model import graph
from continuation.model.structure import Structure

MAX_FACES = 256
# A state below this share of its floor is what the search has left of zero.
NEGLIGIBLE = 1e-7
# Starts lie this many e-folds from the known points, in turn; further where a size is unknown.
_SPREADS = np.array([0.5, 1.0, 2.0, 6.0])
_UNKNOWN_SPREAD = 12.0
_TINY = 1e-20
_MOST_CANCELLING = 4


def faces(problem: Problem, states: Sequence[int]) -> list[np.ndarray]:
    """Masks of the sets of `states` that can be positive while all others stay zero."""
    found: dict[bytes, np.ndarray] = {}
    allowed = np.zeros(problem.size, bool)
    allowed[states] = True
    # A piecewise inflow may be off at one size and on at another.
    sizes = (_TINY, 1.0, 1 / _TINY) if len(problem.system.corners) else (_TINY,)
    x = problem.initial.copy()
    x[-1] = problem.value or 1.0
    pending = [np.zeros_like(allowed), allowed]

    def visit(mask: np.ndarray, extra: int | None) -> Iterable[np.ndarray]:
        for size in sizes:
            x[:-1] = mask
            if extra is not None:
                x[extra] = 1.0
            viable_face(problem.solver, x, size)
            face = x[:-1] != 0.0
            if found.setdefault(face.tobytes(), face) is face:
                yield face

    pending = [face for mask in pending for face in visit(mask, None)]
    while pending and len(found) <= MAX_FACES:
        mask = pending.pop(0)
        for extra in np.flatnonzero(allowed & ~mask).tolist():
            pending.extend(visit(mask, extra))
    if len(found) > MAX_FACES:
        problem.warn(
            f"More than {MAX_FACES} sets of states can be zero together, and only that many were "
            "searched, so equilibria may be missing."
        )
    for state in _states_whose_inflow_can_cancel(problem.structure):
        for face in [each & (np.arange(problem.size) != state) for each in found.values()]:
            found.setdefault(face.tobytes(), face)
    return [face for face in found.values() if not (face & ~allowed).any()][:MAX_FACES]


@lru_cache(maxsize=64)
def _states_whose_inflow_can_cancel(structure: Structure) -> list[int]:
    """With an inflow such as mu*(1 - x), a state can rest at zero though others feed it."""
    parameters, size = [0.37] * len(structure.parameters), len(structure.rates)

    def inflow(state: int, scale: float) -> float:
        x = np.where(np.arange(size) == state, 0.0, scale).tolist()
        return graph.evaluate([structure.rates[state]], x, parameters)[0]

    return [i for i in range(size) if inflow(i, 1e-9) * inflow(i, 1e9) < 0.0][:_MOST_CANCELLING]


@lru_cache(maxsize=64)
def _draws(count: int, size: int, attempt: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Four uniform numbers and `size` normal ones for each start, the same in every run."""
    generator = np.random.default_rng([count, attempt])
    normal = generator.standard_normal((count, size))
    return generator.random((4, count)), normal, np.resize(_SPREADS, count)[:, None]


def scatter(anchors: np.ndarray, count: int, attempt: int) -> np.ndarray:
    """Positive starts around and between the points `anchors`, whose last column is left as is."""
    uniform, normal, spreads = _draws(count, anchors.shape[1] - 1, attempt)
    sizes = np.abs(anchors[:, :-1])
    largest = sizes.max(axis=0)
    first, second = sizes[(uniform[:2] * len(anchors)).astype(int)]
    typical = np.where(largest > 0.0, largest, 1.0)
    first, second = (np.where(each > 0.0, each, typical) for each in (first, second))
    starts = np.empty((count, anchors.shape[1]))
    offsets = normal * np.where(largest > 0.0, spreads, _UNKNOWN_SPREAD)
    starts[:, :-1] = first * np.exp(offsets + uniform[2, :, None] * np.log(second / first))
    starts[:, -1] = anchors[0, -1]
    return starts


def _with_random_signs(starts: np.ndarray, attempt: int) -> np.ndarray:
    signed = starts.copy()
    signed[:, :-1] *= np.sign(_draws(len(starts), starts.shape[1] - 1, attempt + 1000)[1])
    return signed


def solve_from(
    problem: Problem, starts: np.ndarray, free: np.ndarray | bool = False, signed: bool = False
) -> np.ndarray:
    """The equilibria that `starts` lead to. Where `free`, the parameter may move too.

    Unless `signed`, states keep their signs, and those that are zero stay zero.
    """
    points, floor = np.array(starts, float, ndmin=2), problem.limits.floor
    held = np.where(free, NOTHING_HELD, np.full(len(points), problem.size))
    found, floors = np.zeros(len(points), bool), floor[:-1].copy()
    if not signed:
        floor[:-1] = 0.0
    search(problem.solver, points, held, not signed, np.empty_like(held), found)
    floor[:-1] = floors
    return points[found]


def solve_without_logarithms(
    problem: Problem,
    starts: np.ndarray,
    attempt: int,
    negative: bool,
    free: np.ndarray | bool = False,
) -> np.ndarray:
    """For a model that is no epidemic, whose states may be zero, or `negative`, at equilibrium."""
    points = solve_from(
        problem, _with_random_signs(starts, attempt) if negative else starts, free, signed=True
    )
    states = points[:, :-1]
    states[np.abs(states) < NEGLIGIBLE * problem.limits.floor[:-1]] = 0.0
    return points if negative else points[(states >= 0.0).all(axis=1)]


def prepare(problem: Problem, x: np.ndarray, across: np.ndarray | None = None) -> bool:
    """Make `solver.start` the equilibrium at x. The parameter is held, unless `across` is given."""
    start = problem.solver.start
    start.x[:] = x
    start.tangent[:] = 0.0 if across is None else across
    if across is None:
        start.tangent[-1] = 1.0
    return begin(problem.solver)


def start_eigenvalues(problem: Problem) -> np.ndarray:
    """After `prepare`: those of the free states, without the zero that each total adds."""
    spectrum = problem.solver.spectrum
    return (spectrum.real + 1j * spectrum.imaginary)[: spectrum.count]


def distinct(points: np.ndarray, floor: np.ndarray) -> list[np.ndarray]:
    """One of each set of points that agree in local scale."""
    kept = []
    while len(points):
        kept.append(points[0])
        apart = np.abs(points - points[0]) > SAME_POINT * (np.abs(points[0]) + floor)
        points = points[apart.any(axis=1)]
    return kept
