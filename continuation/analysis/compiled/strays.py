"""A short search, in one sample, for an endemic equilibrium that is on no traced branch."""

from continuation.analysis.compiled.reproduction import NextGeneration, is_disease_free
from continuation.compiler.jit import kernel
from continuation.compiler.struct import Flags, Indices, Matrix, Struct, Vector
from continuation.engine.coverage import mark_covered
from continuation.engine.linalg import copy
from continuation.engine.records import Solver, Track
from continuation.engine.scatter import scatter_starts
from continuation.engine.search import search
from continuation.engine.viable import list_viable_faces


class Lookout(Struct):
    """Samples take turns with the sets of starts, so that together they look in many places."""

    matrices: NextGeneration
    draws: Matrix  # one set after another
    multiples: Vector  # each draw's parameter, as a multiple of the threshold
    low: float  # the multiples between which traced points serve as anchors
    high: float
    every_state: Flags
    faces: Matrix
    anchors: Matrix
    starts: Matrix  # these three have room for one set
    keys: Indices
    covered: Flags


@kernel
def _gather_anchors(lookout: Lookout, track: Track, threshold: float) -> int:
    count = 0
    for row in range(track.count):
        x = track.points[row]
        if lookout.low <= x[len(x) - 1] / threshold <= lookout.high and count < len(
            lookout.anchors
        ):
            copy(x, lookout.anchors[count])
            count += 1
    return count


@kernel
def finds_stray(
    solver: Solver, lookout: Lookout, track: Track, threshold: float, turn: int
) -> bool:
    """True also if there are too many faces to search."""
    starts, last, limits = lookout.starts, solver.system.size, solver.limits
    first = turn * len(starts) % len(lookout.draws)
    anchors = lookout.anchors[: _gather_anchors(lookout, track, threshold)]
    faces = list_viable_faces(solver, lookout.every_state, threshold, lookout.faces)
    for face in range(faces):
        if is_disease_free(lookout.matrices, lookout.faces[face]):
            continue
        draws = lookout.draws[first : first + len(starts)]
        scatter_starts(solver, anchors, draws, lookout.faces[face], starts)
        for k in range(len(starts)):
            starts[k, last] = threshold * lookout.multiples[first + k]
        count = 0
        for k in range(search(solver, starts, True, True, lookout.keys)):
            if limits.reach_low[last] < starts[k, last] < limits.reach_high[last]:
                copy(starts[k], starts[count])
                count += 1
        if mark_covered(solver, track, starts[:count], lookout.covered) < count:
            return True
    return faces == len(lookout.faces)
