"""Whether given equilibria lie on a branch that has been traced."""

import math

from continuation import tolerances
from continuation.compiler.jit import entry, kernel
from continuation.compiler.lanes import blocks
from continuation.compiler.struct import Flags, Matrix, Vector
from continuation.engine.faces import enter_face, same_zeros
from continuation.engine.linear.dense import copy, dot
from continuation.engine.newton import newton_step_at
from continuation.engine.records import Point, Solver, Track
from continuation.engine.scaling import gap_all, local_scale, shift_all
from continuation.engine.segments import hermite, load_row, measure_chord, settle_between

# How far a branch may bow out of the box round a step's ends, as a fraction of the step.
_BOW = 0.2
_OVERHANG = 0.01


@kernel
def _margin(length: float, value: float, floor: float) -> float:
    return (_BOW * length + tolerances.SAME_POINT) * local_scale(value, floor)


@kernel
def is_near(solver: Solver, start: Vector, end: Vector, length: float, target: Vector) -> bool:
    floor = solver.limits.floor
    for i in range(len(target) - 1, -1, -1):
        margin = _margin(length, target[i], floor[i])
        if not min(start[i], end[i]) - margin <= target[i] <= max(start[i], end[i]) + margin:
            return False
    return True


@kernel
def _measure_miss(solver: Solver, start: Point, end: Point, length: float, fraction: float) -> None:
    """Make `solver.offset` the way across from its end to the step's Hermite cubic."""
    miss, tangent, rest = blocks(solver.offset), blocks(solver.edge.tangent), 1.0 - fraction
    chord, first, last = blocks(solver.chord), blocks(start.tangent), blocks(end.tangent)
    for b in range(len(miss)):
        miss[b] = hermite(chord[b], first[b], last[b], length, fraction) - miss[b]
        ends = rest * (1.0 - 3.0 * fraction) * first[b] + fraction * (1.0 - 3.0 * rest) * last[b]
        tangent[b] = 6.0 * fraction * rest / length * chord[b] + ends
    along = dot(solver.offset, solver.edge.tangent) / dot(solver.edge.tangent, solver.edge.tangent)
    for b in range(len(miss)):
        miss[b] -= along * tangent[b]


@kernel
def _leads_back(solver: Solver, target: Vector) -> bool:
    """Return whether the point that is `solver.offset` away is `target`, or a
    Newton step from it.
    """
    face, miss, squares = solver.face, solver.offset, dot(solver.offset, solver.offset)
    if tolerances.SAME_POINT**2 <= squares < tolerances.ONE_NEWTON_STEP**2 and not solver.corrector:
        shift_all(target, solver.limits.floor, miss, solver.edge.x)
        if not newton_step_at(solver, solver.edge):
            return False
        squares = 0.0
        for k in range(face.count + 1):
            squares += (miss[face.coordinates[k]] + solver.linear.right[k]) ** 2
    return squares < tolerances.SAME_POINT**2


@entry
def passes_through(solver: Solver, start: Point, end: Point, target: Vector) -> bool:
    """Return whether the branch between two points contains `target`, which must be padded."""
    out, floor = solver.edge, solver.limits.floor
    length = measure_chord(solver, start.x, end.x)
    gap_all(start.x, target, floor, solver.offset)
    fraction = dot(solver.offset, solver.chord) / length**2
    for attempt in range(3):
        if not -_OVERHANG <= fraction <= 1.0 + _OVERHANG:
            return False
        if attempt == 0:
            _measure_miss(solver, start, end, length, fraction)
            if _leads_back(solver, target):
                return True
        if not settle_between(solver, start, end, fraction, out):
            return False
        gap_all(out.x, target, floor, solver.offset)
        along = dot(solver.offset, out.tangent)
        if abs(along) < tolerances.ABREAST:
            return dot(solver.offset, solver.offset) - along**2 < tolerances.SAME_POINT**2
        fraction += along / length
    return False


@kernel
def _is_on_step(solver: Solver, track: Track, row: int, target: Vector) -> bool:
    before, after, nonnegative = track.points[row - 1], track.points[row], solver.system.nonnegative
    if not is_near(solver, before, after, track.lengths[row], target):
        return False
    on_face = same_zeros(before, target), same_zeros(after, target)
    if nonnegative and not (on_face[0] and on_face[1]):
        # The last stretch before a junction is too short to hold a second branch.
        return on_face[0] or on_face[1]
    if is_near(solver, after, after, 0.0, target):
        return True
    load_row(track, row - 1, solver.point)
    load_row(track, row, solver.trial)
    copy(target, solver.event.x)
    return enter_face(solver, target, nonnegative) and passes_through(
        solver, solver.point, solver.trial, solver.event.x
    )


@entry
def mark_covered(solver: Solver, track: Track, targets: Matrix, covered: Flags) -> int:
    """Set `covered` for each of `targets` that lies on a branch in `track`; return how many do."""
    last, points, count = solver.system.size, track.points, 0
    for k in range(len(targets)):
        covered[k] = False
    # The parameter alone rules out most steps, a whole stretch of them at a time.
    stretch = 1 + int(math.sqrt(track.count))
    for first in range(1, track.count, stretch):
        stop, longest = min(first + stretch, track.count), 0.0
        low = high = points[first - 1, last]
        for row in range(first, stop):
            low, high = min(low, points[row, last]), max(high, points[row, last])
            longest = max(longest, track.lengths[row])
        for k in range(len(targets)):
            value = targets[k, last]
            margin = _margin(longest, value, solver.limits.floor[last])
            if low - margin <= value <= high + margin and not covered[k]:
                for row in range(first, stop):
                    before, after = points[row - 1, last], points[row, last]
                    is_beside = min(before, after) - margin <= value <= max(before, after) + margin
                    if is_beside and _is_on_step(solver, track, row, targets[k]):
                        covered[k], count = True, count + 1
                        break
    return count


@entry
def keep_distinct(points: Matrix, floor: Vector) -> int:
    """Move to the front the first of each set of points that agree, and return their number."""
    count = 0
    for row in range(len(points)):
        is_new = True
        for kept in range(count):
            apart = False
            for i in range(len(floor)):
                size = abs(points[kept, i]) + floor[i]
                apart |= abs(points[row, i] - points[kept, i]) > tolerances.SAME_POINT * size
            is_new &= apart
        if is_new:
            copy(points[row], points[count])
            count += 1
    return count
