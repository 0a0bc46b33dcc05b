"""A model's rates in the coordinates of a run: amounts in logarithms, and all else in units."""

import math

from continuation.compiler.jit import entry
from continuation.compiler.struct import Flags, Struct, Vector
from continuation.engine.newton import run_at
from continuation.engine.records import System

# In logarithms, an amount this far below its start is held there.
DEEPEST = 300.0


class Scaling(Struct):
    system: System
    kernel: int  # writes the rates alone
    logarithmic: Flags
    scale: Vector
    sign: float  # of time
    x: Vector  # room for the states, and then the varied parameter


@entry
def scaled_rates(scaling: Scaling, u: Vector, out: Vector) -> None:
    x, scale, logarithmic = scaling.x, scaling.scale, scaling.logarithmic
    for i in range(len(u)):
        x[i] = scale[i] * (math.exp(min(max(u[i], -DEEPEST), DEEPEST)) if logarithmic[i] else u[i])
    run_at(scaling.system, scaling.kernel, x, out)
    for i in range(len(u)):
        out[i] *= scaling.sign / (x[i] if logarithmic[i] else scale[i])
