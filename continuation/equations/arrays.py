"""Expression graphs at many points at once, where compiling would not pay."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from continuation.equations import graph
from continuation.equations.graph import PARAMETER, STATE, Node
from continuation.equations.ufuncs import ufunc


def evaluate_arrays(
    roots: Sequence[Node], states: np.ndarray, parameters: np.ndarray | Sequence[Any]
) -> np.ndarray:
    """Each array has a row for each quantity and a column for each point. Undefined is NaN.

    A parameter may be one number for all points.
    """
    inputs, zeros = {STATE: states, PARAMETER: parameters}, np.zeros(states.shape[1])

    def rule(node: Node, args: list[Any]) -> Any:
        if not args:
            return (inputs[node.op][node.index] if node.op in inputs else node.value) + zeros
        return ufunc(node.op)(*args)

    with np.errstate(all="ignore"):
        return np.array(graph.fold(roots, rule)).reshape(len(roots), len(zeros))
