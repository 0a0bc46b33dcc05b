"""Places where tracing fell short. Those that matter become one warning for each cause."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from continuation.solving.problem import Problem

_CHECK = "`equilibria` at values just beyond it shows whether anything is"


class Cause(Enum):
    NO_CONVERGENCE = (
        "A branch failed to converge at {place}, so the diagram may be incomplete. Check that the "
        f"rates are defined there; {_CHECK} missing."
    )
    STEP_LIMIT = (
        "A branch reached the step limit at {place}, so the diagram may be incomplete. A narrower "
        "window or a larger --max-step needs fewer steps."
    )
    NO_SWITCH = (
        f"Another branch may start at {{place}}, but could not be followed; {_CHECK} missing."
    )
    DOUBLE_ZERO = (
        "Two real eigenvalues cross zero together at {place}, as where patches or strains are "
        "identical. Branches that start there may be missing; make the twins differ slightly."
    )


@dataclass(frozen=True)
class Doubt:
    cause: Cause
    x: np.ndarray


def warn_of(problem: Problem, doubts: Iterable[Doubt], matters: Callable[[Doubt], bool]) -> None:
    places: dict[Cause, dict[str, None]] = {}
    for doubt in filter(matters, doubts):
        places.setdefault(doubt.cause, {})[problem.describe(doubt.x)] = None
    for cause, (first, *others) in places.items():
        more = f" (and {len(others)} more)" if others else ""
        problem.warn(cause.value.format(place=first + more))
