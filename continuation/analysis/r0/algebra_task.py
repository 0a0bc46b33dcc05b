"""What the process that does the algebra is told. It is sent as JSON."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class AlgebraTask:
    """The numbers choose among roots, and among the pieces of abs, min and max."""

    listing: list[Any]  # of the rates, then the infected states' new infections
    states: list[str]
    parameters: list[str]
    latex: dict[str, str]
    values: list[float]
    disease_free: list[float]
    r0: float
    infected: list[int]
    strains: dict[str, list[int]]  # the states that pass each one on, if there are several
    unit_factor: str | None  # a parameter that is 1, and that only the threshold need show
    totals: dict[str, list[float]]  # by the state whose equation each one replaces
    vary: str | None
    threshold: float | None
    invaders: list[int]  # the states that invade at the threshold; none if a and b are undefined
    unit: int  # the state in which the right null vector is 1
    seconds: float
