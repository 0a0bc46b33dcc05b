"""The operations of a graph as NumPy functions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from continuation.equations import graph

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **graph.ARITHMETIC,
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sinh", "cosh", "tanh")},
    "pow": np.power,
    "product": lambda a, b: np.where((a == 0.0) | (b == 0.0), 0.0, a * b),
    "step": lambda x: np.where(x >= 0.0, 1.0, 0.0),
    "mod": lambda x, y: x - y * np.floor(x / y),
    "scale": lambda factor, value: np.where(factor == 0.0, 0.0, factor * value),
    "select": lambda test, if_not_negative, other: np.where(test >= 0.0, if_not_negative, other),
    "min": np.minimum,
    "max": np.maximum,
    "sech": lambda x: 1 / np.cosh(x),
    "csch": lambda x: 1 / np.sinh(x),
    "acot": lambda x: np.arctan(np.divide(1, x + 0.0)),
}


def ufunc(op: str) -> Callable[..., Any]:
    return _FUNCTIONS.get(op) or getattr(np, op)
