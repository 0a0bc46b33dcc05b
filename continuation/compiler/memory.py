"""Arrays that have their cache lines to themselves.

Compiled code may then read a whole block past an array's end, and two threads' small arrays never
share a line, which would make each thread wait for the other's writes.
"""

import math
from typing import Any

import numpy as np

_LINE = 64


def zeros(*shape: int, dtype: Any = np.float64) -> np.ndarray:
    length = math.prod(shape) * np.dtype(dtype).itemsize
    storage = np.zeros(length + 3 * _LINE, np.uint8)
    first = _LINE + -storage.ctypes.data % _LINE
    return storage[first : first + length].view(dtype).reshape(shape)
