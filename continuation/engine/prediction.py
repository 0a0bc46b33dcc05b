"""Guess the next point of a branch from its last step."""

from continuation.compiler.jit import kernel
from continuation.compiler.lanes import blocks
from continuation.engine.linear.dense import dot
from continuation.engine.records import Solver
from continuation.engine.scaling import shift_all

# Over a shorter step, a cubic would be fitted to the points' rounding errors.
MIN_CUBIC_STEP = 1e-3


@kernel
def forget_shape(solver: Solver) -> None:
    for b in range(len(blocks(solver.curvature))):
        blocks(solver.curvature)[b] = blocks(solver.quadratic)[b] = blocks(solver.cubic)[b] = 0.0


@kernel
def fit_shape(solver: Solver, step: float) -> None:
    """Fit Hermite's cubic to the step just taken, in the distance along the new tangent."""
    old, new = solver.point.tangent, solver.trial.tangent
    per_length, per_cosine = 1.0 / dot(solver.moved, new), 1.0 / dot(old, new)
    before, after, moved = blocks(old), blocks(new), blocks(solver.moved)
    for b in range(len(after)):
        curvature = blocks(solver.curvature)[b] = (after[b] - before[b]) / step
        quadratic, cubic = 0.5 * curvature, 0.0 * curvature
        if step > MIN_CUBIC_STEP:
            offset, lean = after[b] - moved[b] * per_length, before[b] * per_cosine - after[b]
            quadratic = (3.0 * offset + lean) * per_length
            cubic = (2.0 * offset + lean) * (per_length * per_length)
        blocks(solver.quadratic)[b], blocks(solver.cubic)[b] = quadratic, cubic


@kernel
def predict(solver: Solver, step: float) -> None:
    point, trial = solver.point, solver.trial
    tangent, quadratic, cubic = (
        blocks(point.tangent),
        blocks(solver.quadratic),
        blocks(solver.cubic),
    )
    for b in range(len(tangent)):
        blocks(solver.moved)[b] = step * (tangent[b] + step * (quadratic[b] + step * cubic[b]))
        blocks(trial.tangent)[b] = tangent[b] + step * blocks(solver.curvature)[b]
    shift_all(point.x, solver.limits.floor, solver.moved, trial.x)
