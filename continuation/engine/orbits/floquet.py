"""Floquet multipliers by orthogonal iteration round the orbit (Lust 2001).

The monodromy matrix is never formed. The direction of the flow is taken out at every node, so the
trivial multiplier cannot be confused with one that nears 1.
"""

import math

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.lanes import LANES, numbers
from continuation.compiler.struct import Matrix, Vector
from continuation.engine.linear.dense import copy, eigenvalues, fill
from continuation.engine.orbits.field import evaluate
from continuation.engine.orbits.gauss import STAGES
from continuation.engine.orbits.records import ORBIT, Collocation, Condition, Floquet
from continuation.engine.records import Spectrum

_SWEEPS = 6
# Multipliers whose logarithms are this near are taken together, from the product of their block.
_CLUSTER = 10.0
_MAGNIFIED = 0.03
# So that the square of a multiplier is finite.
_LARGEST_LOGARITHM = 345.0


@kernel
def _find_flows(collocation: Collocation) -> None:
    """Find the direction of the flow at each node.

    At a node, a stiff mode magnifies the orbit's error in the rates. At a stage it does not.
    """
    field, flows, size = collocation.field, collocation.floquet.flows, collocation.field.size
    intervals, widths = collocation.blocks * LANES, numbers(collocation.widths)
    for j in range(intervals):
        block, lane, k = j // LANES, j % LANES, (j or intervals) - 1
        if lane == 0:
            evaluate(field, collocation.values[ORBIT, block], 0, 1)
        ahead = numbers(collocation.velocities[block])
        behind = numbers(collocation.velocities[k // LANES])
        share = widths[block, lane] / (widths[block, lane] + widths[k // LANES, k % LANES])
        flow, rates, between, exact, miss = flows[j], numbers(field.rates), 0.0, 0.0, 0.0
        for i in range(size):
            flow[i] = ahead[size + i, lane]
            flow[i] += share * (behind[STAGES * size + i, k % LANES] - flow[i])
            between, exact = between + flow[i] ** 2, exact + rates[i, lane] ** 2
            miss += (rates[i, lane] - flow[i]) ** 2
        is_sound = miss < _MAGNIFIED**2 * between
        shrink = 1.0 / math.sqrt(exact if is_sound else between)
        for i in range(size):
            flow[i] = shrink * (rates[i, lane] if is_sound else flow[i])


@kernel
def _remove(vector: Vector, unit: Vector) -> float:
    along = 0.0
    for i in range(len(vector)):
        along += vector[i] * unit[i]
    for i in range(len(vector)):
        vector[i] -= along * unit[i]
    return along


@kernel
def _orthonormalise(vectors: Matrix, count: int, flow: Vector, factor: Matrix) -> None:
    """Orthonormalise so many rows across `flow`, by Gram-Schmidt. `factor` gets the triangle."""
    for k in range(count):
        vector, squares = vectors[k], 0.0
        _remove(vector, flow)
        for j in range(k):
            factor[j, k] = _remove(vector, vectors[j])
        for i in range(len(flow)):
            squares += vector[i] * vector[i]
        factor[k, k] = math.sqrt(squares)
        shrink = 1.0 / factor[k, k]
        for i in range(len(flow)):
            vector[i] *= shrink


@kernel
def _sweep(collocation: Collocation) -> None:
    """Carry `first` once round to `basis`. `image` is then their overlap."""
    floquet, size, intervals = (
        collocation.floquet,
        collocation.field.size,
        collocation.blocks * LANES,
    )
    basis, image, growth = floquet.basis, floquet.image, floquet.real
    for k in range(floquet.count):
        copy(basis[k], floquet.first[k])
        floquet.logarithms[k], growth[k] = 0.0, 1.0
    gain, most = 1.0, 1.0
    for interval in range(intervals):
        for i in range(size):
            transfer = numbers(collocation.transfers[interval // LANES * size + i])
            for k in range(floquet.count):
                value = 0.0
                for j in range(size):
                    value += transfer[j, interval % LANES] * basis[k, j]
                image[k, i] = value
        factor = floquet.factors[interval * size : (interval + 1) * size]
        _orthonormalise(
            image,
            floquet.count,
            floquet.flows[interval + 1 if interval + 1 < intervals else 0],
            factor,
        )
        basis, image, gain = image, basis, min(max(gain * factor[0, 0], 1.0), 1e200)
        most = max(most, gain)
        for k in range(floquet.count):
            growth[k] *= factor[k, k]
            if interval % LANES == LANES - 1:
                floquet.logarithms[k] += math.log(growth[k])
                growth[k] = 1.0
    collocation.expansion = math.log(most)
    for i in range(floquet.count):
        for j in range(floquet.count):
            image[i, j] = 0.0
            for k in range(size):
                image[i, j] += floquet.first[i, k] * basis[j, k]


@kernel
def _block_end(floquet: Floquet, start: int) -> int:
    """Return the end of the diagonal block that begins at `start`."""
    end, column = start + 1, start
    while column < end:
        for i in range(end, floquet.count):
            if abs(floquet.image[i, column]) > tolerances.UNCOUPLED_MULTIPLIERS:
                end = i + 1
        column += 1
    return end


@kernel
def _is_separated(floquet: Floquet) -> bool:
    start = 0
    while start < floquet.count:
        end = _block_end(floquet, start)
        for i in range(start, end):
            for j in range(start, end):
                if floquet.logarithms[i] - floquet.logarithms[j] > _CLUSTER:
                    return False
        start = end
    return True


@kernel
def _solve_block(collocation: Collocation, spectrum: Spectrum, start: int, end: int) -> bool:
    """Leave each multiplier as its logarithm's real part, and a point of the unit circle."""
    floquet, size, product = (
        collocation.floquet,
        collocation.field.size,
        collocation.floquet.product,
    )
    if end == start + 1:
        floquet.real[start], floquet.imaginary[start] = floquet.image[start, start], 0.0
        return True
    for i in range(start, end):
        for j in range(start, end):
            product[i, j] = 1.0 if i == j else 0.0
    logarithm = 0.0
    for interval in range(collocation.blocks * LANES):
        factor, most = floquet.factors[interval * size : (interval + 1) * size], 0.0
        for i in range(start, end):
            for j in range(i, end):
                value = 0.0
                for k in range(i, j + 1):
                    value += factor[i, k] * product[k, j]
                product[i, j], most = value, max(most, abs(value))
        if not 1e-50 < most < 1e50:
            logarithm += math.log(most)
            for i in range(start, end):
                for j in range(i, end):
                    product[i, j] /= most
    for i in range(start, end):
        for j in range(start, end):
            value = 0.0
            for k in range(start, j + 1):
                value += floquet.image[i, k] * product[k, j]
            spectrum.matrix[i - start, j - start] = value
    if not eigenvalues(spectrum, end - start):
        return False
    for k in range(end - start):
        modulus = max(math.hypot(spectrum.real[k], spectrum.imaginary[k]), tolerances.TINY)
        floquet.logarithms[start + k] = logarithm + math.log(modulus)
        floquet.real[start + k] = spectrum.real[k] / modulus
        floquet.imaginary[start + k] = spectrum.imaginary[k] / modulus
    return True


@kernel
def _finish(floquet: Floquet, divergence: float) -> bool:
    """Sort, and let Liouville's formula give the smallest, which a coarse mesh understates."""
    logarithms, real, imaginary = floquet.logarithms, floquet.real, floquet.imaginary
    count, defect, sign = floquet.count, divergence, 1.0
    for i in range(count):
        for j in range(i + 1, count):
            if logarithms[j] > logarithms[i]:
                logarithms[i], logarithms[j] = logarithms[j], logarithms[i]
                real[i], real[j], imaginary[i], imaginary[j] = (
                    real[j],
                    real[i],
                    imaginary[j],
                    imaginary[i],
                )
        defect -= logarithms[i]
        sign *= math.copysign(1.0, real[i]) if imaginary[i] == 0.0 else 1.0
    # Else the defect is the others' small errors, which would spoil a multiplier near the circle.
    if (
        count > 1
        and abs(defect) < tolerances.LIOUVILLE_DEFECT
        and logarithms[count - 1] > -_CLUSTER
    ):
        defect = 0.0
    sharing = 1 if imaginary[count - 1] == 0.0 else 2
    real[count - 1] *= sign if sharing == 1 else 1.0
    for i in range(count):
        logarithms[i] += defect / sharing if i >= count - sharing else 0.0
        modulus = math.exp(min(logarithms[i], _LARGEST_LOGARITHM))
        real[i], imaginary[i] = real[i] * modulus, imaginary[i] * modulus
    return abs(defect) < math.inf


@entry
def find_multipliers(collocation: Collocation, spectrum: Spectrum) -> bool:
    """Find the Floquet multipliers from the transfers that `condense` has left."""
    floquet, size = collocation.floquet, collocation.field.size
    if collocation.forced:
        for j in range(collocation.blocks * LANES):
            fill(floquet.flows[j], 0.0)
    else:
        _find_flows(collocation)
    # Unequal entries, so that the start lies in no invariant subspace.
    for k in range(floquet.count):
        for i in range(size):
            floquet.basis[k, i] = (0.618034 * (i + 1) * (i + k + 2) * (k + 1)) % 1.0 + (i == k)
    _orthonormalise(floquet.basis, floquet.count, floquet.flows[0], floquet.product)
    for _ in range(_SWEEPS):
        _sweep(collocation)
        if _is_separated(floquet):
            break
    start = 0
    while start < floquet.count:
        end = _block_end(floquet, start)
        if not _solve_block(collocation, spectrum, start, end):
            return False
        start = end
    return _finish(floquet, collocation.divergence)


@kernel
def multiplier_test(floquet: Floquet, condition: int) -> float:
    """Return a number in [-1, 1] that changes sign where the condition holds."""
    if condition == Condition.TORUS:
        nearest = math.inf
        for k in range(floquet.count):
            if floquet.imaginary[k] != 0.0 and abs(floquet.logarithms[k]) < abs(nearest):
                nearest = floquet.logarithms[k]
        return math.tanh(nearest)
    target, product = 1.0 if condition == Condition.UNIT else -1.0, 1.0
    for k in range(floquet.count):
        real, imaginary = floquet.real[k], floquet.imaginary[k]
        distance = math.hypot(real - target, imaginary) if imaginary else real - target
        product *= distance / math.sqrt(1.0 + real * real + imaginary * imaginary) * math.sqrt(0.5)
    return product
