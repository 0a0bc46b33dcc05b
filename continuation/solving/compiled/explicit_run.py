"""A run by the explicit pair of Dormand and Prince (1980), for as long as it is not stiff.

A library's solver would call Python for every step, which costs far more than the step.
"""

import math

import numpy as np

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.struct import Matrix, Struct, Vector
from continuation.solving.compiled.scaled_rates import Scaling, scaled_rates

STAGES = 7
# Each row gives a stage's point from the slopes before it. The last is the new point.
_SHARES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# Where the step times the fastest rate is above this, that rate and not the motion limits the step.
_STIFF = 1.0
# So many stiff steps cost less than one of an implicit solver, and count as one.
_STIFF_PER_ROW = 8
_STIFF_STEPS, _MOST_REJECTIONS = 1000, 20
_FIRST_CHANGE = 1e-6


class ExplicitRun(Struct):
    """`points` and `slopes` have a row for each stage. The first point is where the run is."""

    scaling: Scaling
    points: Matrix
    slopes: Matrix
    time: float
    step: float
    stiffness: int  # the number of stiff steps in a row


@kernel
def _error_of_a_step(run: ExplicitRun) -> float:
    """Return it in units of the tolerance."""
    points, slopes, worst = run.points, run.slopes, 0.0
    for stage in range(1, STAGES):
        for i in range(points.shape[1]):
            slope = 0.0
            for k in range(stage):
                slope += _SHARES[stage - 1, k] * slopes[k, i]
            points[stage, i] = points[0, i] + run.step * slope
        scaled_rates(run.scaling, points[stage], slopes[stage])
    for i in range(points.shape[1]):
        slope = 0.0
        for k in range(STAGES):
            slope += _ERRORS[k] * slopes[k, i]
        error = abs(run.step * slope) / (tolerances.RECURRENCE * (1.0 + abs(points[0, i])))
        worst = max(worst, error) if error < math.inf else math.inf
    return worst


@kernel
def _is_stiff(run: ExplicitRun) -> bool:
    """The last two stages are at one time, so their slopes differ by the fastest rate."""
    points, slopes, rise, way = run.points, run.slopes, 0.0, 0.0
    for i in range(points.shape[1]):
        rise += (slopes[STAGES - 1, i] - slopes[STAGES - 2, i]) ** 2
        way += (points[STAGES - 1, i] - points[STAGES - 2, i]) ** 2
    return run.step**2 * rise >= _STIFF**2 * way


@entry
def take_steps(run: ExplicitRun, rows: Matrix, lowest: Vector, highest: Vector) -> int:
    """Write the time and the point after each step. Return how many rows that fills.

    It stops early where the run is stiff, fails, or would leave the bounds.
    """
    points, slopes, size = run.points, run.slopes, run.points.shape[1]
    scaled_rates(run.scaling, points[0], slopes[0])
    for i in range(0 if run.time else size):
        run.step = min(run.step, _FIRST_CHANGE / abs(slopes[0, i]))
    count = rejections = 0
    while count < len(rows) and run.stiffness < _STIFF_STEPS and rejections < _MOST_REJECTIONS:
        error, rejections = _error_of_a_step(run), rejections + 1
        if error <= 1.0:
            for i in range(size):
                if not lowest[i] < points[STAGES - 1, i] < highest[i]:
                    return count
            run.time, rejections = run.time + run.step, 0
            run.stiffness = run.stiffness + 1 if _is_stiff(run) else 0
            for i in range(size):
                rows[count, 1 + i] = points[0, i] = points[STAGES - 1, i]
                slopes[0, i] = slopes[STAGES - 1, i]
            rows[count, 0] = run.time
            count += run.stiffness % _STIFF_PER_ROW == 0
        run.step *= min(max(0.9 * error**-0.2, 0.2), 5.0)
    return count
