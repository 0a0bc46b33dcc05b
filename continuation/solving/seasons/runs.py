"""Guesses at the stable periodic solutions, from runs that are followed until they repeat."""

from dataclasses import dataclass, field

import numpy as np

from continuation import tolerances
from continuation.compiler.lanes import LANES
from continuation.engine.orbits.marching import march_on, new_march
from continuation.solving.conservation import on_totals
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solver import OrbitSolver, solver_for
from continuation.solving.problem import Problem, amounts_of
from continuation.solving.seasons.solutions import constant, forcing_of

_LEAST_NODES, _STEPS, _SEED = 64, 3_000_000, 1e-5
# In logarithms: a run is near enough to try, and a state is on its way to zero.
_NEAR, _DYING = 0.3, 25.0


@dataclass
class Fates:
    """`irregular` counts the runs that had not begun to repeat."""

    guesses: list[Samples] = field(default_factory=list)
    irregular: int = 0


def fates(problem: Problem, starts: np.ndarray, value: float, cycles: int, periods: int) -> Fates:
    """Run from each start until it repeats, and return the guesses at periodic solutions.

    `starts` have a row each, and the same zeros. A guess spans up to `cycles` periods.
    """
    found, forcing = Fates(), forcing_of(problem)
    solver = solver_for(problem, constant(problem, np.median(starts, axis=0), value))
    solver.field.parameters[problem.system.varied] = value
    nodes = forcing.nodes(1, max(len(forcing.nodes()) - 1, _LEAST_NODES))
    u = solver.coordinates_of(starts.T)
    for first in range(0, len(starts), LANES):
        _follow(solver, u[:, first : first + LANES], nodes, value, cycles, periods, found)
    return found


def _follow(
    solver: OrbitSolver,
    starts: np.ndarray,
    nodes: np.ndarray,
    value: float,
    cycles: int,
    periods: int,
    found: Fates,
) -> None:
    size, count, span = solver.field.size, len(nodes) - 1, 2 * cycles + 2
    march = new_march(size, span * count)
    march.points[:size] = starts[:, np.arange(LANES) % starts.shape[1]]
    march.step, march.steps_left = 1e-4, _STEPS
    waiting = set(range(starts.shape[1]))
    for left in range(periods - span, -span, -span):
        if not (waiting and march_on(solver.field, march, nodes)):
            return
        for lane in sorted(waiting):
            run = march.record[:, :, lane]
            ends = run[::count]
            is_dying = (
                solver.field.logarithmic & (run.max(axis=0) < -_DYING) & (ends[-1] < ends[0] - 1)
            )
            misses = [
                np.abs(ends[-k:] - ends[-2 * k : -k])[:, ~is_dying].max(initial=0.0)
                for k in range(1, cycles + 1)
            ]
            bound = (
                tolerances.RUN_RETURNED
                if left > 0
                else max(tolerances.RUN_RETURNED, min(2 * min(misses), _NEAR))
            )
            if k := next((k for k, miss in enumerate(misses, 1) if miss <= bound), 0):
                waiting.remove(lane)
                part = run[(span - 1 - k) * count : (span - 1) * count + 1]
                found.guesses.append(_guess(solver, part, nodes, is_dying, value))
    found.irregular += len(waiting)


def _guess(
    solver: OrbitSolver, run: np.ndarray, nodes: np.ndarray, is_dying: np.ndarray, value: float
) -> Samples:
    from scipy.interpolate import PchipInterpolator

    cycles = (len(run) - 1) // (len(nodes) - 1)
    times = np.append((np.arange(cycles)[:, None] + nodes[:-1]).ravel(), cycles)
    course = PchipInterpolator(times, run - np.outer(times / cycles, run[-1] - run[0]))

    def states_at(time: np.ndarray) -> np.ndarray:
        return solver.states_of(np.where(is_dying, -np.inf, course(time)).T)

    return Samples.of(states_at, times, value)


def spread(problem: Problem, centre: np.ndarray, count: int) -> np.ndarray:
    """Return starts round a state. The long cycles of an epidemic pass through deep troughs."""
    generator, shape = np.random.default_rng(0), (count, len(centre))
    width = np.linspace(0.0, 1.0, count)[:, None]
    unit = np.abs(centre).max() or 1.0
    amounts = np.where(centre > 0.0, centre, _SEED * unit) * np.exp(
        width * generator.uniform(-0.7, 0.7, shape)
    )
    signed = centre + 0.1 * 200**width * generator.uniform(-1, 1, shape) * (np.abs(centre) + unit)
    starts = np.where(amounts_of(problem), amounts, signed)
    starts[:, problem.infected] *= 10 ** (width * generator.uniform(-8.0, 1.0, (count, 1)))
    return np.array([on_totals(problem, x) for x in starts])
