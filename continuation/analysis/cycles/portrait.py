"""The phase plane of two states that drive themselves: nullclines, and the saddles' curves."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from contourpy import LineType, contour_generator

from continuation import tolerances
from continuation.equations import graph
from continuation.equations.arrays import evaluate_arrays
from continuation.model.model import inner_model
from continuation.results.cycles import Cycle, Portrait
from continuation.results.equilibria import Equilibria
from continuation.solving.problem import Problem, amounts_of
from continuation.solving.trajectories.stepping import FOREVER, quietly, steps

_GRID, _MARGIN, _BELOW_ZERO = 400, 0.2, 0.02
# Lengths are shares of the picture. A curve starts this near its saddle, and ends this far out.
_BESIDE, _OUTSIDE, _LONGEST_CHORD = 1e-6, 2.0, 5e-3
_STEPS, _LENGTH = 3000, 12.0
_BREAK = np.full((1, 2), np.nan)


def partner_of(problem: Problem, state: str, cycles: Sequence[Cycle]) -> str | None:
    """Return the state to draw against: the first that moves and that no total ties to `state`
    alone.
    """
    names, totals = problem.model.states, problem.system.totals[:, :-1]
    if state not in names or problem.is_large:
        return next(
            (name for name in inner_model(problem.model).summed_states if name != state), None
        )

    def is_free(name: str) -> bool:
        rest = np.delete(totals, [names.index(name), names.index(state)], axis=1)
        return not len(totals) or (rest.size > 0 and np.linalg.matrix_rank(rest) == len(totals))

    others = [name for name in names if name != state and is_free(name)]
    moving = [name for name in others if any(c.maximum[name] > c.minimum[name] for c in cycles)]
    closing = [name for name in others if _is_plane(problem, (name, state))]
    return next(iter([n for n in closing if n in moving or not moving] + moving + others), None)


def _is_plane(problem: Problem, names: Sequence[str]) -> bool:
    """Return whether these two determine their own rates: through totals, or as S and I do without
    R.
    """
    field = problem.vector_field
    if problem.delays or not field.states.keys() >= {*names}:
        return False
    axes = [field.states[name] for name in names]
    read = graph.inputs_used([field.rates[i] for i in axes], graph.STATE)
    return problem.dimension == 2 or read <= {*axes}


class _Plane:
    """This is the model in two of its states. Totals give the others."""

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        self._problem, totals = problem, problem.system.totals
        self.axes = [problem.model.states.index(name) for name in names]
        rest = np.setdiff1d(range(problem.size), self.axes)
        self._base, self._spread = np.zeros(problem.size), np.eye(problem.size)[:, self.axes]
        self._base[rest] = np.linalg.lstsq(totals[:, rest], totals[:, -1])[0]
        self._spread[rest] = -np.linalg.lstsq(totals[:, rest], totals[:, self.axes])[0]

    def _point(self, point: np.ndarray) -> np.ndarray:
        return np.append(self._base + self._spread @ point, self._problem.value)

    def rates(self, time: float, point: np.ndarray) -> np.ndarray:
        return self._problem.linearisation.rates(self._point(point))[self.axes]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        at = self._problem.evaluate(self._point(point))
        return self._problem.linearisation.jacobian(at)[self.axes] @ self._spread

    def nullclines(self, limits: np.ndarray) -> Iterator[np.ndarray]:
        xs, ys = (np.linspace(low, high, _GRID) for low, high in limits)
        step = 3 * np.ptp(limits, axis=1) / _GRID
        grid = np.reshape(np.meshgrid(xs, ys), (2, -1))
        for k in range(2):
            heights = np.ma.masked_invalid(self._rate_at(k, grid).reshape(_GRID, _GRID))
            lines = contour_generator(xs, ys, heights, line_type=LineType.ChunkCombinedNan)
            found: Any = lines.lines(0.0)[0][0]
            line = _BREAK if found is None else found
            # A rate also changes sign at a pole, where it is larger than on either side.
            beside = (np.abs(self._rate_at(k, (line + cell).T)) for cell in (-step, step))
            is_pole = np.abs(self._rate_at(k, line.T)) > np.maximum(*beside)
            yield np.where(is_pole[:, None], np.nan, line)

    def _rate_at(self, k: int, points: np.ndarray) -> np.ndarray:
        states, problem = self._base[:, None] + self._spread @ points, self._problem
        root = problem.vector_field.rates[self.axes[k]]
        return evaluate_arrays([root], states, np.array(problem.values)[:, None])[0]

    def manifold(
        self, saddle: np.ndarray, way: np.ndarray, sign: float, limits: np.ndarray
    ) -> np.ndarray:
        """Trace a saddle's unstable manifold along `way`; or with a negative `sign`, its stable
        one.
        """
        size, centre = np.ptp(limits, axis=1), limits.mean(axis=1)
        start = saddle + _BESIDE * way / np.abs(way / size).max()
        run = steps(
            self.rates,
            start,
            sign * FOREVER,
            "LSODA",
            rtol=tolerances.SEPARATRIX,
            atol=tolerances.SEPARATRIX_ABSOLUTE * size,
        )
        points, length = [saddle, start], 0.0
        for solver in islice(run, _STEPS):
            chord = np.abs((solver.y - points[-1]) / size).max()
            if solver.status != "running" or not chord < _OUTSIDE or length > _LENGTH:
                break
            times = np.linspace(solver.t_old, solver.t, 2 + int(chord / _LONGEST_CHORD))[1:]
            points += list(solver.dense_output()(times).T)
            length += chord
            if np.abs((solver.y - centre) / size).max() > _OUTSIDE:
                break
        return np.vstack([*points, _BREAK])


def _limits(
    problem: Problem,
    axes: list[int],
    names: Sequence[str],
    cycles: Sequence[Cycle],
    equilibria: np.ndarray,
) -> np.ndarray:
    ends = [[side[name] for name in names] for c in cycles for side in (c.minimum, c.maximum)]
    points = np.reshape([*ends, *equilibria], (-1, 2))
    if not cycles:
        points = np.vstack([points, problem.initial[axes]])
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.where(
        high - low > tolerances.UNCHANGED * np.abs(high), high - low, np.abs(high) + (high == 0.0)
    )
    is_amount = amounts_of(problem)[axes]
    lowest = np.where(is_amount, -_BELOW_ZERO * size, -np.inf)
    return np.column_stack([np.maximum(low - _MARGIN * size, lowest), high + _MARGIN * size])


def portrait(
    problem: Problem, names: Sequence[str], cycles: Sequence[Cycle], equilibria: Equilibria
) -> Portrait | None:
    if not _is_plane(problem, names):
        return None
    plane = _Plane(problem, names)
    points = np.reshape([[each.state[name] for name in names] for each in equilibria], (-1, 2))
    limits = _limits(problem, plane.axes, names, cycles, points)
    curves: dict[float, list[np.ndarray]] = {-1.0: [_BREAK], 1.0: [_BREAK]}
    is_amount = amounts_of(problem)[plane.axes]
    for point in points:
        jacobian = plane.jacobian(point)
        if not (np.isfinite(jacobian).all() and np.linalg.det(jacobian) < 0.0):
            continue
        values, vectors = np.linalg.eig(jacobian)
        for sign, way in (
            (s, d * v) for s, v in zip(np.sign(values), vectors.T, strict=True) for d in (1, -1)
        ):
            if not (is_amount & (point <= 0.0) & (way < 0.0)).any():
                with quietly():
                    curves[sign].append(plane.manifold(point, way, sign, limits))
    return Portrait(
        limits=limits,
        nullclines=dict(zip(names, plane.nullclines(limits), strict=True)),
        separatrices=np.vstack(curves[-1.0]),
        outsets=np.vstack(curves[1.0]),
    )
