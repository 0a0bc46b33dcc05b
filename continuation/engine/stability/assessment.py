"""Stability at every point: a cheap count, and a full spectrum where it changes or loses digits."""

import math

from continuation import tolerances
from continuation.compiler.jit import call, entry, kernel
from continuation.engine.delegation import count_roots
from continuation.engine.faces import measure_growth
from continuation.engine.linear.dense import fill
from continuation.engine.records import Point, Solver
from continuation.engine.stability.routh import (
    characteristic_polynomial,
    reduce_to_hessenberg,
    routh_ratios,
)
from continuation.engine.stability.spectrum import find_spectrum, load_jacobian

# Among many close eigenvalues Routh's ratios are noisy, and their jumps would keep the steps short.
# The step is in units of `max_step`.
_SHORT_STEP, _FEW_STATES = 0.1, 12


@kernel
def _determinant_sign(solver: Solver, point: Point, size: int) -> int:
    """Return the sign of det(-J), from the factorisation that also finds folds and crossings."""
    sign = point.orientation * point.turning * (1 if size % 2 == 0 else -1)
    return sign if sign != 0 else 1


@kernel
def _routh_unrolled(solver: Solver, point: Point) -> bool:
    spectrum, system = solver.spectrum, solver.system
    matrix, scale = system.jacobian, solver.linear.scale
    if spectrum.unrolled_size < system.size:
        load_jacobian(solver)
        matrix, scale = spectrum.matrix, spectrum.ones
    spectrum.stride = matrix.shape[1]
    call(spectrum.unrolled_routh, (solver, matrix, scale, point.dampings))
    return spectrum.pivots_held


@kernel
def _routh(solver: Solver, point: Point, size: int, determinant: float) -> float:
    """Put Routh's ratios in `dampings`. Return the constant term that `determinant` replaced."""
    spectrum = solver.spectrum
    unrolled = 0 < size == spectrum.unrolled_size and solver.face.count == solver.system.size
    spectrum.constant = determinant
    if unrolled and spectrum.has_order and _routh_unrolled(solver, point):
        return spectrum.constant
    reduce_to_hessenberg(spectrum.matrix, load_jacobian(solver), spectrum.order)
    spectrum.has_order = unrolled
    characteristic_polynomial(spectrum.matrix, size, spectrum.table)
    coefficients = spectrum.table[size]
    constant, coefficients[0] = coefficients[0], determinant
    routh_ratios(coefficients, size, point.dampings)
    return float(constant)


@kernel
def _count_cheaply(solver: Solver, point: Point) -> bool:
    """Count by Routh's table, and return False where that count cannot be trusted."""
    size = solver.face.independent
    bordered = math.exp(point.log_determinant)
    slope = max(abs(point.tangent[solver.system.size]), tolerances.EPSILON)
    determinant = _determinant_sign(solver, point, size) * bordered * slope
    # The constant term is the first to lose digits, and LU gives it independently.
    constant = _routh(solver, point, size, determinant)
    if (
        not abs(constant - determinant)
        < (tolerances.ROUTH * slope + tolerances.SOLVED_ROUNDING) * bordered
        < math.inf
    ):
        return False
    unstable, column_sign, pair_sign = 0, 1, 1
    for k in range(size):
        if not 0.0 < abs(point.dampings[k]) < math.inf:
            return False
        if point.dampings[k] < 0.0:
            unstable, column_sign = unstable + 1, -column_sign
        if k < size - 1:
            pair_sign *= column_sign
    # The last ratio has the parameter's slope as a factor, which is a test function of its own.
    # At a pitchfork both vanish, so with that factor this one would not change sign.
    point.dampings[size - 1] /= slope
    point.unstable, point.pair_sign, point.from_spectrum = unstable, pair_sign, False
    return True


@kernel
def _read_spectrum(solver: Solver, point: Point, size: int) -> None:
    """Read the pair sign, and the distance to the axis of the nearest eigenvalue of each sort."""
    real, imaginary, nearest = solver.spectrum.real, solver.spectrum.imaginary, point.dampings
    fill(nearest, math.inf)
    pair_sign = 1
    for i in range(size):
        sort = 0 if imaginary[i] == 0.0 else 1 if real[i] < 0.0 else 2
        if abs(real[i]) < abs(nearest[sort]):
            nearest[sort] = -real[i]
        if imaginary[i] > 0.0 and real[i] > 0.0:
            pair_sign = -pair_sign
        for j in range(i if imaginary[i] == 0.0 else 0):
            if imaginary[j] == 0.0 and real[i] + real[j] > 0.0:
                pair_sign = -pair_sign
    nearest[0] /= max(abs(point.tangent[solver.system.size]), tolerances.EPSILON)
    point.pair_sign, point.from_spectrum = pair_sign, True


@kernel
def _choose_count(solver: Solver, point: Point, expected: int) -> None:
    """Choose a count between the least and the most that are possible.

    Eigenvalues within rounding of the axis are counted so as to come nearest to `expected`.
    """
    surely, possibly = solver.spectrum.surely, solver.spectrum.possibly
    odd = 1 if _determinant_sign(solver, point, solver.face.independent) < 0 else 0
    point.unstable = min(max(expected, surely), possibly)
    if point.unstable % 2 != odd and surely < possibly:
        point.unstable += -1 if point.unstable > surely else 1


@kernel
def _count_by_spectrum(solver: Solver, point: Point, expected: int) -> bool:
    if not find_spectrum(solver):
        return False
    spectrum = solver.spectrum
    spectrum.surely = spectrum.possibly = 0
    for i in range(spectrum.count):
        spectrum.surely += spectrum.real[i] > spectrum.errors[i]
        spectrum.possibly += spectrum.real[i] >= -spectrum.errors[i]
    _choose_count(solver, point, expected)
    _read_spectrum(solver, point, spectrum.count)
    return True


@kernel
def _count_by_counter(solver: Solver, point: Point, before: Point) -> bool:
    spectrum, is_first = solver.spectrum, before.unstable < 0
    expected = solver.face.count if is_first else before.unstable
    counted = count_roots(solver, is_first)
    # A quick count can pass over a narrow resonance, so any change must be confirmed.
    if counted and not (is_first or spectrum.surely <= expected <= spectrum.possibly):
        counted = count_roots(solver, True)
    if not counted:
        return False
    _choose_count(solver, point, expected)
    point.is_uncounted = spectrum.declined
    point.dampings[0] = point.dampings[2] = math.inf
    point.dampings[1], point.pair_sign, point.from_spectrum = solver.spectrum.damping, 1, True
    return True


@kernel
def may_swap(solver: Solver, point: Point) -> bool:
    """Return whether one pair could regain stability as another loses it, unseen by any count."""
    return point.unstable >= 2 and solver.face.independent >= 4


@entry
def assess(solver: Solver, point: Point, before: Point) -> bool:
    """Find the stability of a point that was just corrected. `before` is its neighbour.

    With a negative `before.unstable` there is no neighbour, and doubt counts as unstable.
    """
    if solver.corrector:
        return True
    slope = point.tangent[solver.system.size]
    point.turning = before.turning if abs(slope) <= point.noise else 1 if slope > 0.0 else -1
    if not solver.limits.equilibria:
        return True
    measure_growth(solver, point, before)
    if solver.face.count == 0:
        point.unstable, point.pair_sign, solver.spectrum.count = 0, 1, 0
        return True
    if solver.counter:
        return _count_by_counter(solver, point, before)
    if before.unstable < 0:
        return _count_by_spectrum(solver, point, solver.face.count)
    is_crawling = (
        solver.step < _SHORT_STEP * solver.limits.max_step and solver.face.count > _FEW_STATES
    )
    counted = not (is_crawling or may_swap(solver, before)) and _count_cheaply(solver, point)
    if counted and abs(point.unstable - before.unstable) < 2:
        return True
    return _count_by_spectrum(solver, point, before.unstable)


@kernel
def ranked_real_part(solver: Solver, rank: int) -> float:
    """Return the real part that `rank` others exceed, at the point last corrected.

    A `counter` gives only its sign, so the least damping of any pair stands for its size.
    """
    if solver.counter:
        spectrum = solver.spectrum
        if not count_roots(solver, True):
            return math.nan
        distance = min(spectrum.damping, 1.0)
        return distance if spectrum.surely >= rank else -distance
    if not find_spectrum(solver):
        return math.nan
    size, real = solver.spectrum.count, solver.spectrum.real
    for i in range(min(rank + 1, size)):
        for j in range(i + 1, size):
            if real[j] > real[i]:
                real[i], real[j] = real[j], real[i]
    return float(real[rank])


@kernel
def is_stable(solver: Solver, point: Point, subspace_only: bool) -> bool:
    face = solver.face
    for group in range(0 if solver.corrector else face.groups):
        counts = solver.system.subspace[face.members[face.group_starts[group]]] or not subspace_only
        if counts and point.growth[group] > 0.0:
            return False
    return point.unstable == 0
