"""The past of a run with delays, which is integrated by the method of steps (Bellman 1961)."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice
from typing import Any

import numpy as np

from continuation import tolerances
from continuation.model.timing import Piece

# Each lag smooths a jump by one order. After so many, the control of the error is left to it.
_ORDERS, _MOST_BREAKS = 5, 500


class History:
    """This holds the solver's own polynomial for each step. Before time 0 it is at `start`.

    No step may be longer than `shortest`, so that it reads only what is known.
    """

    def __init__(self, start: np.ndarray, lags: Sequence[float]) -> None:
        self._start, self._lags, self._longest = start.copy(), lags, max(lags)
        self.shortest = min(filter(None, lags), default=np.inf)
        self._ends: list[float] = []
        self._steps: list[tuple[float, Callable[[float], np.ndarray]]] = []

    def remember(self, solver: Any, origin: float = 0.0) -> None:
        """Keep the step that SciPy's solver has just taken. Its time is counted from `origin`."""
        self._ends.append(origin + solver.t)
        self._steps.append((origin, solver.dense_output()))
        stale = bisect_left(self._ends, origin + solver.t_old - 2 * self._longest)
        if 2 * stale > len(self._ends):
            del self._ends[:stale], self._steps[:stale]

    def _at(self, time: float) -> np.ndarray:
        if time <= 0.0 or not self._ends:
            return self._start
        origin, curve = self._steps[min(bisect_left(self._ends, time), len(self._ends) - 1)]
        return curve(time - origin)

    def states(self, time: float, present: np.ndarray) -> np.ndarray:
        """Return a row for the present and for each lag."""
        return np.array([present, *(self._at(time - x) if x else present for x in self._lags)])


def with_breaks(pieces: Iterable[Piece], lags: Sequence[float]) -> Iterator[Piece]:
    """Cut the pieces wherever the lags carry the start of one forward."""
    lags = sorted({*lags} - {0.0})
    sums = (sum(x) for k in range(_ORDERS) for x in combinations_with_replacement(lags, k + 1))
    echoes, pending = [*islice(sums, _MOST_BREAKS)], list[float]()
    for piece in pieces:
        start, gap = piece.start, tolerances.SAME_BREAK * piece.end
        pending = sorted(x for x in (*pending, *(start + x for x in echoes)) if x > start)
        for end in (*(x for x in pending if x < piece.end - 4 * gap), piece.end):
            if end > start + 4 * gap or end == piece.end:
                # Just inside its ends, the past is read on the right side of any jump.
                inside = 1e-3 * tolerances.SAME_BREAK * end
                yield Piece(
                    start, end, max(start + inside, piece.first), min(end - inside, piece.last)
                )
                start = end
