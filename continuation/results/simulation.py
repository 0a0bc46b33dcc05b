"""The result of `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from continuation.results.base import Record, Result
from continuation.results.curves import state_column


@dataclass(frozen=True, eq=False, kw_only=True)
class Run(Record):
    """One time course, at one `value` of a sweep. `run["I"]` is a state at the output times."""

    value: float | None
    states: Mapping[str, np.ndarray]
    final: Mapping[str, float]
    peak: Mapping[str, float]
    peak_time: Mapping[str, float]
    steps: int
    coarse: bool  # very small values are not resolved
    r_effective: np.ndarray | None = None  # at the output times, if the model depends on time
    events: tuple[float, ...] | None = None  # the times at which they happened

    def __getitem__(self, state: str) -> np.ndarray:
        return state_column(self.states, state)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Simulation(Result):
    """`result["I"]` is a state at each `time`; for a sweep, with a row for each run.

    The initial values are the model's. A sweep has no `final` of its own: each run has one.
    """

    command = "simulate"

    until: float
    vary: str | None
    state: str | None
    time: np.ndarray
    runs: tuple[Run, ...]
    final: Mapping[str, float] | None

    def __getitem__(self, state: str) -> np.ndarray:
        if self.vary is None:
            return self.runs[0][state]
        return np.array([run[state] for run in self.runs])
