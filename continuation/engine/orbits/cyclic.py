"""All solutions of the linearised periodic problem, before the phase and the step are chosen.

Over a stretch of intervals that can magnify no error much, the transfers are simply multiplied.
The stretches' first nodes are then eliminated by reflections, as pivoting can grow without bound
here (Wright 1993). A row of `cyclic` holds the coefficients of a node, of the next, of the first,
of the constants and of 1.
"""

import math

from continuation.compiler.jit import entry, kernel
from continuation.compiler.lanes import (
    LANES,
    LaneMatrix,
    LaneVector,
    blocks,
    in_all_lanes,
    numbers,
    where,
)
from continuation.compiler.struct import Matrix, Vector
from continuation.engine.linear.dense import fill
from continuation.engine.orbits.gauss import STAGES
from continuation.engine.orbits.records import BASIS, ORBIT, Collocation

# This bounds what a stretch does to rounding errors.
_MOST_GROWTH = 1e3


@kernel
def _cut_into_stretches(collocation: Collocation) -> int:
    """Fill `cuts` with each one's first interval, and then the end. Return how many there are."""
    size, cuts, count, growth = collocation.field.size, collocation.cuts, 0, math.inf
    for block in range(collocation.blocks):
        largest = in_all_lanes(1.0)
        for i in range(size):
            row, total = collocation.transfers[block * size + i], in_all_lanes(0.0)
            for j in range(size):
                total += abs(row[j])
            largest = where(total < largest, largest, total)
        collocation.node[0, 0] = largest
        for lane in range(LANES):
            own = numbers(collocation.node[0])[0, lane]
            growth *= own
            if not growth < _MOST_GROWTH:
                cuts[count], count, growth = block * LANES + lane, count + 1, own
    cuts[count] = collocation.blocks * LANES
    return count


@kernel
def _carry(
    collocation: Collocation, interval: int, source: LaneMatrix, target: LaneMatrix, width: int
) -> None:
    """From changes of an interval's node and of the constants, find those of the next node.

    Each has a row of `width` blocks. The last row of `source` stands for 1.
    """
    size, last = collocation.field.size, collocation.field.size + collocation.unknowns
    block, lane = interval // LANES, interval % LANES
    after = interval + 1 if interval + 1 < collocation.blocks * LANES else 0
    nodes = numbers(collocation.values[ORBIT, after // LANES])
    for i in range(size):
        transfer = numbers(collocation.transfers[block * size + i])
        miss = transfer[last, lane] - nodes[i, after % LANES]
        for b in range(width):
            value = source[last, b] * miss
            for j in range(last - 1, -1, -1):
                value += source[j, b] * transfer[j, lane]
            target[i, b] = value


@kernel
def _load_stretch(collocation: Collocation, stretch: int) -> None:
    size, columns = collocation.field.size, collocation.field.size + collocation.unknowns + 1
    source, target = collocation.carried[0], collocation.carried[1]
    width = source.shape[1]
    for j in range(columns):
        for b in range(width):
            source[j, b] = target[j, b] = collocation.identity[j, b]
    for interval in range(collocation.cuts[stretch], collocation.cuts[stretch + 1]):
        _carry(collocation, interval, source, target, width)
        source, target = target, source
    own = 0 if stretch else 2 * size
    for i in range(size):
        out, row = collocation.cyclic[stretch * size + i], numbers(source[i])
        for b in range(len(blocks(out))):
            blocks(out)[b] = in_all_lanes(0.0)
        for j in range(columns):
            out[(own if j < size else 2 * size) + j] = row[j // LANES, j % LANES]
        out[size + i] = -1.0


@kernel
def _reflect(a: Matrix, first: int, stop: int, column: int, scratch: Vector) -> None:
    """Clear a column below the row `first`, whose diagonal entry is left as its reciprocal."""
    squares, top = 0.0, a[first, column]
    for r in range(first, stop):
        squares += a[r, column] * a[r, column]
    diagonal = -math.copysign(math.sqrt(squares), top)
    reciprocal, factor = 1.0 / diagonal, 1.0 / (squares - diagonal * top)
    a[first, column] = top - diagonal
    for r in range(first, stop):
        scratch[r - first] = a[r, column]
    for b in range(column // LANES, len(blocks(a[first]))):
        along = in_all_lanes(0.0)
        for r in range(first, stop):
            along += blocks(a[r])[b] * scratch[r - first]
        along *= factor
        for r in range(first, stop):
            blocks(a[r])[b] -= along * scratch[r - first]
    a[first, column] = reciprocal


@kernel
def _solve_ends(collocation: Collocation, last: Matrix) -> bool:
    """Solve for the first node by Gauss-Jordan elimination with full pivoting.

    The columns that are left over give the free solutions.
    """
    size, unknowns, columns = collocation.field.size, collocation.unknowns, collocation.columns
    offset, count = 2 * size, size + unknowns
    for k in range(count + 1):
        columns[k] = offset + k
    for k in range(size):
        row, place, most = k, k, 0.0
        for i in range(k, size):
            for j in range(k, count):
                if abs(last[i, columns[j]]) > most:
                    row, place, most = i, j, abs(last[i, columns[j]])
        if not 0.0 < most < math.inf:
            return False
        columns[k], columns[place] = columns[place], columns[k]
        pivot = last[row, columns[k]]
        for j in range(offset, offset + count + 1):
            scaled = last[row, j] / pivot
            last[row, j] = last[k, j]
            last[k, j] = scaled
        for i in range(size):
            factor = last[i, columns[k]] if i != k else 0.0
            for j in range(offset, offset + count + 1):
                last[i, j] -= factor * last[k, j]
    ends = numbers(collocation.ends)
    for k in range(count + 1):
        fill(ends[k], 0.0)
    for v in range(unknowns + 1):
        ends[columns[size + v] - offset, v] = 1.0
        for k in range(size):
            ends[columns[k] - offset, v] = -last[k, columns[size + v]]
    return True


@kernel
def _fill_stretch(collocation: Collocation, stretch: int, first: LaneVector) -> None:
    """Write each solution at the nodes of a stretch, from its `first`."""
    size, unknowns = collocation.field.size, collocation.unknowns
    source, target = collocation.carried[0], collocation.carried[1]
    for j in range(size + unknowns + 1):
        source[j, 0] = target[j, 0] = first[j] if j < size else collocation.ends[j]
    for interval in range(collocation.cuts[stretch], collocation.cuts[stretch + 1]):
        for v in range(unknowns + 1):
            out = numbers(collocation.values[BASIS + v, interval // LANES])
            for i in range(size):
                out[i, interval % LANES] = numbers(source[i])[0, v]
        _carry(collocation, interval, source, target, 1)
        source, target = target, source


@kernel
def _substitute_nodes(collocation: Collocation, stretches: int) -> None:
    size, unknowns, ends = collocation.field.size, collocation.unknowns, collocation.ends
    node, after = collocation.node[0], collocation.node[1]
    for i in range(size):
        after[i] = ends[i]
    for stretch in range(stretches - 1, -1, -1):
        for i in range(size - 1, -1, -1):
            node[i] = ends[i]
            if stretch:
                row, value = collocation.cyclic[(stretch - 1) * size + i], in_all_lanes(0.0)
                for k in range(size + unknowns + 1):
                    value -= ends[k] * row[2 * size + k]
                for j in range(size):
                    value -= after[j] * row[size + j]
                for j in range(i + 1, size):
                    value -= node[j] * row[j]
                node[i] = value * row[i]
        _fill_stretch(collocation, stretch, node)
        node, after = after, node


@kernel
def _expand_stages(collocation: Collocation, v: int) -> None:
    size, unknowns, ends = collocation.field.size, collocation.unknowns, numbers(collocation.ends)
    for k in range(unknowns):
        collocation.constants[BASIS + v, k] = ends[size + k, v]
    for block in range(collocation.blocks):
        out = collocation.values[BASIS + v, block]
        for r in range(STAGES * size):
            row, value = collocation.condensed[block * STAGES * size + r], in_all_lanes(0.0)
            for j in range(size):
                value += row[j] * out[j]
            for k in range(size, size + unknowns + 1):
                value += row[k] * ends[k, v]
            out[size + r] = value


@entry
def solve_cyclic(collocation: Collocation) -> bool:
    """Solve the condensed equations into the slots from BASIS on.

    They get a free solution for each constant, and then a Newton step.
    """
    size, a, stretches = (
        collocation.field.size,
        collocation.cyclic,
        _cut_into_stretches(collocation),
    )
    for stretch in range(stretches):
        _load_stretch(collocation, stretch)
        first = (stretch - 1) * size
        for k in range(size if stretch else 0):
            _reflect(a, first + k, first + 2 * size, k, collocation.reflected)
        for i in range(first + size, first + 2 * size):
            for j in range(size):
                a[i, j], a[i, size + j] = a[i, size + j], 0.0
    last = a[(stretches - 1) * size : stretches * size]
    for i in range(size):
        for j in range(size):
            last[i, 2 * size + j] += last[i, j]
    if not _solve_ends(collocation, last):
        return False
    _substitute_nodes(collocation, stretches)
    for v in range(collocation.unknowns + 1):
        _expand_stages(collocation, v)
    return True
