"""The result of `ensemble`."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from continuation.results.base import PathLike, Result
from continuation.results.sensitivity import Failure

if TYPE_CHECKING:
    from continuation.output.storage.journal import Journal

# Denser near zero, where R0^c often lies.
BAND_GRID = 3.0 * np.linspace(0.0, 1.0, 121) ** 2
SUMMARIES = ("r0", "threshold", "a", "b", "r0_critical", "bistable")


class Status(IntEnum):
    PENDING = -1
    DONE = 0
    NO_R0 = 1
    NO_THRESHOLD = 2
    CONTINUUM = 3
    INCOMPLETE = 4


REASONS = {
    Status.NO_R0: "there is no disease-free state, or R0 is undefined at it",
    Status.NO_THRESHOLD: "the varied parameter never brings R0 to 1",
    Status.CONTINUUM: "the equilibria form a continuum",
    Status.INCOMPLETE: "the diagram has a warning, so a branch may be missing",
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Ensemble(Result):
    """Arrays have an entry for each sample, NaN where it has no such value.

    A sample without a bifurcation at R0 = 1 counts as failed, but keeps its `r0`.

    `band_levels` holds, for evenly spaced samples and each of `band_r0`, the largest stable and the
    least unstable endemic value of `state`. The statistics are None while a run is unfinished.
    """

    command = "ensemble"

    vary: str
    state: str
    samples: int
    seed: int | None
    failed: int | None = None
    failures: tuple[Failure, ...] = ()
    backward_fraction: float | None = None
    bistable_fraction: float | None = None
    r0_critical_fraction: float | None = None
    r0_critical_quantiles: Mapping[str, float] | None = None
    prcc: Mapping[str, float] | None = None
    prcc_intervals: Mapping[str, tuple[float, float]] | None = None
    draws: Mapping[str, np.ndarray]
    status: np.ndarray
    r0: np.ndarray
    threshold: np.ndarray
    a: np.ndarray
    b: np.ndarray
    r0_critical: np.ndarray
    bistable: np.ndarray
    band_r0: np.ndarray
    band_levels: np.ndarray
    r0_quantiles: Mapping[str, float] | None = None
    left_out: tuple[str, ...] | None = None
    fractions: bool = False
    oscillating: np.ndarray | None = None  # 1, 0, or NaN if in doubt; None unless asked for
    oscillating_fraction: float | None = None

    @property
    def _summaries(self) -> tuple[str, ...]:
        return SUMMARIES if self.oscillating is None else (*SUMMARIES, "oscillating")

    def _save_while_running(self, path: PathLike, resume: bool) -> "Journal":
        from continuation.output.storage.journal import Journal

        return Journal(path, self, resume)

    @property
    def direction(self) -> np.ndarray:
        """Each sample's direction; empty where it failed."""
        names = np.array(["forward", "degenerate", "backward", ""], object)
        return names[np.where(np.isnan(self.a), 3, 1 + (self.a > 0) - (self.a < 0))]

    @property
    def reason(self) -> np.ndarray:
        """Why each sample failed; empty where it did not."""
        return np.array(["not yet run", "", *REASONS.values()], object)[self.status + 1]
