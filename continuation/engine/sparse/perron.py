"""The least t at which B - t*C is singular, where C >= 0 and B is not positive off its diagonal.

This is Noda's (1971) inverse iteration. Every positive vector brackets the root, and a solution
that is not positive shows that t has passed it. So the answer is always the Perron root's.
"""

import math

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.struct import Vector
from continuation.engine.sparse.lu import factorise, solve
from continuation.engine.sparse.records import Pencil

_MAX_ITERATIONS = 200
_TINY = 1e-250


@kernel
def row_times(pencil: Pencil, values: Vector, row: int, vector: Vector) -> float:
    matrix, total = pencil.factors.matrix, 0.0
    for p in range(matrix.starts[row], matrix.starts[row + 1]):
        total += values[p] * vector[matrix.columns[p]]
    return total


@kernel
def fill_hubs(pencil: Pencil, vector: Vector) -> None:
    """Fill in each hub, which is a sum of states and earlier hubs."""
    for hub in range(pencil.states, pencil.factors.matrix.size):
        vector[hub] = 0.0
        vector[hub] = -row_times(pencil, pencil.fixed, hub, vector)


@entry
def solve_at(pencil: Pencil, t: float) -> bool:
    """Put in `solution` what B - t*C takes to `image`. False if that is singular."""
    matrix = pencil.factors.matrix
    for p in range(matrix.starts[matrix.size]):
        matrix.values[p] = pencil.fixed[p] - t * pencil.scaled[p]
    if not factorise(pencil.factors):
        return False
    for i in range(matrix.size):
        pencil.solution[i] = pencil.image[i] if i < pencil.states else 0.0
    solve(pencil.factors, pencil.solution)
    return True


@kernel
def _iterate(pencil: Pencil, t: float) -> tuple[float, float, float]:
    """Return the least, mean and greatest estimate of the way from t to the root. NaN beyond it."""
    if not solve_at(pencil, t):
        return math.nan, math.nan, math.nan
    matrix, image, new = pencil.factors.matrix, pencil.image, pencil.next_image
    least, most, before, after = math.inf, 0.0, 0.0, 0.0
    for i in range(pencil.states):
        new[i] = row_times(pencil, pencil.scaled, i, pencil.solution) if image[i] > 0.0 else 0.0
        if not 0.0 <= new[i] < math.inf:
            return math.nan, math.nan, math.nan
        if image[i] > 0.0:
            least, most = min(least, image[i] / new[i]), max(most, image[i] / new[i])
        before, after = before + image[i], after + new[i]
    for i in range(pencil.states):
        image[i] = max(new[i] / after, _TINY) if new[i] > 0.0 else 0.0
    for i in range(matrix.size):
        pencil.vector[i] = pencil.solution[i] / after
    return least, before / after, most


@entry
def least_root(pencil: Pencil, low: float, precision: float, floor: float) -> float:
    """Return the least root, given a `low` below it and a positive `pencil.vector`.

    The error is below `precision` times the root, or below `floor`. Infinite if there is no root.
    """
    for i in range(pencil.states):
        pencil.image[i] = row_times(pencil, pencil.scaled, i, pencil.vector)
    t, high = low, math.inf
    for _ in range(_MAX_ITERATIONS):
        least, mean, most = _iterate(pencil, t)
        if least == math.inf:
            return math.inf
        if math.isnan(least):
            high, t = t, 0.5 * (low + t)
        else:
            low, high = max(low, t + least), min(high, t + most)
            if mean <= max(tolerances.FEW_ROUNDINGS * abs(t), floor):
                return low
            # Along a long chain the bound only creeps, and a bolder step is worth its risk.
            is_creeping = least < 0.9 * mean
            t = max(low, 0.5 * (low + min(t + mean, high))) if is_creeping else low
        if high - low <= max(precision * abs(low), floor):
            return low
    return math.nan
