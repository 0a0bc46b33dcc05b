"""The two functions through which the engine reaches all of this, by their addresses."""

from continuation.compiler.jit import entry
from continuation.engine.records import Operation, Point, Solver
from continuation.engine.sparse import bordered, groups
from continuation.engine.sparse.records import Sparse
from continuation.engine.sparse.search import lane_step
from continuation.engine.sparse.winding import count_unstable


@entry
def operate(solver: Solver, point: Point, operation: int, argument: int, sparse: Sparse) -> bool:
    if operation == Operation.FACTORISE:
        return bordered.refactorise(solver, sparse, point)

    if operation == Operation.NULL_VECTORS:
        return bordered.null_vectors(solver, sparse, argument)
    if operation == Operation.SUBSTITUTE:
        bordered.substitute(solver, sparse)
    elif operation == Operation.AMPLIFICATION:
        bordered.measure_amplification(solver, sparse)
    elif operation == Operation.GROUP:
        groups.group_zero_states(solver, sparse)
    elif operation == Operation.GROWTH:
        solver.linear.answer = groups.group_growth(solver, sparse, argument)
    elif operation == Operation.FORGET:
        sparse.newton.signature, sparse.searching.signature, sparse.winding.lowest = 0, 0, 0.0
    else:
        lane_step(solver, sparse, argument, operation == Operation.BALANCED_STEP)
    return True


@entry
def count_roots_of_sparse(solver: Solver, thorough: int, sparse: Sparse) -> bool:
    """A quick count starts where the last one did, if there was one."""
    return count_unstable(solver, sparse, thorough != 0, thorough != 0 or not sparse.winding.lowest)
