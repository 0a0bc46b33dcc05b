"""The result of `equilibria`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from continuation.results.base import Record, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Equilibrium(Record):
    """`eigenvalues` leave out the zero that each conserved total adds, and start at the right."""

    kind: str
    state: Mapping[str, float]
    stable: bool
    eigenvalues: np.ndarray
    growth_rate: float | None = None
    enclosure: Mapping[str, tuple[float, float]] | None = None  # proved bounds on each state


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Equilibria(Result):
    """A sequence of equilibria, from the least infection to the most."""

    command = "equilibria"

    equilibria: tuple[Equilibrium, ...]
    left_out: tuple[str, ...] | None = None
    fractions: bool = False
    continuum: bool = False  # those on it are not listed
    certified: bool | None = None  # if that was asked for
    reason: str | None = None  # why it is not

    def __len__(self) -> int:
        return len(self.equilibria)

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self.equilibria)

    def __getitem__(self, index: int) -> Equilibrium:
        return self.equilibria[index]
