"""The direction of the bifurcation at a seasonal threshold.

As in Castillo-Chavez and Song (2004), with periodic solutions of the linearised equations and of
their adjoint for the null vectors, and means over the period for the products.
"""

from dataclasses import dataclass, replace

import numpy as np

from continuation import tolerances
from continuation.compiler.lanes import LANES
from continuation.engine.orbits.gauss import AT_END, SAMPLES, SLOPES, STAGES, WEIGHTS
from continuation.equations import graph
from continuation.equations.accuracy import without_cancellation, zero_beats_infinity
from continuation.equations.derivatives import derivative
from continuation.equations.piecewise import switched
from continuation.equations.sizes import magnitudes
from continuation.solving.linearisation.next_generation import jacobian_entries
from continuation.solving.orbits.samples import Samples
from continuation.solving.problem import Problem
from continuation.solving.seasons.disease_free import PeriodicState
from continuation.solving.seasons.solutions import along, forcing_of
from continuation.structure.periodic.season_mesh import MOST_KNOTS, subdivided
from continuation.structure.strains import StrainStates

# An interval is cut while a logarithm moves so far in it, down to this share of the period.
_STEEP, _NARROWEST, _GRADINGS = 2.0, 1e-14, 30


@dataclass(frozen=True)
class Onset:
    """Solutions leave `orbit` along `mode`, whose mean is 1 in one infected state.

    `contagion` is the growth rate's slope against the logarithm of R0.
    """

    orbit: Samples
    mode: np.ndarray
    a: float
    is_degenerate: bool
    contagion: float


def _propagators(jacobians: np.ndarray, widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the maps from each interval's start to its stages, and to its end.

    `jacobians` are at the stages.
    """
    size, unit = jacobians.shape[-1], np.eye(jacobians.shape[-1])
    matrix = np.repeat(np.kron(SLOPES[1:, 1:], unit)[None], len(widths), axis=0)
    for s in range(STAGES):
        block = slice(s * size, (s + 1) * size)
        matrix[:, block, block] -= widths[:, None, None] * jacobians[:, s]
    stages = np.linalg.solve(matrix, -np.kron(SLOPES[1:, :1], unit)[None]).reshape(jacobians.shape)
    return stages, AT_END[0] * unit + np.einsum("s,jsab->jab", AT_END[1:], stages)


def _carried(start: np.ndarray, ends: np.ndarray) -> np.ndarray:
    nodes = [start]
    for transfer in ends:
        nodes.append(transfer @ nodes[-1])
    return np.array(nodes)


def _leading(matrix: np.ndarray) -> np.ndarray:
    if not np.isfinite(matrix).all():
        raise OverflowError
    values, vectors = np.linalg.eig(matrix)
    # A step with the matrix, which has no negative entries, restores the digits of small ones.
    return matrix @ np.abs(vectors[:, np.abs(values).argmax()])


def _periodic_start(monodromy: np.ndarray, count: int, totals: np.ndarray) -> np.ndarray:
    """Return the start of the periodic solution of the linearised equations.

    The first `count` states pass the infection on. The others follow them.
    """
    first = _leading(monodromy[:count, :count])
    matrix = np.vstack([np.eye(len(monodromy))[count:] - monodromy[count:], totals])
    units = np.maximum(np.abs(matrix[:, count:]).max(axis=1, initial=0.0), tolerances.TINY)[:, None]
    rest = np.linalg.lstsq(
        matrix[:, count:] / units, -(matrix[:, :count] / units) @ first, tolerances.FEW_ROUNDINGS
    )
    return np.append(first, rest[0])


def _mode(
    problem: Problem, orbit: Samples, strain: StrainStates, unit: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the invading mode on the orbit's mesh, and the Jacobian at each stage."""
    size, cycle = problem.size, [*strain.cycle]
    field = forcing_of(problem).field_of(problem.vector_field.rates)
    others = [i for i in range(size) if i in strain.states or i not in problem.infected_indices]
    kept = [*cycle, *(i for i in others if i not in cycle)]
    inside, widths = np.arange(len(orbit.time)) % SAMPLES > 0, orbit.widths
    jacobians = along(
        problem,
        jacobian_entries((*field.rates,), (*range(size),)),
        orbit.states[:, inside],
        orbit.time[inside],
    ).T.reshape(-1, STAGES, size, size)
    scale = np.where(orbit.means > 0.0, orbit.means, orbit.means.max() or 1.0)[kept]

    stages, ends = _propagators(jacobians[:, :, kept][..., kept] * scale / scale[:, None], widths)
    totals = problem.system.totals[:, kept] * scale
    totals = totals[np.abs(totals[:, len(cycle) :]).any(axis=1)]
    nodes = _carried(
        _periodic_start(_carried(np.eye(len(kept)), ends)[-1], len(cycle), totals), ends
    )
    samples = np.hstack([nodes[:-1, None], np.einsum("jsab,jb->jsa", stages, nodes[:-1])])
    mode = np.zeros_like(orbit.states)
    mode[kept] = (np.vstack([samples.reshape(-1, len(kept)), nodes[:1]]) * scale).T
    return mode / (mode[unit, inside] @ np.outer(widths, WEIGHTS[1:]).ravel()), jacobians


def _resolved(
    problem: Problem, orbit: Samples, mode: np.ndarray, strain: StrainStates, unit: int
) -> tuple[Samples, np.ndarray]:
    """Return both on a mesh that resolves the mode's logarithm, in which orbits are solved for.

    When transmission resumes after a pause, the exposed rise by many decades in an instant.
    """
    for _ in range(_GRADINGS):
        present = [i for i in strain.states if mode[i].any()]
        logarithms = np.log(np.maximum(mode[present], tolerances.TINY))
        steps = np.abs(np.diff(logarithms)).max(axis=0).reshape(-1, SAMPLES).sum(axis=1)
        counts = np.where((steps > _STEEP) & (orbit.widths > _NARROWEST), 3, 1)
        if counts.max() == 1 or counts.sum() > MOST_KNOTS:
            break
        counts[orbit.widths.argmax()] += -counts.sum() % LANES
        orbit = orbit.at(subdivided(orbit.time[::SAMPLES], counts))
        mode = _mode(problem, orbit, strain, unit)[0]
    return orbit, mode


def onset(state: PeriodicState, strain: StrainStates, unit: int, value: float) -> Onset:
    """Return the direction where a strain's R0 is 1, at this `value` of the varied parameter.

    Raises OverflowError if the infection swings by more in a period than a float can hold.
    """
    problem, orbit, forcing = state.problem, state.r0(strain.cycle).orbit, forcing_of(state.problem)
    field, size, cycle = forcing.field_of(problem.vector_field.rates), problem.size, [*strain.cycle]
    inside, widths = np.arange(len(orbit.time)) % SAMPLES > 0, orbit.widths
    mode, jacobians = _mode(problem, orbit, strain, unit)
    x, w, phases = orbit.states[:, inside], mode[:, inside], orbit.time[inside]
    weights = np.outer(widths, WEIGHTS[1:]).ravel()

    backwards = jacobians[::-1, ::-1][:, :, cycle][..., cycle].swapaxes(2, 3)
    stages, ends = _propagators(backwards, widths[::-1])
    nodes = _carried(_leading(_carried(np.eye(len(cycle)), ends)[-1]), ends)
    v = np.einsum("jsab,jb->jsa", stages, nodes[:-1]).reshape(-1, len(cycle))[::-1].T
    v = v * weights / ((v * w[cycle]).sum(axis=0) @ weights * forcing.season.period)

    towards = {
        graph.variable(graph.STATE, i): graph.variable(graph.STATE, size + i) for i in range(size)
    }
    rates = without_cancellation(switched([field.rates[i] for i in cycle]))
    bends = derivative(derivative(rates, towards), towards)
    new = derivative(
        switched([state.sides.rates[problem.infected_indices.index(i)] for i in cycle]), towards
    )
    terms = along(
        problem, zero_beats_infinity([*bends, *magnitudes(bends), *new]), np.vstack([x, w]), phases
    )
    a, sizes, contagion = ((v * each).sum() for each in np.split(terms, 3))
    orbit, mode = _resolved(problem, orbit, mode, strain, unit)
    at = replace(orbit, parameters=(value,))
    return Onset(
        at, mode, float(a), bool(abs(a) <= tolerances.SEASONAL_NUMBER * sizes), float(contagion)
    )
