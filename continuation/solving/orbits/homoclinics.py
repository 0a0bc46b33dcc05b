"""What a family of ever longer orbits tends to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.engine.orbits.endings import NEAR_THRESHOLD
from continuation.solving import gate
from continuation.solving.orbits.samples import Samples
from continuation.solving.problem import Problem, amounts_of


@dataclass(frozen=True)
class Connection:
    """`x` is the equilibrium, then the parameter. A `heteroclinic` orbit visits others too."""

    kind: str
    x: np.ndarray
    error: float
    heteroclinic: bool

    @property
    def value(self) -> float:
        return self.x.item(-1)


@dataclass(frozen=True)
class SingularPoints:
    """This holds the equilibria with a zero eigenvalue: each is its states, then the parameter."""

    folds: Sequence[np.ndarray]
    crossings: Sequence[np.ndarray]


def limit_of(values: np.ndarray, periods: np.ndarray, slopes: np.ndarray) -> float:
    """Return the limit of a parameter that settles exponentially as the period grows."""
    decay = np.log(slopes[-2] / slopes[-1]) / (periods[-1] - periods[-2])
    rest = slopes[-1] / decay
    return float(values[-1] + (rest if decay > 0 and abs(rest) < 3 * np.ptp(values) else 0.0))


def connection(
    problem: Problem, orbit: Samples, value: float, singular: SingularPoints
) -> Connection | None:
    """Return the equilibrium at which an orbit lingers, or None.

    `value` is the parameter's limit.
    """
    size = orbit.ranges + 1e-9 * np.abs(orbit.means) + tolerances.TINY
    steps = np.abs(np.diff(orbit.states) / size[:, None]).max(axis=0)
    speeds = steps / np.diff(orbit.time) * orbit.period / steps.sum()
    slowest = orbit.states[:, speeds.argmin()]
    unit = abs(value) + problem.limits.floor.item(-1)

    def distance(states: np.ndarray) -> np.ndarray:
        return np.abs((states.T - slowest) / size).max(axis=-1)

    elsewhere = bool(
        (distance(orbit.states[:, :-1][:, speeds < tolerances.SECOND_REST]) > 0.2).any()
    )
    for fold in singular.folds:
        if (
            abs(fold[-1] - value) < tolerances.MESH_NOISE * unit
            and distance(fold[:-1]) < tolerances.ORBIT_AT_FOLD
        ):
            return Connection("saddle_node", fold, tolerances.HOMOCLINIC_ERROR * unit, elsewhere)
    error = max(abs(value - orbit.parameters[0]), tolerances.HOMOCLINIC_ERROR * unit)
    is_amount = amounts_of(problem)
    # No orbit returns to a face that it has left, unless by way of another equilibrium.
    on_face = np.where(np.abs(slowest) < tolerances.ORBIT_ON_FACE * size, 0.0, slowest)
    for states in (on_face, slowest) if elsewhere else (slowest,):
        if point := problem.correct(np.append(states, value)):
            x = point.x
            is_trough = is_amount & (np.abs(x[:-1] - slowest) > slowest / 2) & (orbit.ranges > 0.0)
            is_near = distance(x[:-1]) < tolerances.ORBIT_AT_SADDLE and (
                elsewhere or not is_trough.any()
            )
            if is_near and gate.is_equilibrium(problem, x):
                return Connection("saddle", x, error, elsewhere)
    for x in sorted(singular.crossings, key=lambda each: abs(each[-1] - value)):
        way = abs(x[-1] - orbit.parameters[0])
        if way < 2 * NEAR_THRESHOLD * unit and distance(x[:-1]) < tolerances.ORBIT_AT_FOLD:
            return Connection("saddle_node", x, float(way), elsewhere)
    return None
