"""Faces of the non-negative orthant: the sets of states that are zero along a branch.

Zero states are left out of Newton's method, so they stay exactly zero, and a branch is regular
even where another one leaves it. Their stability is a separate, Perron-Frobenius question.
"""

import math

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.struct import Vector
from continuation.engine.delegation import delegate
from continuation.engine.linear.dense import eliminate_below, largest
from continuation.engine.records import Operation, Point, Solver, System

_SAFE_PIVOT = 0.5


@kernel
def same_zeros(first: Vector, second: Vector) -> bool:
    """Return whether two points lie on one face."""
    for i in range(len(first) - 1):
        if (first[i] == 0.0) != (second[i] == 0.0):
            return False
    return True


@kernel
def support_of(system: System, total: int) -> slice:
    return slice(system.support_starts[total], system.support_starts[total + 1])


@kernel
def pivot_totals(solver: Solver, x: Vector) -> bool:
    """Let each total stand in for the equation of its largest state. False if one cannot hold."""
    system, face = solver.system, solver.face
    size, given = system.size, system.totals
    totals, face.independent = face.totals, face.count
    for i in range(size):
        face.total_in_row[i] = -1
    for t in range(len(totals)):
        totals[t, size] = given[t, size]
        for i in system.support[support_of(system, t)]:
            totals[t, i] = given[t, i]
    for t in range(len(totals)):
        pivot, most, support = -1, -1.0, system.support[support_of(system, t)]
        for i in support:
            if face.free[i] and totals[t, i] != 0.0 and abs(totals[t, i] * x[i]) > most:
                pivot, most = i, abs(totals[t, i] * x[i])
        if pivot < 0:
            if totals[t, size] != 0.0:
                return False
            continue
        face.total_in_row[pivot] = t
        face.independent -= 1
        divisor = totals[t, pivot]
        totals[t, size] /= divisor
        for i in support:
            totals[t, i] /= divisor
        for other in range(len(totals)):
            if other != t and system.support[system.support_starts[other]] == support[0]:
                multiplier = totals[other, pivot]
                totals[other, size] -= multiplier * totals[t, size]
                for i in support:
                    totals[other, i] -= multiplier * totals[t, i]
    return True


@entry
def enter_face(solver: Solver, x: Vector, keep_zeros: bool) -> bool:
    """Work from now on with the non-zero states of x, or with all. False if a total forbids it."""
    face, size = solver.face, solver.system.size
    count = 0
    for i in range(size):
        face.free[i] = x[i] != 0.0 or not keep_zeros
        if face.free[i]:
            face.coordinates[count] = i
            count += 1
    face.coordinates[count] = size
    face.count, face.groups = count, 0
    return pivot_totals(solver, x)


@kernel
def group_zero_states(solver: Solver) -> None:
    """Split the zero states into groups that feed each other, by the present Jacobian."""
    if solver.sparse:
        delegate(solver, Operation.GROUP.value, 0)
        return
    face, size, feeds = solver.face, solver.system.size, solver.spectrum.matrix
    zeros, count = solver.spectrum.kept, 0
    for i in range(size):
        if not face.free[i]:
            zeros[count] = i
            count += 1
    for i in range(count):
        for j in range(count):
            feeds[i, j] = 1.0 if i == j or solver.system.jacobian[zeros[i], zeros[j]] != 0 else 0.0
    for k in range(count):
        for i in range(count):
            if feeds[i, k] != 0.0:
                for j in range(count):
                    feeds[i, j] = max(feeds[i, j], feeds[k, j])
    groups, placed = 0, 0
    for i in range(count):
        if zeros[i] >= 0:
            face.group_starts[groups] = placed
            groups += 1
            for j in range(i, count):
                if feeds[i, j] != 0.0 and feeds[j, i] != 0.0:
                    face.members[placed], zeros[j] = zeros[j], -1
                    placed += 1
    face.group_starts[groups] = placed
    face.groups = groups


@kernel
def _relative_pivot(solver: Solver, k: int) -> float:
    """Return the diagonal entry in place k of `group_growth`'s matrix, as a share of its terms."""
    system, state, pivot = solver.system, solver.face.order[k], solver.spectrum.matrix[k, k]
    size = system.own_magnitudes[state] + abs(system.jacobian[state, state] + pivot)
    return float(pivot / size) if size > 0.0 else 0.0


@kernel
def _bring_safest_forward(solver: Solver, count: int, k: int) -> None:
    a, order = solver.spectrum.matrix, solver.face.order
    best, most = k, _relative_pivot(solver, k)
    for i in range(k + 1, count if most < _SAFE_PIVOT else 0):
        if _relative_pivot(solver, i) > most:
            best, most = i, _relative_pivot(solver, i)
    if best != k:
        order[k], order[best] = order[best], order[k]
        for j in range(k, count):
            a[k, j], a[best, j] = a[best, j], a[k, j]
        for i in range(k, count):
            a[i, k], a[i, best] = a[i, best], a[i, k]


@kernel
def group_growth(solver: Solver, group: int) -> float:
    """Return a number in [-1, 1] with the sign of the group's leading eigenvalue.

    The block is a Metzler matrix, so it is stable when all pivots of its negative are positive.
    Elimination along the diagonal keeps every digit, whatever the units or the spread of rates. The
    state nearest to growing comes last, as `face.critical`: with a patch that is only weakly tied
    to it there, the last pivot would have a pole right beside its zero.
    """
    if solver.sparse:
        delegate(solver, Operation.GROWTH.value, group)
        return solver.linear.answer
    system, face, a = solver.system, solver.face, solver.spectrum.matrix
    first = face.group_starts[group]
    count = face.group_starts[group + 1] - first
    for i in range(count):
        face.order[i] = face.members[first + i]
        for j in range(count):
            a[i, j] = -system.jacobian[face.members[first + i], face.members[first + j]]
    face.critical = face.order[0]
    for i in range(count):
        # Infection that grows as a power below 1 has an infinite slope, and always invades.
        if not largest(a[i], count) < math.inf:
            return 1.0
    for k in range(count - 1):
        _bring_safest_forward(solver, count, k)
        if not a[k, k] > 0.0:
            return 1.0
        eliminate_below(a, count, k)
    face.critical = face.order[count - 1]
    return -_relative_pivot(solver, count - 1)


@kernel
def measure_growth(solver: Solver, point: Point, before: Point) -> None:
    for group in range(solver.face.groups):
        growth = group_growth(solver, group)
        if not abs(growth) > tolerances.NEUTRAL_GROWTH:
            growth = math.copysign(tolerances.TINY, before.growth[group])
        point.growth[group] = growth
