"""Find equilibria from far away by a damped Newton's method, from eight starts at a time."""

import math

from continuation.compiler.elementary import exp
from continuation.compiler.jit import entry, kernel
from continuation.compiler.lanes import LANES, bits, numbers, where
from continuation.compiler.struct import Flags, Indices, Matrix, Vector
from continuation.engine.batch_newton import largest_in_column, newton_steps
from continuation.engine.faces import enter_face
from continuation.engine.records import Solver
from continuation.engine.scaling import shifted

NOTHING_HELD = -1
MAX_ITERATIONS = 60.0
TOLERANCE = 1e-7
# The longest move in one iteration. It halves each time that the misfit fails to fall.
FIRST_STRIDE, PLAIN_STRIDE, LAST_STRIDE = 16.0, 2.0, 0.1
# With a smaller pivot a solution is not isolated, or has drifted towards a zero state.
MIN_PIVOT = 1e-13
_HASH_FACTOR = 0x100000001B3


@kernel
def _prepare(solver: Solver, x: Vector) -> None:
    """Idle lanes get x, as stale numbers there could be slow to compute with."""
    system, batch = solver.system, solver.batch
    for k in range(len(system.parameters)):
        batch.parameters[k], batch.direction[k] = system.parameters[k], system.direction[k]
    for i in range(len(x)):
        batch.x[i] = x[i]


@kernel
def _load(solver: Solver, lane: int, x: Vector, held: int, balanced: bool) -> None:
    batch = solver.batch
    for i in range(len(x)):
        numbers(batch.x)[i, lane] = x[i]
    numbers(batch.held)[0, lane], numbers(batch.iterations)[0, lane] = held, 0.0
    numbers(batch.least_misfit)[0, lane] = math.inf
    numbers(batch.stride)[0, lane] = FIRST_STRIDE if balanced else PLAIN_STRIDE


@kernel
def _unload(solver: Solver, lane: int, x: Vector) -> None:
    for i in range(len(x)):
        x[i] = numbers(solver.batch.x)[i, lane]


@kernel
def _iterate(solver: Solver, balanced: bool, busy: int) -> tuple[int, int]:
    """Move each busy lane once. Return the lanes that have ended, and those at an equilibrium."""
    batch, face = solver.batch, solver.face
    a, size, least = batch.matrix, face.count + 1, batch.least_misfit[0]
    misfit = newton_steps(solver, balanced, busy)
    stride = batch.stride[0] = batch.stride[0] * where(misfit < 0.9 * least, 1.0, 0.5)
    batch.least_misfit[0] = where(misfit < least, misfit, least)
    batch.iterations[0] += 1.0
    length = largest_in_column(a, size, size)
    sound = (stride > LAST_STRIDE) & (length < math.inf)
    share = where(stride < length, stride / length, 1.0)
    for k in range(size):
        i = face.coordinates[k]
        moves, floor = sound & ~(batch.held[0] == float(i)), solver.limits.floor[i]
        a[k, size] = where(moves, a[k, size] * share, 0.0)
        if floor == 0.0:
            batch.x[i] *= exp(a[k, size])
        for lane in range(LANES if floor else 0):
            x = numbers(batch.x)
            x[i, lane] = shifted(x[i, lane], floor, numbers(a[k])[size, lane])
    converged = isolated = sound & (length < TOLERANCE)
    for k in range(face.count):
        isolated = isolated & (abs(a[k, k]) < 1.0 / MIN_PIVOT)
    going = sound & ~converged & (batch.iterations[0] < MAX_ITERATIONS)
    return busy & ~bits(going), busy & bits(isolated)


@kernel
def descend(solver: Solver, x: Vector, held: int) -> bool:
    """Move x to an equilibrium on the present face, keeping the coordinate `held` as it is."""
    _prepare(solver, x)
    _load(solver, 0, x, held, True)
    ended, found = 0, 0
    while not ended:
        ended, found = _iterate(solver, True, 1)
    _unload(solver, 0, x)
    return found != 0


@kernel
def _face_key(solver: Solver, x: Vector, balanced: bool) -> int:
    """Equal for starts with the same zeros and the same equations. 0 if a total forbids x."""
    if not enter_face(solver, x, balanced):
        return 0
    face, key = solver.face, 1
    for k in range(face.count):
        key = (key ^ face.coordinates[k]) * _HASH_FACTOR
        key = (key ^ face.total_in_row[face.coordinates[k]]) * _HASH_FACTOR
        key ^= key >> 29
    return key << 1 | 1


@entry
def search(
    solver: Solver, starts: Matrix, held: Indices, balanced: bool, keys: Indices, found: Flags
) -> None:
    """Move each start to an equilibrium where one is `found`. A balanced search keeps zeros.

    `keys` is room for an integer for each start.
    """
    rows = solver.batch.rows
    for k in range(len(starts)):
        keys[k], found[k] = _face_key(solver, starts[k], balanced), False
    for first in range(len(starts)):
        key, waiting, busy = keys[first], first, 0
        if key == 0:
            continue
        enter_face(solver, starts[first], balanced)
        _prepare(solver, starts[first])
        while busy or waiting < len(starts):
            for lane in range(LANES):
                while not busy >> lane & 1 and waiting < len(starts):
                    if keys[waiting] == key:
                        _load(solver, lane, starts[waiting], held[waiting], balanced)
                        rows[lane], keys[waiting], busy = waiting, 0, busy | 1 << lane
                    waiting += 1
            ended, settled = _iterate(solver, balanced, busy)
            for lane in range(LANES):
                if ended >> lane & 1:
                    _unload(solver, lane, starts[rows[lane]])
                    found[rows[lane]] = settled >> lane & 1
            busy &= ~ended
