"""Where families are born: at a Hopf point, or beside an orbit with a multiplier of 1 or -1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from continuation import tolerances
from continuation.compiler.lanes import LANES
from continuation.engine.orbits.gauss import SAMPLES
from continuation.solving.branches.hopf import critical_frequency
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solution import Solution, Transfers
from continuation.solving.orbits.solver import OrbitSolver
from continuation.solving.problem import Problem

# The first orbit is tried at these distances, as shares of the states or of the parent's range.
_DISTANCES = (1e-3, 1e-4, 1e-5, 1e-6)
_BESIDE_ORBIT, _BESIDE = 1e-2, 1e-5
_FURTHEST = 1e4
_INVADERS_SHARE, _SINGULAR = 1e-5, 1e3
# A first orbit that is further than this from its guess is not yet near enough to its birth.
_NEAR = 0.02
_FIRST_NODES = np.linspace(0.0, 1.0, 2 * LANES + 1)


@dataclass(frozen=True, eq=False)
class Birth:
    """The family starts at the orbit `at`, and leaves it along `change`.

    With a `side`, it leaves by a change of the parameter of that sign.
    `reason` names the place, and `doublings` counts the periods doubled on the way to it.
    """

    reason: str
    at: Samples
    change: np.ndarray
    doublings: int = 0
    side: int = 0

    @property
    def value(self) -> float:
        return self.at.parameters[0]

    @property
    def is_half(self) -> bool:
        """Return whether the family leaves another sideways, at a branch point."""
        return self.reason == "met_branch" and bool(self.change.any())

    def guess(self, distance: float) -> Samples:
        return replace(self.at, states=self.at.states + distance * self.change)

    def miss(self, end: Samples, floor: float) -> float:
        """Return a distance that is below 1 if a family that has shrunk to `end`
        has arrived here.
        """
        size = 0.05 * end.ranges + 1e-2 * np.abs(end.means) + 1e-3 * np.abs(self.change).max(axis=1)
        return max(
            abs(self.value - end.parameters[0]) / (1e-3 * (abs(self.value) + floor)),
            abs(self.at.period / end.period - 1) / _NEAR,
            float((np.abs(self.at.means - end.means) / (size + tolerances.TINY)).max()),
        )


def _at_rest(x: np.ndarray, time: np.ndarray) -> np.ndarray:
    return np.repeat(x[:-1, None], len(time), axis=1)


def hopf_births(problem: Problem, points: Sequence[np.ndarray]) -> Iterator[Birth]:
    """Yield the birth of a family at each Hopf point.

    In a symmetric model two pairs may cross at one point, and each has a family.
    """
    for k, x in enumerate(points):
        scale = np.hypot(x, problem.limits.floor)
        free, sizes = np.flatnonzero(scale[:-1]), scale[:-1][scale[:-1] > 0.0]
        jacobian = problem.linearisation.jacobian(problem.evaluate(x))
        values, vectors = np.linalg.eig(jacobian[free][:, free] * sizes / sizes[:, None])
        if (frequency := critical_frequency(values)) is None:
            continue
        is_critical = np.abs(values.real) < _BESIDE * values.imag
        is_critical[np.abs(values - 1j * frequency).argmin()] = True
        is_repeat = any((np.abs(other - x) <= _BESIDE * scale).all() for other in points[:k])
        if is_repeat and is_critical.sum() > 1:
            continue
        for value, vector in zip(values[is_critical], vectors.T[is_critical], strict=True):
            nodes = 2 * np.pi / value.imag * _FIRST_NODES
            at = Samples.of(partial(_at_rest, x), nodes, x.item(-1))
            waves = np.outer(vector / np.abs(vector).max(), np.exp(1j * value.imag * at.time)).real
            change = np.zeros_like(at.states)
            change[free] = sizes[:, None] * waves
            yield Birth("hopf", at, change)


def _eigenfunction(
    transfers: Transfers,
    multiplier: float,
    among: np.ndarray | None = None,
    flow: np.ndarray | None = None,
) -> tuple[np.ndarray, bool]:
    """Return an orbit's Floquet eigenfunction at each sample, and whether it has one.

    It is found by inverse iteration, and is zero outside the coordinates `among`. The `flow` has a
    multiplier of 1 too, so then two are iterated, and combined to be normal to it.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    count, size = transfers.to_ends.shape[:2]
    mask = np.ones(size) if among is None else among.astype(float)
    wrap = sparse.eye(count, k=1) + multiplier * (1 + 1e-7) * sparse.eye(count, k=1 - count)
    to_ends = transfers.to_ends * np.outer(mask, mask)
    factors = splu((sparse.block_diag(list(to_ends)) - sparse.kron(wrap, np.eye(size))).tocsc())
    block = np.random.default_rng(0).standard_normal((count * size, 1 if flow is None else 2))
    block *= np.tile(mask, count)[:, None]
    for _ in range(2):
        block = np.linalg.qr(block)[0]
        block = factors.solve(block / np.abs(block).max())
    is_found, nodes = np.abs(block).max() > _SINGULAR * count, block[:, 0]
    if flow is not None:
        block = np.linalg.qr(block)[0]
        along = flow[:, :-1:SAMPLES].T.ravel() @ block
        nodes = block @ [along[1], -along[0]]
    nodes = nodes.reshape(count, size, 1)
    stages = transfers.to_stages @ nodes
    samples = np.hstack([nodes, stages]).reshape(-1, size).T * mask[:, None]
    return np.column_stack([samples, multiplier * samples[:, 0]]), bool(is_found)


def _change_of_states(
    solver: OrbitSolver, orbit: Samples, change: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Convert the coordinates' change to the states', with its largest part as
    wide as the orbit.
    """
    field, states = solver.field, np.zeros_like(orbit.states)
    change = change / np.abs(change * weights[:, None]).max()
    stretch = np.where(field.logarithmic[:, None], orbit.states[field.states], field.scale[:, None])
    states[field.states] = change * stretch
    states[field.pivots] = -field.totals[:, :-1] @ states[field.states]
    return states


def doubling_birth(solver: OrbitSolver, label: int, doublings: int) -> Birth:
    """Return the birth of the family of twice the period, at the orbit with this label."""
    orbit, transfers = solver.samples(label), solver.transfers(label)
    change = _change_of_states(solver, orbit, _eigenfunction(transfers, -1.0)[0], transfers.weights)
    return Birth("period_doubling", orbit.twice(), np.hstack([change[:, :-1], -change]), doublings)


def crossing_births(solver: OrbitSolver, label: int, doublings: int) -> Iterator[Birth]:
    """Yield the birth of states that invade an orbit, or else those of a family's two halves."""
    field, orbit, transfers = solver.field, solver.samples(label), solver.transfers(label)
    # Among all states, the direction of the flow would drown an invader's.
    if field.absent.any() and (found := _eigenfunction(transfers, 1.0, field.absent))[1]:
        sizes = np.abs(found[0]).max(axis=1, keepdims=True)
        seeded = (
            np.abs(found[0]) / sizes.max() * (sizes > tolerances.ABSENT_FROM_MODE * sizes.max())
        )
        states = np.zeros_like(orbit.states)
        states[field.states] = _INVADERS_SHARE * field.scale[:, None] * seeded
        yield Birth("met_branch", orbit, states, doublings)
        return
    flow = np.gradient(orbit.states[field.states], orbit.time, axis=1)
    flow /= np.where(field.logarithmic[:, None], orbit.states[field.states], field.scale[:, None])
    change = _eigenfunction(
        transfers, 1.0, ~field.absent, None if solver.collocation.forced else flow
    )[0]
    states = _change_of_states(solver, orbit, change, transfers.weights)
    yield from (Birth("met_branch", orbit, sign * states, doublings) for sign in (1, -1))


def birth_along(orbit: Samples, side: int) -> Birth:
    """Return the start of an orbit's own family, on the side to which the parameter moves."""
    return Birth("met_branch", orbit, np.zeros_like(orbit.states), side=side)


def parent_births(orbit: Samples, vanishing: np.ndarray) -> list[Birth]:
    """Return the family on which these states are zero, to both sides of the `orbit` that lands on
    it.
    """
    states = orbit.states.copy()
    states[vanishing] = 0.0
    at = replace(orbit, states=states)
    return [birth_along(at, side) for side in (-1, 1)]


def first_orbit(solver: OrbitSolver, birth: Birth) -> Solution | None:
    """Solve for a family's first orbit, with its tangent away from the birth."""
    if birth.side:
        shift = birth.side * _BESIDE * np.hypot(birth.value, solver.limits.floor[-1])
        return solver.solve_at(birth.at, birth.value + shift, birth.side)
    for distance in _DISTANCES if birth.reason == "hopf" else (_BESIDE_ORBIT, *_DISTANCES):
        if solution := _solve_at(solver, birth, distance):
            break
    # Too near, the side of 1 on which the critical multiplier lies is lost in the mesh's error.
    while (
        solution
        and distance < _FURTHEST
        and np.abs(solution.multipliers - 1).min() < tolerances.UNIT_MULTIPLIER
    ):
        if not (solution := _solve_at(solver, birth, 3 * distance)):
            return _solve_at(solver, birth, distance)
        distance *= 3
    return solution


def _solve_at(solver: OrbitSolver, birth: Birth, distance: float) -> Solution | None:
    guess = birth.guess(distance)
    nearer, guessed = solver.summary_of(birth.guess(0.5 * distance)), solver.summary_of(guess)
    scale = np.hypot(guessed, solver.limits.floor)
    outward = (guessed - nearer) / scale
    if not (solution := solver.solve(guess, outward / np.abs(outward).max())):
        return None
    # A parameter or a mean of zero has no size, so its change is judged by the orbit's.
    scale[solver.limits.floor > 0.0] *= max(1.0, distance)
    return solution if (np.abs(solution.summary - guessed) < _NEAR * scale).all() else None
