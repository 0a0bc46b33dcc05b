"""The equations of an orbit on a mesh, and their derivatives (Engelborghs and others 2000).

The unknowns are the coordinates at each point of the mesh, the logarithm of the period, and the
parameter in its local scale.
"""

from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.equations.kernels import DelayedSlopes
from continuation.solving.floors import FLOOR
from continuation.solving.orbits.delayed.compiled.rows import run_on_rows
from continuation.solving.orbits.delayed.entries import Entries, Part
from continuation.solving.orbits.delayed.mesh import Mesh, Stencil
from continuation.solving.orbits.samples import Samples
from continuation.solving.problem import Problem, amounts_of
from continuation.structure.delays import passages

# In one lag. The matrix for the multipliers grows with it.
_MOST_PERIODS = 200


class Coordinates:
    """A state is scale*u, or scale*exp(u) if it is an amount that its rate keeps positive.

    Totals give the `pivots`. An amount that is `absent` stays zero, and counts only for stability.
    """

    def __init__(self, problem: Problem, typical: Samples, floor: float) -> None:
        means, is_amount, floors = typical.means, amounts_of(problem), problem.limits.floor[:-1]
        absent = is_amount & (means <= tolerances.ABSENT_STATE * floors)
        point = np.append(np.where(absent, 0.0, means), 1.0)
        free = problem.linearisation.free_states(point, False)
        self.states, self.pivots = free.states[~free.is_pivot], free.states[free.is_pivot]
        self._offset, self.spread = np.zeros(problem.size), np.eye(problem.size)[:, self.states]
        self._offset[self.pivots] = free.totals[:, -1]
        self.spread[self.pivots] = -free.totals[:, self.states]
        # The floor of a state that may be negative is a small share of its usual size.
        scale = np.where(
            is_amount, means, np.maximum(np.hypot(means, floors / FLOOR), typical.ranges)
        )
        self._scale = np.where(absent, scale.max() or 1.0, scale)[self.states]
        assert problem.delays is not None
        is_amount[passages(problem.delays)] = False
        self.absent, self.logarithmic = absent[self.states], (is_amount & ~absent)[self.states]
        self._floor = floor

    def of(self, states: np.ndarray) -> np.ndarray:
        """The last axis is for the states, and in the result for the coordinates."""
        u = states[..., self.states] / self._scale * ~self.absent
        return np.where(self.logarithmic, np.log(np.maximum(u, tolerances.TINY)), u)

    def to_states(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the states, and how fast each coordinate's own changes with it."""
        stretch = self._scale * np.exp(u * self.logarithmic)
        own = np.where(self.logarithmic, stretch, stretch * u)
        return self._offset + own @ self.spread.T, stretch

    def scaled(self, value: float) -> float:
        return float(np.arcsinh(value / self._floor) if self._floor else np.log(value))

    def parameter(self, scaled: float) -> float:
        return float(self._floor * np.sinh(scaled) if self._floor else np.exp(scaled))

    def unit(self, value: float) -> float:
        return float(np.hypot(value, self._floor))


@dataclass(frozen=True)
class Linearised:
    """`blocks` are the residual's derivatives, by lag, point, equation and coordinate.

    The `columns` are those for the period and the parameter. The mean of a pool's relaxation
    enters every equation, and its own derivatives are the `pooled` blocks.
    """

    stencil: Stencil
    residual: np.ndarray
    velocity: np.ndarray
    blocks: np.ndarray
    columns: np.ndarray
    pooled: np.ndarray | None

    def _terms(
        self, blocks: np.ndarray, places: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return columns and values by lag, point, stencil, equation and coordinate."""
        size = self.residual.shape[1]
        columns = size * places[..., None, None] + np.arange(size)
        return columns, weights[..., None, None] * blocks[:, :, None]

    def entries(self, places: np.ndarray, signs: np.ndarray | float = 1.0) -> Entries:
        """Return the derivative in the coordinates, with each point of the stencil at its place."""
        count, size = self.residual.shape
        columns, values = self._terms(self.blocks, places, self.stencil.weights * signs)
        values[0] += (self.stencil.slopes * signs)[0, ..., None, None] * np.eye(size)
        return Entries.of((np.arange(count * size).reshape(count, 1, size, 1), columns, values))

    def bordered(self, borders: np.ndarray) -> tuple[Entries, int]:
        """Return Newton's matrix with two more rows, and its size.

        The pools' means are further unknowns, which keeps it sparse.
        """
        count, size = self.residual.shape
        places, own = self.stencil.points % count, np.arange(count * size)[:, None]
        last = count * size + np.arange(2)
        parts: list[Part] = [
            self.entries(places),
            (own, last, self.columns),
            (last[:, None], np.arange(last[1] + 1), borders),
        ]
        if self.pooled is None:
            return Entries.of(*parts), last[1] + 1
        means = last[1] + 1 + np.arange(size)
        parts += [(own.reshape(count, size), means, -1.0), (means, means, -1.0)]
        parts.append((means[:, None], *self._terms(self.pooled, places, self.stencil.weights)))
        return Entries.of(*parts), means[-1] + 1


def _slopes(problem: Problem, states: np.ndarray) -> DelayedSlopes:
    kernels = problem.kernels.delayed
    assert kernels is not None
    out = np.zeros((states.shape[1], kernels.slopes_size))
    rows = np.ascontiguousarray(states.transpose(1, 0, 2)).reshape(len(out), -1)
    run_on_rows(problem.system, kernels.slopes, rows, out)
    return kernels.split(out)


def linearised(
    problem: Problem, coordinates: Coordinates, mesh: Mesh, y: np.ndarray
) -> Linearised | None:
    """Return the equations u' = period*f at the unknowns y; None if a lag is negative there."""
    delays, system, kept = problem.delays, problem.system, coordinates.states
    assert delays is not None
    u, period, value = y[:-2].reshape(mesh.size, -1), np.exp(y[-2]), coordinates.parameter(y[-1])
    system.parameters[system.varied] = value
    lags = np.array([0.0, *delays.lengths(system.parameters.tolist())]) / period
    if not (lags.min() >= 0.0 and lags.max() < _MOST_PERIODS):
        return None
    stencil = mesh.stencil(mesh.times - lags[:, None])
    near = u[stencil.points % mesh.size]
    values, speeds = ((w[..., None, :] @ near)[..., 0, :] for w in stencil[1:])
    states, stretch = coordinates.to_states(values)
    found, factors, pooled = _slopes(problem, states), period / stretch[0], None
    rows = np.append(kept, kept + problem.size) if delays.pools else kept
    blocks = found.jacobian[:, rows].transpose(2, 0, 1, 3) @ coordinates.spread
    blocks *= stretch[:, :, None]
    # A change of a lag, or of the period, moves the times at which the past is read.
    drifts = (blocks[1:] @ speeds[1:, ..., None])[..., 0].transpose(1, 2, 0)
    by_value = found.sensitivities[:, rows] - drifts @ found.lag_sensitivities[0] / period
    parts = np.array([found.roots[:, rows], drifts @ lags[1:], coordinates.unit(value) * by_value])
    rates, by_period, by_value = parts[..., : len(kept)] * factors
    residual, columns = speeds[0] - rates, -np.array([rates + by_period, by_value])
    if delays.pools:
        # Over a whole period, a mean over a lag has the mean of the flow itself. It ends as zero,
        # and until then it moves each state in proportion, so that it cannot drown a trough.
        means = mesh.weights @ parts[..., len(kept) :] * factors.min(axis=0)
        residual, columns = residual - means[0], columns - means[1:, None]
        pooled = blocks[:, :, len(kept) :] * np.outer(mesh.weights, factors.min(axis=0))[..., None]
    blocks = blocks[:, :, : len(kept)] * -factors[..., None]
    blocks[0] += rates[..., None] * np.diag(coordinates.logarithmic)
    return Linearised(stencil, residual, speeds[0], blocks, columns.reshape(2, -1).T, pooled)
