"""The corrector: Newton's method on the equations, bordered by one hyperplane (Keller 1977)."""

import math

from continuation import tolerances
from continuation.compiler.jit import call_entry, call_kernel, entry, kernel
from continuation.compiler.struct import Vector
from continuation.engine.linear.bordered import is_unrolled, read_tangent, refactorise, solve_step
from continuation.engine.linear.dense import copy, copy_blocks
from continuation.engine.records import Point, Solver, System

MAX_ITERATIONS = 14
# A correction this large, in local scale, is on its way to another branch.
MAX_CORRECTION = 0.5
# An old factorisation is used for corrections below this size that shrink at this rate.
CHORD_LIMIT, CHORD_RATE = 1e-2, 0.1
# With an aim this fine or a miss this wide, a step takes two new factorisations anyway.
FINE_AIM, WIDE_MISS = 1e-8, 1e-3


@kernel
def run_at(system: System, address: int, x: Vector, out: Vector) -> None:
    """Call one of the model's kernels at x, whose last coordinate is the varied parameter."""
    system.parameters[system.varied] = x[system.size]
    call_kernel(address, (x, system.parameters, system.direction, out))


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
    target.from_spectrum, target.is_uncounted = source.from_spectrum, source.is_uncounted
    target.label, target.ending = source.label, source.ending


@kernel
def reverse(point: Point) -> None:
    """Make a point face the other way along its branch."""
    for i in range(len(point.x)):
        point.tangent[i] = -point.tangent[i]
    point.turning, point.orientation = -point.turning, -point.orientation


@kernel
def tangent_at(solver: Solver, point: Point) -> bool:
    """Replace the tangent of the point last evaluated, without moving it."""
    if not refactorise(solver, point):
        return False
    read_tangent(solver, point)
    return True


@kernel
def same_piece(corners: Vector, others: Vector) -> bool:
    """Return whether every abs, min and max takes the same side at two points."""
    for i in range(len(corners)):
        if (corners[i] >= 0.0) != (others[i] >= 0.0):
            return False
    return True


@kernel
def _zero_states_stay_zero(solver: Solver) -> bool:
    system, face = solver.system, solver.face
    for i in range(solver.system.size):
        # An inflow such as mu*(1 - x) may vanish by cancellation.
        if not (
            face.free[i]
            or abs(system.rates[i])
            <= tolerances.RESIDUAL_ROUNDING * system.magnitudes[i]
            < math.inf
        ):
            return False
    return True


@kernel
def newton_step_at(solver: Solver, point: Point) -> bool:
    """Leave in `linear.right` the first correction that `correct` would make."""
    evaluate(solver.system, point.x)
    if not refactorise(solver, point):
        return False
    solve_step(solver, point.x)
    return True


@kernel
def _starts_with_new_factors(solver: Solver, slope: float) -> bool:
    """Return whether the last point's factorisation would only cost time on this step."""
    aim = _aim(tolerances.NEWTON_TANGENT, slope)
    needs_two = is_unrolled(solver) and (aim < FINE_AIM or solver.miss > WIDE_MISS)
    return solver.miss < 0.5 * aim or needs_two


@kernel
def _aim(tolerance: float, slope: float) -> float:
    """Return how small a correction must be for the tangent before it to be good enough."""
    return min(tolerance, max(tolerances.SLOPE_SHARE * slope**2, tolerances.RESIDUAL_ROUNDING))


@kernel
def _is_at_rounding(solver: Solver, last_size: float) -> bool:
    """Return whether the residual is rounding, so that the correction would only amplify noise."""
    size = solver.linear.step_size
    # Travel between many patches can hide a smooth error in the rounding of its own terms.
    still_converges = solver.sparse != 0 and size < min(CHORD_LIMIT, 0.5 * last_size)
    return (
        solver.linear.residual <= tolerances.RESIDUAL_ROUNDING
        and size > tolerances.NEWTON
        and not still_converges
    )


@kernel
def _apply_correction(solver: Solver, x: Vector) -> bool:
    """Return whether any coordinate moved by more than rounding, however far below its floor."""
    has_moved = False
    for k in range(solver.face.count + 1):
        i, change = solver.face.coordinates[k], solver.linear.right[k] * solver.linear.scale[k]
        has_moved |= abs(change) > tolerances.RESIDUAL_ROUNDING * abs(x[i])
        x[i] += change
    return has_moved


@kernel
def _take_tangent(solver: Solver, point: Point) -> bool:
    """Read the tangent from new factors. Return whether the last correction leaves it as it is."""
    read_tangent(solver, point)
    copy(solver.system.corners, point.corners)
    slope = point.tangent[solver.system.size]
    is_small = solver.linear.step_size <= tolerances.SLOPE_SHARE * slope * slope
    return solver.linear.residual <= tolerances.RESIDUAL_ROUNDING or is_small


@kernel
def _keeps_factors(size: float, last_size: float, are_new: bool, aim: float) -> bool:
    """Return whether the chord method converges fast, and the tangent is not yet due."""
    rate = size if are_new else size / last_size if last_size < math.inf else 0.2 * CHORD_RATE
    return aim < rate * size and size < CHORD_LIMIT and (are_new or rate <= CHORD_RATE)


@entry
def correct(solver: Solver, point: Point, following: bool) -> bool:
    """Move `point` onto the branch, across its `tangent`, which is replaced by the true one.

    If `following`, the last factorisation is from the previous point and serves at first, and the
    tangent may be a little less exact than the point. The system is left evaluated at the point.
    """
    if solver.corrector:
        return bool(call_entry(solver.corrector, (solver, point, int(following), solver.context)))
    return _newton(solver, point, following)


@kernel
def _newton(solver: Solver, point: Point, following: bool) -> bool:
    """Apply Newton's method, with chord steps on old factors wherever those
    converge fast enough.
    """
    tolerance = tolerances.NEWTON_TANGENT if following else tolerances.NEWTON
    slope = point.tangent[solver.system.size]
    aim, has_tangent, last_size = _aim(tolerance, slope), False, math.inf
    new_factors = not following or _starts_with_new_factors(solver, slope)
    for iteration in range(MAX_ITERATIONS):
        evaluate(solver.system, point.x)
        if new_factors and not refactorise(solver, point):
            return False
        solve_step(solver, point.x)
        solver.miss = solver.miss if iteration else solver.linear.step_size

        # A correction that would only be noise counts as none.
        size, is_exact = solver.linear.step_size, _is_at_rounding(solver, last_size)
        error, has_moved = 0.0 if is_exact else size, False
        if error < (MAX_CORRECTION if new_factors else min(CHORD_LIMIT, last_size)):
            has_moved = not is_exact and _apply_correction(solver, point.x)
        elif new_factors:
            return False

        if new_factors and error <= tolerance:
            has_tangent = _take_tangent(solver, point)
        if has_tangent and error <= tolerances.NEWTON:
            # Weak damping beside fast rates needs the very Jacobian of the final point.
            if has_moved:
                evaluate(solver.system, point.x)
            is_same = same_piece(solver.system.corners, point.corners)
            return is_same and _zero_states_stay_zero(solver)
        new_factors = not _keeps_factors(size, last_size, new_factors, -1.0 if has_tangent else aim)
        last_size = size
    return False
