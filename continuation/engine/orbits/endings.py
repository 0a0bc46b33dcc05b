"""Know the end of a family before reaching it, so that it is never passed and traced again."""

import math

from continuation import tolerances
from continuation.compiler.jit import kernel
from continuation.compiler.lanes import LANES, bits
from continuation.engine.endings import GOES_ON
from continuation.engine.orbits.pool import has_room
from continuation.engine.orbits.records import ORBIT, Collocation, Condition
from continuation.engine.records import Stop
from continuation.engine.scaling import gap

# In units of the states at birth, an orbit of this size has grown without bound.
_BOUNDLESS = 1e8
# How near to a threshold a family is followed; less near if its mesh has so many blocks.
_AT_THRESHOLD, NEAR_THRESHOLD, _COSTLY = 1e-5, 2e-2, 48
_VANISHING = 0.1
# Past an equilibrium with states at zero, their logarithms do not slow down, but fall this far.
_DEEPEST = -600.0
# With this many times too few intervals, the error at the nodes nears 1e-7.
_COARSEST = 2.5
# Room for the orbits that locating a special point takes.
_RESERVE = 30


@kernel
def slowness(collocation: Collocation) -> float:
    """Return the least speed over the mean, after `judge_mesh`. Forced time never stands still."""
    if collocation.forced:
        return 1.0
    least, mean = math.inf, 0.0
    for j in range(collocation.blocks * LANES):
        least = min(least, collocation.speeds[j])
        mean += collocation.speeds[j] * collocation.old_widths[j]
    return least / mean


@kernel
def _is_deep(collocation: Collocation) -> bool:
    orbit = collocation.values[ORBIT]
    for i in range(collocation.field.size):
        for block in range(collocation.blocks if collocation.field.logarithmic[i] else 0):
            if bits(orbit[block, i] < _DEEPEST):
                return True
    return False


@kernel
def _ending_of_curve(collocation: Collocation) -> int:
    """Return the ending of a curve in two parameters.

    A special orbit's condition loses its digits sooner than the orbit does.
    """
    size, is_homoclinic = collocation.field.size, collocation.condition == Condition.PERIOD
    if (
        not is_homoclinic
        and collocation.tangent[size + 1] > 0.0
        and slowness(collocation) < tolerances.NEAR_SADDLE
    ):
        return Stop.INFINITE_PERIOD.value
    is_small = collocation.summary[size] < tolerances.SHRUNK_CURVE * min(
        collocation.largest_harmonic, 1.0
    )
    has_settled = abs(collocation.tangent[size + 1]) < -0.1 * collocation.tangent[size]
    return Stop.MET_BRANCH.value if is_small and (is_homoclinic or has_settled) else GOES_ON


@kernel
def ending(collocation: Collocation, floor: float) -> int:
    """Return a `Stop` or GOES_ON, for the orbit just solved and judged.

    `floor` is the parameter's.
    """
    size, tangent = collocation.field.size, collocation.tangent
    harmonic, period = tangent[size], tangent[size + 1]
    parameter = abs(tangent[size + 2])
    if collocation.work > collocation.work_limit or not has_room(collocation, _RESERVE):
        return Stop.STEP_LIMIT.value
    is_far = not collocation.near_low <= collocation.constants[ORBIT, 1] <= collocation.near_high
    if is_far and collocation.far_steps < 0:
        return Stop.LEFT_WINDOW.value
    if collocation.short_steps < 0:
        return Stop.NO_CONVERGENCE.value
    if collocation.anchor_excess > _COARSEST:
        return Stop.TOO_SHARP.value
    if collocation.summary[size] > _BOUNDLESS:
        return Stop.UNBOUNDED.value
    if collocation.condition != Condition.NONE:
        return _ending_of_curve(collocation)
    is_small = collocation.summary[size] < tolerances.SHRUNK_ORBIT * min(
        collocation.largest_harmonic, 1.0
    )
    if is_small and abs(period) < -0.01 * harmonic:
        return Stop.MET_BRANCH.value
    if period > 0.0 and slowness(collocation) < (
        tolerances.NEAR_SADDLE
        if parameter < tolerances.SETTLED_PARAMETER * period
        else tolerances.TOUCHING_SADDLE
    ):
        return Stop.INFINITE_PERIOD.value
    near = NEAR_THRESHOLD if collocation.blocks > _COSTLY else _AT_THRESHOLD
    for threshold in collocation.thresholds:
        # An orbit that waits at a threshold's equilibrium nears it only as 1/period.
        way = gap(collocation.constants[ORBIT, 1], threshold, floor)
        if abs(way) < near and period > 0.3 and abs(tangent[size + 2] / period / way - 1) < 0.1:
            return Stop.INFINITE_PERIOD.value
    if parameter < tolerances.SETTLED_IN_DEPTH * period and _is_deep(collocation):
        return Stop.INFINITE_PERIOD.value
    for i in range(size if abs(harmonic) + abs(period) + parameter < tolerances.STILL_ORBIT else 0):
        if collocation.field.logarithmic[i] and tangent[i] < -_VANISHING:
            return Stop.MET_BRANCH.value
    return GOES_ON
