"""What the collocation's functions share. Each lane of a block is one interval of the mesh."""

from enum import IntEnum

import numpy as np

from continuation.compiler.lanes import LANES, LaneMatrices, LaneMatrix, LaneVector, padded
from continuation.compiler.memory import zeros
from continuation.compiler.struct import Flags, Indices, Matrix, Struct, Vector
from continuation.engine.orbits.gauss import SAMPLES, STAGES

# The functions of time that are held. The first three are for the last accepted orbit. From BASIS
# on come the solutions of the linearised equations.
ANCHOR, SLOPE, BEND, ORBIT, TANGENT, SPARE, BASIS = range(7)
# Each has these constants: the logarithm of the period, then one or two parameters.
MOST_CONSTANTS = 3
_SLOTS = BASIS + MOST_CONSTANTS + 1
_MOST_BLOCKS, _CONDENSED_ITEMS, _POOL_ITEMS = 257, 500_000, 1_500_000


class Condition(IntEnum):
    """This says what is zero at a special orbit."""

    UNIT = 0  # a multiplier is 1: a fold, or another family crosses
    DOUBLING = 1  # a multiplier is -1
    VALUE = 2  # the parameter is at `Collocation.value`
    TORUS = 3  # a complex pair is on the unit circle
    PERIOD = 4  # the period's logarithm is `Collocation.value`
    NONE = 5


class Field(Struct):
    """This holds the model in coordinates u.

    A state is scale*u, or scale*exp(u) if it is `logarithmic`.
    """

    size: int
    kernel: int
    states: Indices  # the model's state for each coordinate
    logarithmic: Flags
    absent: Flags  # zero all along the orbit, and there only for its stability
    scale: Vector
    pivots: Indices  # the states that are left out, since a conserved total gives them
    totals: Matrix  # coefficients of the coordinates' states, then the value
    varied: Indices
    phase: int  # of a forced model: the parameter that holds the share of its period that is past
    x: LaneVector
    parameters: LaneVector
    directions: LaneMatrix
    output: LaneVector
    stretch: LaneVector  # dx/du
    rates: LaneVector
    jacobian: LaneMatrix
    sensitivities: LaneMatrix


class Floquet(Struct):
    """This holds the multipliers but the trivial one, largest first.

    A forced orbit has no trivial one.
    """

    count: int
    flows: Matrix  # the unit vector along the orbit at each node
    first: Matrix
    basis: Matrix
    image: Matrix
    factors: Matrix
    product: Matrix
    logarithms: Vector
    real: Vector
    imaginary: Vector


class Collocation(Struct):
    field: Field
    floquet: Floquet
    unknowns: int  # how many of the constants are free
    forced: bool  # then the period is a whole number, and the orbit starts at phase 0
    breaks: Vector  # the phases, from 0 to 1, at which the mesh must have a node
    knots: Vector  # those of the coarsest mesh that resolves the forcing
    starts: LaneVector  # of the intervals, as shares of the period
    least_harmonic: float  # keeps that coordinate smooth where an orbit may be constant
    blocks: int
    widths: LaneVector  # of the intervals, as shares of the period
    waves: LaneMatrix  # the first harmonic's cosine and sine at each sample
    values: LaneMatrices  # by slot and block: each sample's coordinates in turn
    constants: Matrix
    weights: Vector  # of each coordinate in a norm

    matrix: LaneMatrix
    condensed: LaneMatrix  # the stages' changes, in those of their node and of the constants
    transfers: LaneMatrix  # and the next node's
    velocities: LaneMatrix
    divergence: float  # the integral of the Jacobian's trace
    expansion: float  # the most e-folds that the leading direction gains over any stretch
    cuts: Indices  # the intervals at which the stretches of `solve_cyclic` start
    carried: LaneMatrices
    identity: LaneMatrix
    cyclic: Matrix
    reflected: Vector
    columns: Indices
    ends: LaneVector  # the first node and the constants, with a lane for each solution
    node: LaneMatrix

    summary: Vector
    harmonics: Matrix
    changes: Matrix  # of the summary, along each solution
    tangent: Vector
    origin: Vector  # these two give the hyperplane of summaries that is solved on
    normal: Vector
    condition: int
    value: float
    conditions: Matrix
    combination: Matrix

    refinement: float  # times as many intervals as the tolerance asks for
    counts: Vector  # how many intervals each one should become
    speeds: Vector
    slowings: Vector
    old_widths: Vector

    anchor: int  # its label
    attempts: int  # at the step from it
    bend_length: float  # BEND is the change of SLOPE over so long a step
    anchor_is_exact: bool  # solved on its present mesh, not only interpolated
    anchor_excess: float  # how many times too few intervals there is room for
    anchor_mesh_error: float  # the largest of its counts
    anchor_slowness: float
    largest_harmonic: float
    near_low: float  # between these, the parameter is near enough to the window to be followed
    near_high: float
    far_steps: int  # how many more steps it may take beyond them
    thresholds: Vector  # values of the parameter at which branches of equilibria cross
    short_steps: int  # how many more may be so short that they follow the mesh's error
    pool: LaneVector  # every orbit that was solved, with its tangent
    pool_used: int
    pool_accepted: int  # beyond this are the orbits of a step that may yet be rejected
    work: float  # in operations on lanes
    work_limit: float


def _new_field(states: int, size: int, totals: int, parameters: int) -> Field:
    return Field(
        size=size,
        states=zeros(size, dtype=np.int64),
        logarithmic=zeros(size, dtype=np.bool_),
        absent=zeros(size, dtype=np.bool_),
        scale=zeros(size),
        pivots=zeros(totals, dtype=np.int64),
        totals=zeros(totals, size + 1),
        varied=zeros(2, dtype=np.int64),
        x=zeros(states, LANES),
        parameters=zeros(parameters, LANES),
        directions=zeros(2, parameters, LANES),
        output=zeros(states * (states + 2), LANES),
        stretch=zeros(size, LANES),
        rates=zeros(size, LANES),
        jacobian=zeros(size, size, LANES),
        sensitivities=zeros(2, size, LANES),
    )


def new_collocation(states: int, size: int, totals: int, parameters: int) -> Collocation:
    """Allocate room for `size` of the model's `states`.

    Memory that is never written is never taken.
    """
    rows, columns = STAGES * size, size + MOST_CONSTANTS + 1
    room = min(_MOST_BLOCKS, _CONDENSED_ITEMS // (rows * columns))
    intervals, width = room * LANES, padded(2 * size + columns)
    identity = zeros(columns, padded(columns) // LANES, LANES)
    np.fill_diagonal(identity.reshape(columns, -1), 1.0)
    return Collocation(
        field=_new_field(states, size, totals, parameters),
        floquet=Floquet(
            flows=zeros(intervals, size),
            factors=zeros(intervals * size, size),
            **{name: zeros(size, size) for name in ("first", "basis", "image", "product")},
            **{name: zeros(size) for name in ("logarithms", "real", "imaginary")},
        ),
        widths=zeros(room, LANES),
        starts=zeros(room, LANES),
        breaks=zeros(0),
        knots=zeros(0),
        waves=zeros(room, 2 * SAMPLES, LANES),
        values=zeros(_SLOTS, room, SAMPLES * size, LANES),
        constants=zeros(_SLOTS, MOST_CONSTANTS),
        weights=zeros(size),
        matrix=zeros(rows, rows + columns, LANES),
        condensed=zeros(room * rows, columns, LANES),
        transfers=zeros(room * size, columns, LANES),
        velocities=zeros(room, SAMPLES * size, LANES),
        cuts=zeros(intervals + 1, dtype=np.int64),
        carried=zeros(2, *identity.shape),
        identity=identity,
        cyclic=zeros((intervals + 1) * size, width),
        reflected=zeros(width),
        columns=zeros(columns, dtype=np.int64),
        ends=zeros(columns, LANES),
        node=zeros(2, size, LANES),
        harmonics=zeros(2, size),
        changes=zeros(MOST_CONSTANTS + 1, columns + 1),
        conditions=zeros(MOST_CONSTANTS, LANES),
        combination=zeros(2, LANES),
        thresholds=zeros(0),
        pool=zeros(_POOL_ITEMS, LANES),
        **{name: zeros(columns) for name in ("summary", "tangent", "origin", "normal")},
        **{name: zeros(intervals) for name in ("counts", "speeds", "slowings", "old_widths")},
    )
