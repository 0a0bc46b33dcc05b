"""One pseudo-arclength step, and how long the next may be."""

import math

from continuation import tolerances
from continuation.compiler.jit import kernel
from continuation.compiler.lanes import bits, blocks, in_all_lanes, total
from continuation.engine.linear.dense import largest
from continuation.engine.newton import correct, same_piece
from continuation.engine.prediction import predict
from continuation.engine.records import Point, Solver
from continuation.engine.scaling import gap, gap_all, local_scale
from continuation.engine.stability.assessment import assess, may_swap

MAX_TURN, TARGET_TURN = 0.25, 0.1
# How far the parameter's change may be from what the slopes at both ends imply.
MAX_SLOPE_MISMATCH = 0.1
# Where nothing visible happens, steps may be this many times `max_step`, up to LONGEST_STEP.
COARSENING, LONGEST_STEP = 10.0, 1.5
# In units of `max_step`: the most, and the least visible, share of the window for one step.
WINDOW_SHARE, VISIBLE_SHARE = 0.2, 0.01
# Stepping under twice the secant's distance to a root cannot clear both roots of a parabola.
OVERSHOOT = 1.5
STEADY, COLLAPSE = 0.05, 8.0
MAX_SHRINK, MIN_CAUTIOUS_STEP = 0.2, 1e-6
WEAK_DAMPING, NEAR_CROSSING = 0.02, 3e-3


@kernel
def turn(before: Point, after: Point) -> float:
    """Return the angle between two tangents."""
    squares = in_all_lanes(0.0)
    for b in range(len(blocks(before.tangent))):
        change = blocks(after.tangent)[b] - blocks(before.tangent)[b]
        squares += change * change
    return math.sqrt(total(squares))


@kernel
def _is_smooth(solver: Solver, step: float) -> bool:
    """Return whether the step agrees with the tangents at its ends, as it cannot after a jump."""
    point, trial, last = solver.point, solver.trial, solver.system.size
    gap_all(point.x, trial.x, solver.limits.floor, solver.moved)
    moved, before, after = blocks(solver.moved), blocks(point.tangent), blocks(trial.tangent)
    noise = (1.0 + step) * (point.noise + trial.noise) + 1e3 * tolerances.RESIDUAL_ROUNDING
    for b in range(len(moved)):
        mismatch = abs(moved[b] - 0.5 * step * (before[b] + after[b]))
        if bits(~(mismatch < 0.2 * MAX_TURN * step + noise)):
            return False
    # The parameter is judged on its own size too, since a pair of folds can hide in a tiny change.
    first, second = point.tangent[last], trial.tangent[last]
    slope = max(abs(first), abs(second)) + abs(solver.curvature[last]) * step
    allowed = MAX_SLOPE_MISMATCH * step * slope + noise
    mismatch_in_parameter = abs(solver.moved[last] - 0.5 * step * (first + second))
    return bool(mismatch_in_parameter <= allowed or not solver.limits.equilibria)


@kernel
def advance(solver: Solver, step: float, following: bool) -> bool:
    """Try one step from `solver.point`, leaving the new point in `solver.trial`."""
    point, trial = solver.point, solver.trial
    predict(solver, step)
    if not correct(solver, trial, following):
        return False
    # A sharp turn usually means that Newton landed on a neighbouring branch.
    if not (same_piece(point.corners, trial.corners) and turn(point, trial) < MAX_TURN):
        return False
    # On top of a pitchfork, rounding cannot tell its branches apart.
    last = solver.system.size
    flattened = abs(trial.tangent[last]) * COLLAPSE < abs(point.tangent[last])
    if flattened and trial.log_determinant + math.log(COLLAPSE) < point.log_determinant:
        return False
    return _is_smooth(solver, step) and assess(solver, trial, point)


@kernel
def _room(before: float, after: float, step: float, noise: float) -> float:
    """Return how far to go when a test function has moved from `before` to `after`."""
    if before * after > 0.0 and noise < abs(after) < abs(before) < math.inf:
        return OVERSHOOT * step * after / (before - after)
    return math.inf


@kernel
def _room_among_pairs(solver: Solver, step: float) -> float:
    """Return how far to go while two or more eigenvalues are unstable.

    Two pairs that swap sides in a step leave the count alone, and only the nearer is watched.
    """
    trial = solver.trial
    ahead = _room(solver.point.dampings[1], trial.dampings[1], step, 0.0)
    unseen = max(trial.dampings[1], WEAK_DAMPING) / largest(trial.tangent, solver.system.size + 1)
    return float(min(unseen, 0.5 * ahead if ahead > NEAR_CROSSING else ahead))


@kernel
def _room_before_swap(solver: Solver, step: float, noise: float) -> float:
    """Return how far to go while one pair is unstable, and that or another nears the axis.

    If two crossed in one step, the count might not change. So the axis is crossed by a short step,
    and not until any other pair that is seen coming is well behind.
    """
    before, after = solver.point.dampings, solver.trial.dampings
    losing = _room(before[1], after[1], step, noise)
    regaining = _room(before[2], after[2], step, noise)
    first, second = min(losing, regaining), max(losing, regaining)
    is_close = tolerances.TWO_HOPF_POINTS < second < 2.0 * OVERSHOOT * first
    return 0.5 * first / OVERSHOOT if is_close or first > NEAR_CROSSING else math.inf


@kernel
def next_step(solver: Solver, step: float) -> float:
    """Grow the step as the turn allows, unless a test function is heading for zero."""
    point, trial, last = solver.point, solver.trial, solver.system.size
    proposal = step * min(2.0, TARGET_TURN / turn(point, trial))
    if not solver.limits.equilibria:
        return proposal
    # Where the parameter's slope is a steady exponential, nothing is about to happen.
    trend = math.log(trial.tangent[last] / point.tangent[last]) / step
    solver.steady = abs(trend - solver.trend) <= STEADY * abs(trend) * step
    solver.trend = trend
    room = _room(point.tangent[last], trial.tangent[last], step, trial.noise)
    for group in range(solver.face.groups):
        room = min(
            room, _room(point.growth[group], trial.growth[group], step, tolerances.CANCELLATION)
        )
    if point.from_spectrum == trial.from_spectrum:
        noise = 100 * tolerances.EIGENVALUE_ROUNDING * solver.spectrum.norm
        for k in range(3 if trial.from_spectrum else solver.face.count - len(solver.face.totals)):
            room = min(room, _room(point.dampings[k], trial.dampings[k], step, noise))
        if trial.from_spectrum and not solver.counter and may_swap(solver, trial):
            room = min(room, _room_before_swap(solver, step, noise))
    if solver.counter and trial.unstable >= 2:
        room = min(room, _room_among_pairs(solver, step))
    return min(proposal, max(room, MAX_SHRINK * step, MIN_CAUTIOUS_STEP))


@kernel
def longest_step(solver: Solver) -> float:
    """Return the step that still draws the branch smoothly in the window; longer outside it."""
    limits, point, size = solver.limits, solver.point, solver.system.size
    coarse = min(COARSENING * limits.max_step, LONGEST_STEP) / largest(point.tangent, size + 1)
    pace, wait = 0.0, 0.0
    for i in limits.axes:
        x, slope, floor = point.x[i], point.tangent[i], limits.floor[i]
        low, high = limits.window_low[i], limits.window_high[i]
        if not low <= x <= high:
            to_edge = gap(x, low if x < low else high, floor) / slope
            if not to_edge >= 0.0:
                return coarse
            wait = max(wait, to_edge)
            x = low if x < low else high
        width = math.log(high / low) * x if limits.logarithmic[i] else high - low
        pace = max(pace, abs(slope) * local_scale(x, floor) / width)
    fine = limits.max_step / largest(point.tangent, size)
    share = limits.max_step / pace
    if solver.steady or abs(point.tangent[size]) <= point.noise:
        fine = max(fine, VISIBLE_SHARE * share)
    return min(coarse, wait + min(fine, WINDOW_SHARE * share))
