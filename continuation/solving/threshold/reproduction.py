"""R0 along the disease-free branch, and the choice of the new infections F that it rests on."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from continuation import tolerances
from continuation.advice import table
from continuation.diagnostics import Code
from continuation.equations import graph
from continuation.errors import InputError, UndefinedR0
from continuation.solving.compiled.reproduction import (
    NextGenerationWork,
    reproduction_numbers,
)
from continuation.solving.linearisation import next_generation_for
from continuation.solving.linearisation.next_generation import Radius
from continuation.solving.problem import Problem
from continuation.solving.window import Reach
from continuation.structure.infections import Scope
from continuation.structure.reading import Split
from continuation.structure.reduction import Reduction

_PROBES = 7
# Within this and its reciprocal, fitting a power cannot overflow.
_LEAST_R0 = 1e-150


@dataclass(frozen=True, eq=False)
class Decomposition:
    splits: list[Split]
    text: dict[str, str]


@lru_cache(maxsize=64)
def decompose(reduction: Reduction, scope: Scope, strain: tuple[int, ...] | None) -> Decomposition:
    """Split each infected state's rate into new infections and transfers.

    With a `strain`, only its states keep their new infections.
    """
    reading, infected = reduction.reading, reduction.infected
    splits = [
        (new if strain is None or i in strain else graph.ZERO, rest)
        for i, (new, rest) in zip(infected, reduction.splits(scope), strict=True)
    ]
    texts = reading.vector_field.text_of(
        [new for new, _ in reading.splits(reading.infected, scope, reduction.born)]
    )
    named = zip(reduction.infected_names, texts, strict=True)
    return Decomposition(splits, {name: text for name, text in named if text != "0"})


@dataclass(frozen=True)
class PowerLaw:
    value: float
    number: float
    exponent: float

    def r0(self, values: Any) -> Any:
        """Return R0 at one value of the parameter, or at an array of them."""
        return self.number * (values / self.value) ** self.exponent

    def value_at(self, r0: float) -> float:
        return float(self.value * np.float64(r0 / self.number) ** (1 / self.exponent))


class ReproductionNumber(ABC):
    """This is R0 as a function of the varied parameter. `number` is R0 at the model's values."""

    number: float
    power_law: PowerLaw | None = None

    @abstractmethod
    def exactly(self, values: np.ndarray | Sequence[float]) -> np.ndarray:
        """Return R0 at these values, without the use of a power law; NaN where it is undefined."""

    def along(self, values: np.ndarray) -> np.ndarray:
        return self.power_law.r0(values) if self.power_law else self.exactly(values)

    def at(self, value: float) -> float:
        return float(
            self.power_law.r0(np.float64(value)) if self.power_law else self.exactly([value])[0]
        )


def radius_of(
    splits: Sequence[Split], states: Sequence[int], x: Sequence[float], values: Sequence[float]
) -> float | None:
    """Return a reproduction number that is wanted once, and so is not worth compiling."""
    return next_generation_for(splits, states).radius(x, values)


class NextGenerationR0(ReproductionNumber):
    """This is the spectral radius of F V^-1, with the narrowest F under which the infected die out.

    With a `strain`, only that strain's new infections count.
    """

    def __init__(
        self,
        problem: Problem,
        disease_free: np.ndarray,
        strain: tuple[int, ...] | None = None,
        accepts_unstable: bool = False,
    ) -> None:
        self._problem, self._accepts_unstable = problem, accepts_unstable
        grows_alone, build = False, problem.linearisation.next_generation
        for scope in [Scope.CONTACTS] if problem.model.new_infections else Scope:
            self.scope, self.decomposition = scope, decompose(problem.reduction, scope, strain)
            allocate = partial(build, self.decomposition.splits, problem.infected_indices)
            self.matrices = problem.workspace.kept(self.decomposition, allocate)
            radius = self.matrices.radius_at(problem.solver, disease_free)
            if self.decomposition.text and radius.number != np.inf:
                break
            grows_alone = bool(self.decomposition.text)
        self.number = radius.number
        self._check(radius, disease_free)
        if self.scope == Scope.CONTACTS and problem.reduction.vertical_note:
            problem.note(Code.VERTICAL_TRANSMISSION, problem.reduction.vertical_note)
        if grows_alone:
            problem.note(
                Code.NEW_INFECTIONS,
                "The infected states grow even without infecting anyone, so F also counts what "
                "they add to themselves, such as their births or a pathogen's own growth.",
            )
        elif self.scope == Scope.ALL_GAINS:
            problem.note(
                Code.NEW_INFECTIONS,
                "No term takes from an uninfected state, so F counts every gain that is no "
                f"transfer, shedding too. For another scale of R0, give {table('new_infections')}.",
            )

    @property
    def work(self) -> NextGenerationWork:
        """The record through which compiled code takes this R0."""
        work = self.matrices.work
        work.accepts_unstable = self._accepts_unstable
        return work

    def number_at(self, disease_free: np.ndarray) -> float:
        return self.matrices.radius_at(self._problem.solver, disease_free).number

    def _check(self, radius: Radius, disease_free: np.ndarray) -> None:
        if not self.decomposition.text:
            raise InputError(
                "found no new infections: nothing enters the infected states "
                f"({', '.join(self._problem.model.infected)}) but from each other",
                advice="Add the term that infects, or list in `infected` the state that it enters",
                code=Code.NO_NEW_INFECTIONS,
            )
        if radius.number == np.inf:
            raise InputError(
                "R0 is undefined: without new infections the infected states do not die out",
                advice="Check that each has an outflow, and that the infected states and "
                f"{table('new_infections')} are right",
                code=Code.INFECTED_GROW,
            )
        if math.isnan(radius.number):
            raise UndefinedR0(
                "R0 is undefined: the infected equations have no derivative at the disease-free "
                "state, as with a power of an infected state below 1"
            )
        if not radius.signs_are_right and self._only_withdrawals_are_negative(disease_free):
            self._problem.note(
                Code.DELAYS,
                "A delayed loss takes a share of earlier infections. It is a negative entry of F, "
                "and no rate in V, so that R0 is still the number of secondary cases.",
            )
        elif not radius.signs_are_right:
            self._problem.warn(
                Code.WRONG_SIGNS,
                "F has a negative entry, or V a positive one off its diagonal, so the "
                "next-generation R0 may not be a threshold. Check the signs of the parameters, "
                f"the infected states and {table('new_infections')}.",
            )

    def _only_withdrawals_are_negative(self, disease_free: np.ndarray) -> bool:
        problem = self._problem
        if not problem.reduction.reading.whole.withdrawals:
            return False
        at = disease_free[:-1], np.array(problem.values)
        new, transfers = self.matrices.matrices(*at)
        withdrawn = next_generation_for(problem.reduction.withdrawn(), problem.infected_indices)
        np.fill_diagonal(transfers, 0.0)
        least = np.minimum(new - withdrawn.matrices(*at)[0], -transfers).min()
        return bool(least >= -tolerances.CANCELLATION * np.abs(new).max())

    def exactly(self, values: np.ndarray | Sequence[float]) -> np.ndarray:
        """Take R0 on the disease-free branch, which must be in the problem's track."""
        values = np.array(values, float, ndmin=1)
        out = np.empty(len(values))
        reproduction_numbers(self._problem.solver, self.work, self._problem.track, values, out)
        return out

    def fitted_law(self, reach: Reach, fixed: np.ndarray | None = None) -> PowerLaw | None:
        """Return R0 as a power of the parameter, if it is one. It then costs nothing to invert.

        Unless the disease-free state is `fixed`, its branch must be in the problem's track.
        """
        problem, low, high = self._problem, reach.low, reach.high
        if low <= 0.0 or len(problem.system.corners):
            return None
        probes = [low * (high / low) ** (k / (_PROBES - 1)) for k in range(_PROBES)]
        if fixed is None:
            numbers, rounding = self.exactly(probes).tolist(), self.work.rounding
        else:
            radii = [self.matrices.radius_at(problem.solver, problem.at(fixed, x)) for x in probes]
            numbers, rounding = [each.number for each in radii], radii[-1].rounding
            if not radii[-1].signs_are_right:
                return None
        if not all(_LEAST_R0 < number < 1 / _LEAST_R0 for number in numbers):
            return None
        exponent = math.log(numbers[-1] / numbers[0]) / math.log(high / low)
        exponent = round(exponent, 9 if problem.is_large else 12)
        law = PowerLaw(probes[_PROBES // 2], numbers[_PROBES // 2], exponent)
        pairs, error = (
            zip(map(law.r0, probes), numbers, strict=True),
            max(tolerances.POWER_LAW, rounding),
        )
        return law if all(abs(fitted / number - 1.0) < error for fitted, number in pairs) else None
