"""The corrector: Newton's method on the equations, bordered by one hyperplane (Keller 1977)."""

import math

from continuation.compiler.jit import call, entry, kernel
from continuation.compiler.struct import Vector
from continuation.engine.linalg import (
    EPSILON,
    copy,
    copy_blocks,
    factorise,
    largest,
    last_row_norm_of_inverse,
    read_places,
    substitute,
)
from continuation.engine.records import Point, Solver, System
from continuation.engine.scaling import local_scale

MAX_ITERATIONS = 14
TOLERANCE, FOLLOWING_TOLERANCE = 1e-10, 1e-6
ROUNDING = 8 * EPSILON
# A slope's sign is believed only this far above its estimated rounding error.
NOISE_MARGIN = 16.0
# A correction this large, in local scale, is on its way to another branch.
MAX_CORRECTION = 0.5
# An old factorisation is used for corrections below this size that shrink at this rate.
CHORD_LIMIT, CHORD_RATE = 1e-2, 0.1
FINE_AIM, WIDE_MISS = 1e-8, 1e-3
# The tangent's parameter component is checked against its noise below this size.
NEARLY_VERTICAL = 1e-4
# Beside a pitchfork, a correction of this share of the slope squared moves the slope as much.
SLOPE_SHARE = 1e-3


@kernel
def run_at(system: System, address: int, x: Vector, out: Vector) -> None:
    """Call one of the model's kernels at x, whose last coordinate is the varied parameter."""
    system.parameters[system.varied] = x[system.size]
    call(address, (x, system.parameters, system.direction, out))


@kernel
def evaluate(system: System, x: Vector) -> None:
    run_at(system, system.field, x, system.field_output)


@kernel
def copy_point(source: Point, target: Point) -> None:
    copy_blocks(source.x, target.x)
    copy_blocks(source.tangent, target.tangent)
    copy(source.corners, target.corners)
    copy_blocks(source.dampings, target.dampings)
    copy_blocks(source.growth, target.growth)
    target.turning, target.noise = source.turning, source.noise
    target.orientation, target.log_determinant = source.orientation, source.log_determinant
    target.unstable, target.pair_sign = source.unstable, source.pair_sign
    target.from_spectrum = source.from_spectrum


@kernel
def measure_scale(solver: Solver, x: Vector) -> None:
    coordinates, floor, scale = solver.face.coordinates, solver.limits.floor, solver.linear.scale
    for k in range(solver.face.count + 1):
        scale[k] = local_scale(x[coordinates[k]], floor[coordinates[k]])


@kernel
def assemble_row(solver: Solver, row: int) -> None:
    """One row of the scaled Jacobian, weighted by the size of its equation's terms."""
    system, face, linear = solver.system, solver.face, solver.linear
    count, coordinates, scale, out = face.count, face.coordinates, linear.scale, linear.matrix[row]
    state = coordinates[row]
    total = face.total_in_row[state]
    if total >= 0:
        slopes, size = face.totals[total], 0.0
        out[count] = 0.0
    else:
        slopes, size = system.jacobian[state], system.magnitudes[state]
        out[count] = system.sensitivities[state] * scale[count]
    size += abs(out[count])
    for k in range(count):
        out[k] = slopes[coordinates[k]] * scale[k]
        size += abs(out[k])
    weight = 1.0 / size if size != 0.0 else 1.0
    for k in range(count + 1):
        out[k] *= weight
    linear.row_weights[row] = weight


@kernel
def residual(solver: Solver, x: Vector, state: int) -> float:
    """The equation of `state` at x, or the conserved total that stands in for it."""
    total = solver.face.total_in_row[state]
    if total < 0:
        return float(solver.system.rates[state])
    size, coefficients = solver.system.size, solver.face.totals[total]
    value = -coefficients[size]
    for i in range(size):
        value += coefficients[i] * x[i]
    return float(value)


@kernel
def _is_unrolled(solver: Solver) -> bool:
    return solver.linear.unrolled_step != 0 and solver.face.count == solver.system.size


@kernel
def _refactorise(solver: Solver, point: Point) -> bool:
    """Leave the inverse's last column, which lies along the branch, in `linear.spare`."""
    face, linear = solver.face, solver.linear
    count = face.count
    measure_scale(solver, point.x)
    if linear.has_places and _is_unrolled(solver):
        call(linear.unrolled_factorise, (solver, point.tangent, point.x, point.x))
        if linear.pivots_held:
            return True
    for row in range(count):
        assemble_row(solver, row)
    for k in range(count + 1):
        linear.matrix[count, k] = point.tangent[face.coordinates[k]]
    linear.has_places = False
    if not factorise(linear.matrix, count + 1, linear.pivots):
        return False
    linear.exchange_sign = read_places(linear.pivots, count + 1, linear.places)
    linear.has_places = _is_unrolled(solver)
    for k in range(count + 1):
        linear.order[linear.places[k]] = k
        linear.spare[k] = 1.0 if k == linear.places[count] else 0.0
    substitute(linear.matrix, count + 1, linear.spare)
    return True


@kernel
def _read_tangent(solver: Solver, point: Point) -> None:
    """Take the tangent and the determinant from a new factorisation."""
    face, linear = solver.face, solver.linear
    count, lu, z = face.count, linear.matrix, linear.spare
    squares = 0.0
    for k in range(count + 1):
        squares += z[k] * z[k]
    length = math.sqrt(squares)
    shrink = 1.0 / length
    reversed_slope = z[count] * point.tangent[solver.system.size] <= 0.0
    for k in range(count + 1):
        point.tangent[face.coordinates[k]] = z[k] * shrink
    _read_determinant(solver, point, length)
    point.noise = 0.0
    if reversed_slope or abs(z[count]) < NEARLY_VERTICAL * length:
        point.noise = NOISE_MARGIN * EPSILON * last_row_norm_of_inverse(lu, count + 1, z)


@kernel
def _read_determinant(solver: Solver, point: Point, length: float) -> None:
    """Scaled so that it gives det J when multiplied by the tangent's parameter component."""
    linear, count = solver.linear, solver.face.count
    # The pivots are stored as reciprocals.
    product, logarithm = linear.exchange_sign * linear.matrix[count, count] / length, 0.0
    for k in range(count):
        product *= linear.matrix[k, k] * linear.row_weights[k] * linear.scale[k]
        if not 1e-100 < abs(product) < 1e100:
            logarithm += math.log(abs(product))
            product = math.copysign(1.0, product)
    point.orientation = 1 if product > 0.0 else -1
    point.log_determinant = -logarithm - math.log(abs(product))


@kernel
def tangent_at(solver: Solver, point: Point) -> bool:
    """Replace the tangent of the point last evaluated, without moving it."""
    if not _refactorise(solver, point):
        return False
    _read_tangent(solver, point)
    return True


@kernel
def same_piece(corners: Vector, others: Vector) -> bool:
    """Whether every abs, min and max takes the same side at two points."""
    for i in range(len(corners)):
        if (corners[i] >= 0.0) != (others[i] >= 0.0):
            return False
    return True


@kernel
def _zero_states_stay_zero(solver: Solver) -> bool:
    system, face = solver.system, solver.face
    for i in range(solver.system.size):
        # An inflow such as mu*(1 - x) may vanish by cancellation.
        if not (face.free[i] or abs(system.rates[i]) <= ROUNDING * system.magnitudes[i] < math.inf):
            return False
    return True


@kernel
def _newton_step(solver: Solver, x: Vector) -> None:
    """Solve with the present factorisation for the correction, which goes in `linear.right`."""
    face, linear = solver.face, solver.linear
    count, step, residuals = face.count, linear.right, solver.system.rates
    if face.independent < solver.system.size:
        residuals = linear.residuals
        for k in range(count):
            residuals[k] = residual(solver, x, face.coordinates[k])
    if _is_unrolled(solver):
        call(linear.unrolled_step, (solver, residuals, x, x))
        return
    for k in range(count + 1):
        row = linear.order[k]
        step[k] = -residuals[row] * linear.row_weights[row] if row < count else 0.0
    linear.misfit = largest(step, count + 1)
    substitute(linear.matrix, count + 1, step)
    linear.step_size = largest(step, count + 1)


@kernel
def newton_step_at(solver: Solver, point: Point) -> bool:
    """Leave in `linear.right` the first correction that `correct` would make."""
    evaluate(solver.system, point.x)
    if not _refactorise(solver, point):
        return False
    _newton_step(solver, point.x)
    return True


@entry
def correct(solver: Solver, point: Point, following: bool) -> bool:
    """Move `point` onto the branch, across its `tangent`, which is replaced by the true one.

    If `following`, the last factorisation is from the previous point and serves at first, and the
    tangent may be a little less exact than the point. The system is left evaluated at the point.
    """
    face, linear = solver.face, solver.linear
    count, x, step = face.count, point.x, linear.right
    tolerance = FOLLOWING_TOLERANCE if following else TOLERANCE
    fresh, has_tangent, last_size = not following, False, math.inf
    aim = min(tolerance, max(SLOPE_SHARE * point.tangent[solver.system.size] ** 2, ROUNDING))
    # After so good a prediction, the old factorisation would only cost time.
    fresh = fresh or solver.miss < 0.5 * aim
    # So it would where two new ones are needed anyway, if those are cheap.
    fresh = fresh or (_is_unrolled(solver) and (aim < FINE_AIM or solver.miss > WIDE_MISS))
    for iteration in range(MAX_ITERATIONS):
        evaluate(solver.system, x)
        if fresh and not _refactorise(solver, point):
            return False
        _newton_step(solver, x)
        misfit, size = linear.misfit, linear.step_size
        if iteration == 0:
            solver.miss = size
        # At rounding level a further correction would only amplify noise.
        exact = misfit <= ROUNDING and size > TOLERANCE
        if fresh and not (exact or size < MAX_CORRECTION):
            return False
        if not exact and (fresh or size < min(CHORD_LIMIT, last_size)):
            for k in range(count + 1):
                x[face.coordinates[k]] += step[k] * linear.scale[k]
        if fresh and (exact or size <= tolerance):
            _read_tangent(solver, point)
            copy(solver.system.corners, point.corners)
            # The tangent is from before the last correction, which matters at a small slope.
            slope = point.tangent[solver.system.size]
            has_tangent = misfit <= ROUNDING or size <= SLOPE_SHARE * slope * slope
        if has_tangent and (exact or size <= TOLERANCE):
            # Weak damping beside fast rates needs the Jacobian at the very point.
            evaluate(solver.system, x)
            return same_piece(solver.system.corners, point.corners) and _zero_states_stay_zero(
                solver
            )
        # The factorisation is kept while it converges fast and the end is not yet in sight.
        rate = size if fresh else size / last_size if last_size < math.inf else 0.2 * CHORD_RATE
        needed = has_tangent or aim < rate * size
        fresh = not (needed and size < CHORD_LIMIT and (fresh or rate <= CHORD_RATE))
        last_size = size
    return False
