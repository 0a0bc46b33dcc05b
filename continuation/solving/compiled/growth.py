"""How fast some states grow, over one period of an orbit on which they are zero."""

import math

from continuation.compiler.jit import entry
from continuation.compiler.lanes import LANES, numbers
from continuation.compiler.struct import Indices
from continuation.engine.linear.dense import eigenvalues
from continuation.engine.orbits.condensation import condense
from continuation.engine.orbits.records import ORBIT, Collocation
from continuation.engine.records import Solver


@entry
def growth_over_period(
    solver: Solver, collocation: Collocation, among: Indices, value: float
) -> float:
    """The logarithm of the leading multiplier of the coordinates `among`, at a parameter `value`.

    Their transfers have no negative entries, so the product loses no digits.
    """
    collocation.constants[ORBIT, 1] = value
    condense(collocation, solver.limits.floor)
    size, count, spectrum = collocation.field.size, len(among), solver.spectrum
    product, image, logarithm = collocation.floquet.basis, collocation.floquet.image, 0.0
    for i in range(count):
        for j in range(count):
            product[i, j] = 1.0 if i == j else 0.0
    for interval in range(collocation.blocks * LANES):
        most = 0.0
        for i in range(count):
            transfer = numbers(collocation.transfers[interval // LANES * size + among[i]])
            for j in range(count):
                image[i, j] = 0.0
                for k in range(count):
                    image[i, j] += transfer[among[k], interval % LANES] * product[k, j]
                most = max(most, abs(image[i, j]))
        product, image = image, product
        if not 1e-50 < most < 1e50:
            logarithm += math.log(most)
            for i in range(count):
                for j in range(count):
                    product[i, j] /= most
    for i in range(count):
        for j in range(count):
            spectrum.matrix[i, j] = product[i, j]
            if not abs(product[i, j]) < math.inf:
                return math.nan
    if not eigenvalues(spectrum, count):
        return math.nan
    radius = 0.0
    for i in range(count):
        radius = max(radius, math.hypot(spectrum.real[i], spectrum.imaginary[i]))
    return logarithm + math.log(radius)
