"""Whether a point is an equilibrium, judged afresh from the equations. See `solving.gate`."""

import math

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.struct import Indices, Matrix, Vector
from continuation.engine.faces import enter_face, support_of
from continuation.engine.linear.bordered import has_pivots_above
from continuation.engine.linear.dense import copy
from continuation.engine.linear.entries import column_at, row_places
from continuation.engine.newton import evaluate, newton_step_at, run_at
from continuation.engine.records import Mark, Solver, Track
from continuation.engine.scaling import local_scale

SOUND, FALSE, UNDEFINED = range(3)


@kernel
def _slack(solver: Solver, x: Vector, state: int) -> float:
    """Return how far a rate moves if the coordinates below their floors move by those."""
    system, floor, size, total = solver.system, solver.limits.floor, solver.system.size, 0.0
    first, stop = row_places(system, state)
    for p in range(first, stop + 1):
        j = size if p == stop else column_at(system, p)
        slope = system.entries[p] if p < stop else system.sensitivities[state]
        if (j < size or p == stop) and abs(x[j]) < floor[j] and abs(slope) < math.inf:
            total += abs(slope) * floor[j]
    return total


@kernel
def _judge_rates(solver: Solver, x: Vector, slack: bool) -> int:
    """Return whether the rates at x are SOUND, FALSE or UNDEFINED.

    With `slack`, a coordinate below its floor is only as exact as the floor.
    """
    system = solver.system
    size, out, verdict = system.size, system.probe_output, SOUND
    run_at(system, system.probe, x, out)
    for i in range(size):
        rate, terms, uncancelled = abs(out[i]), out[2 * size + i], out[3 * size + i]
        if not rate < math.inf:
            return UNDEFINED
        if slack:
            rate -= tolerances.GATE_STEP * _slack(solver, x, i)
        is_small = rate <= tolerances.GATE_RESIDUAL * terms < math.inf
        if rate > 0.0 and not (
            is_small and not 0.0 < tolerances.GATE_UNCANCELLED * uncancelled < rate
        ):
            verdict = FALSE
    return verdict


@kernel
def _keeps_totals(solver: Solver, x: Vector) -> bool:
    size = solver.system.size
    for t in range(len(solver.system.totals)):
        row = solver.system.totals[t]
        residual, terms = -row[size], 0.0
        for i in solver.system.support[support_of(solver.system, t)]:
            residual += row[i] * x[i]
            terms += abs(row[i]) * local_scale(x[i], solver.limits.floor[i])
        if not abs(residual) <= tolerances.GATE_STEP * terms:
            return False
    return True


@kernel
def _is_pinned_down(solver: Solver, x: Vector, tangent: Vector) -> bool:
    """Return whether a regular solution lies within a short Newton step, whatever rounding does."""
    linear, point = solver.linear, solver.edge
    copy(x, point.x)
    copy(tangent, point.tangent)
    linear.has_places = False
    if not (enter_face(solver, x, solver.system.nonnegative) and newton_step_at(solver, point)):
        return False
    for i in range(solver.system.size):
        if not (
            solver.face.free[i]
            or abs(solver.system.rates[i]) <= tolerances.GATE_RESIDUAL * solver.system.magnitudes[i]
        ):
            return False
    is_regular = has_pivots_above(solver, tolerances.GATE_PIVOT)
    return is_regular and linear.step_size < tolerances.GATE_STEP and _next_step_is_shorter(solver)


@kernel
def _next_step_is_shorter(solver: Solver) -> bool:
    """Return whether Newton's next step is far shorter than its last.

    A step is also short where the rates are merely steep, as sin(x^2) is at a large x.
    """
    linear, point, first = solver.linear, solver.edge, solver.linear.step_size
    for k in range(solver.face.count + 1):
        point.x[solver.face.coordinates[k]] += linear.right[k] * linear.scale[k]
    if not newton_step_at(solver, point):
        return False
    return linear.residual <= tolerances.RESIDUAL_ROUNDING or linear.step_size <= max(
        tolerances.GATE_CONVERGENCE * first, tolerances.RESIDUAL_ROUNDING
    )


@entry
def judge(solver: Solver, x: Vector, tangent: Vector) -> int:
    """Return whether x is a SOUND equilibrium, a FALSE one, or UNDEFINED.

    States that are zero but for rounding are made zero, if the point is then as good. If the rates
    are then undefined, so is the point.
    """
    system, rounded, changed = solver.system, solver.offset, False
    if not _keeps_totals(solver, x):
        return FALSE
    for i in range(0 if system.nonnegative else system.size):
        is_negligible = 0.0 < abs(x[i]) < tolerances.NEGLIGIBLE_STATE * solver.limits.floor[i]
        rounded[i], changed = 0.0 if is_negligible else x[i], changed or is_negligible
    rounded[system.size] = x[system.size]
    at_zero = _judge_rates(solver, rounded, False) if changed else FALSE
    if at_zero == SOUND:
        for i in range(system.size):
            x[i] = rounded[i]
        return SOUND
    verdict = _judge_rates(solver, x, False)
    if verdict == SOUND:
        return SOUND
    if at_zero == UNDEFINED:
        return UNDEFINED
    if verdict == UNDEFINED:
        return FALSE
    evaluate(system, x)
    if _judge_rates(solver, x, True) == SOUND or _is_pinned_down(solver, x, tangent):
        return SOUND
    return FALSE


@entry
def judge_rows(
    solver: Solver, points: Matrix, tangents: Matrix, rows: Indices, out: Indices
) -> int:
    """Give each of `rows` its verdict, and return how many are not sound."""
    count = 0
    for k in range(len(rows)):
        out[k] = judge(solver, points[rows[k]], tangents[rows[k]])
        count += out[k] != SOUND
    return count


@entry
def is_sound(solver: Solver, track: Track, rows: Indices) -> bool:
    """Return whether nothing about these rows of the track needs a closer look."""
    for row in rows:
        if judge(solver, track.points[row], track.tangents[row]) != SOUND:
            return False
        if track.marks[row] == Mark.FOLD and not turns_clearly(solver, track, row):
            return False
    return True


@entry
def turns_clearly(solver: Solver, track: Track, row: int) -> bool:
    """Return whether both neighbours of a fold lie on one side of it, by more than rounding."""
    last = solver.system.size
    if row + 1 >= track.count or not track.lengths[row + 1] > 0.0:
        return False
    value = track.points[row, last]
    noise = max(track.errors[row], 2 * tolerances.EPSILON) * local_scale(
        value, solver.limits.floor[last]
    )
    before, after = track.points[row - 1, last] - value, track.points[row + 1, last] - value
    is_singular = abs(track.tangents[row, last]) < tolerances.GATE_STEP
    return is_singular and (min(before, after) > noise or max(before, after) < -noise)
