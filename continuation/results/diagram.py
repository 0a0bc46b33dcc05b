"""The result of `diagram`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from continuation.errors import InputError, unknown
from continuation.results.base import Record
from continuation.results.threshold import R0Result

# The `axis` of a diagram that is drawn against one strain's own R0.
STRAIN = "strain"


class UnknownState(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


def state_column(states: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    if name not in states:
        raise UnknownState(unknown("state", name, states))
    return states[name]


@dataclass(frozen=True)
class Stretch:
    """The `rows` of a branch that have one stability."""

    branch: "Branch"
    rows: slice
    stable: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Branch(Record):
    """A curve of equilibria. `branch["I"]` is one state along it."""

    kind: str
    parameter: np.ndarray
    r0: np.ndarray | None
    states: Mapping[str, np.ndarray]
    stable: np.ndarray
    start_reason: str
    stop_reason: str

    def __len__(self) -> int:
        return len(self.parameter)

    def __getitem__(self, state: str) -> np.ndarray:
        return state_column(self.states, state)

    def stretches(self) -> Iterator[Stretch]:
        """The branch in pieces to draw solid or dashed. Neighbours share a point."""
        # A step is stable if either end is, since a special point never is.
        stable = self.stable[1:] | self.stable[:-1]
        bounds = [0, *(np.flatnonzero(stable[1:] != stable[:-1]) + 1).tolist(), len(stable)]
        for first, last in pairwise(bounds):
            yield Stretch(self, slice(first, last + 1), bool(stable[first]))

    def __repr__(self) -> str:
        return f"<Branch {self.kind}: {len(self)} points, {self.stop_reason}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class SpecialPoint(Record):
    """`error` estimates the absolute error of `parameter`."""

    parameter: float
    r0: float | None
    state: Mapping[str, float]
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Fold(SpecialPoint):
    """A turning point; a `corner` if it is at a kink of abs, min or max."""

    corner: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class BranchPoint(SpecialPoint):
    kind: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Hopf(SpecialPoint):
    frequency: float
    criticality: str
    lyapunov: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Extinction(SpecialPoint):
    """An endemic branch ends because its hosts die out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OutsidePoint(Record):
    """A special point beyond the window."""

    kind: str
    parameter: float
    r0: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class StrainAxis(Record):
    """One strain's own R0: `own` at the model's values, and `r0` at each of `parameter`."""

    infected: tuple[str, ...]
    own: float
    parameter: np.ndarray
    r0: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Outbreaks(Record):
    """One outbreak for each of `parameter`. `peak` is of the diagram's state.

    `population` is what the final size is a share of, if that state belongs to it.
    """

    parameter: np.ndarray
    r0: np.ndarray
    final_size: np.ndarray | None
    peak: np.ndarray
    population: float | None


@dataclass(frozen=True, eq=False)
class Interval(Record):
    parameter: tuple[float, float]
    r0: tuple[float, float] | None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Diagram(R0Result):
    """Branches and special points. `window` is in the parameter `vary`, whatever the `axis`."""

    command = "diagram"

    r0_critical: float | None = None
    bistable: tuple[Interval, ...] = ()
    folds: tuple[Fold, ...] = ()
    hopfs: tuple[Hopf, ...] = ()
    branch_points: tuple[BranchPoint, ...] = ()
    branches: tuple[Branch, ...] = ()
    axis: str = "parameter"
    window: tuple[float, float] | None = None
    r0_range: tuple[float, float] | None = None
    max_step: float
    extinctions: tuple[Extinction, ...] | None = None
    outside: tuple[OutsidePoint, ...] | None = None
    strain_axis: StrainAxis | None = None
    outbreaks: Outbreaks | None = None
    amounts: tuple[str, ...] | None = None  # of no epidemic: what counts only while not negative

    def eigenvalues(self, branch: int, row: int) -> np.ndarray:
        """At one point of `branches[branch]`, rightmost first, less a zero for each total."""
        from continuation.solving.eigenvalues import eigenvalues_at

        chosen = self.branches[branch]
        x = np.array([column[row] for column in (*chosen.states.values(), chosen.parameter)])
        return eigenvalues_at(self.model, str(self.vary), x)
