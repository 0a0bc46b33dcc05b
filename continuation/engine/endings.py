"""Where ordinary steps cannot go: onto a zero of some states, and round a corner."""

import math

from continuation import tolerances
from continuation.compiler.jit import kernel
from continuation.engine.linear.dense import copy
from continuation.engine.newton import (
    copy_point,
    correct,
    evaluate,
    same_piece,
    tangent_at,
)
from continuation.engine.prediction import forget_shape, predict
from continuation.engine.records import Solver, Stop
from continuation.engine.scaling import shifted
from continuation.engine.stability.assessment import assess

GOES_ON = 0
_PROBE, _HOP = 1e-8, 1e-7


@kernel
def clear_share(states: int) -> float:
    """Return the share of the tangent above which a state is on its way to zero or to infinity."""
    return 1e-2 if states <= 100 else 0.1 / math.sqrt(states)


@kernel
def land(solver: Solver) -> int:
    """If some states are about to vanish and the rest have settled, put the end in `event`.

    In logarithms a zero is infinitely far away, but by now a straight line reaches it to rounding.
    """
    system, face, point, end = solver.system, solver.face, solver.point, solver.event
    if solver.corrector:
        copy_point(point, end)
        return point.ending
    floor, tolerance = solver.limits.floor, solver.limits.landing
    slowest, share = math.inf, clear_share(system.size)
    for k in range(face.count, -1, -1):
        i = face.coordinates[k]
        is_state = k < face.count and i != solver.limits.axes[0]
        if is_state and floor[i] == 0.0 and point.tangent[i] < -share:
            slowest = min(slowest, -point.tangent[i])
            # A loop may pass very near a junction, and its states then fall at a changing pace.
            if solver.limits.equilibria and abs(solver.curvature[i]) > tolerances.STRAIGHT_FALL:
                return GOES_ON
        elif abs(point.tangent[i]) > tolerance:
            return GOES_ON
    if slowest == math.inf:
        return GOES_ON
    copy_point(point, end)
    for k in range(face.count + 1):
        i = face.coordinates[k]
        vanishes = floor[i] == 0.0 and point.tangent[i] < -share
        end.x[i] = 0.0 if vanishes else shifted(point.x[i], floor[i], point.tangent[i] / slowest)
    if not solver.limits.equilibria:
        return Stop.MET_BRANCH.value
    evaluate(system, end.x)
    invariant = True
    for i in range(system.size):
        # A small inflow, such as imported cases, turns the branch away just short of zero.
        if not abs(system.rates[i]) <= tolerances.LANDED_RATE * tolerance * system.magnitudes[i]:
            return GOES_ON
        invariant = invariant and (end.x[i] != 0.0 or system.magnitudes[i] == 0.0)
    return Stop.MET_BRANCH.value if invariant else Stop.LEFT_ORTHANT.value


@kernel
def round_corner(solver: Solver) -> bool:
    """From a point just short of a corner, put one just beyond it in `solver.trial`."""
    point, trial, beyond, floor = solver.point, solver.trial, solver.event, solver.limits.floor
    if not len(point.corners):
        return False
    forget_shape(solver)
    predict(solver, _PROBE)
    evaluate(solver.system, trial.x)
    copy_point(trial, beyond)
    copy(solver.system.corners, beyond.corners)
    if same_piece(point.corners, beyond.corners) or not tangent_at(solver, beyond):
        return False
    # Of the two ways along the far piece, one leads straight back over the corner.
    for sign in (1.0, -1.0):
        for i in range(len(point.x)):
            trial.tangent[i] = sign * beyond.tangent[i]
            trial.x[i] = shifted(point.x[i], floor[i], _HOP * trial.tangent[i])
        if correct(solver, trial, False) and same_piece(trial.corners, beyond.corners):
            return assess(solver, trial, point)
    return False
