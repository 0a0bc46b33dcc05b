"""Choose the new infections F, and evaluate R0 along the disease-free branch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from continuation.analysis.compiled.reproduction import (
    NextGeneration,
    reproduction_number,
    reproduction_numbers,
)
from continuation.analysis.problem import Problem
from continuation.errors import InputError, NumericsError
from continuation.model import graph, infections
from continuation.model.derivatives import jacobian
from continuation.model.infections import Split
from continuation.model.kernels import jacobian_kernel
from continuation.model.structure import Structure

_PROBES = 7
# Within this and its reciprocal, fitting a power cannot overflow.
_LEAST_R0 = 1e-150
_POWER_LAW_ERROR = 1e-13


@dataclass(frozen=True, eq=False)
class Decomposition:
    splits: list[Split]
    text: dict[str, str]
    kernel: int


@lru_cache(maxsize=64)
def decompose(structure: Structure, infected: tuple[int, ...], beta: int | None) -> Decomposition:
    """F as the model gives it; else what vanishes with the parameter `beta`; else the inflows."""
    rates = [structure.rates[i] for i in infected]
    if structure.new_infections:
        given = [structure.new_infections.get(i, graph.ZERO) for i in infected]
        splits = list(map(infections.as_given, rates, infected, given))
    else:
        splits = [infections.by_inflow(structure.rates[i], i, infected) for i in infected]
        if beta is not None:
            vanishing = infections.by_transmission(rates, beta)
            # A second strain has a transmission parameter of its own, and keeps its inflows.
            for group in infection_groups(structure, infected):
                if any(vanishing[k][0] is not graph.ZERO for k in group):
                    for k in group:
                        splits[k] = vanishing[k]
    names = list(structure.states)
    texts = structure.text_of([new for new, _ in splits])
    text = {names[i]: each for i, each in zip(infected, texts, strict=True) if each != "0"}
    roots = [part for side in zip(*splits, strict=True) for part in side]
    return Decomposition(splits, text, jacobian_kernel("next generation", roots, infected))


@lru_cache(maxsize=64)
def infection_groups(structure: Structure, infected: tuple[int, ...]) -> list[list[int]]:
    """Positions in `infected`, grouped so that each group's states all lead to each other."""
    rows = jacobian([structure.rates[i] for i in infected])
    places = [(k, m) for k, row in enumerate(rows) for m, j in enumerate(infected) if j in row]
    zeros = {graph.variable(graph.STATE, i): graph.ZERO for i in infected}
    entries = graph.substitute([rows[k][infected[m]] for k, m in places], zeros)
    reaches = np.eye(len(infected), dtype=bool)
    for place, entry in zip(places, entries, strict=True):
        reaches[place] |= entry is not graph.ZERO
    for k in range(len(infected)):
        reaches[reaches[:, k]] |= reaches[k]
    mutual = reaches & reaches.T
    return [np.flatnonzero(row).tolist() for k, row in enumerate(mutual) if row.argmax() == k]


@dataclass(frozen=True)
class PowerLaw:
    value: float
    number: float
    exponent: float

    def r0(self, values: Any) -> Any:
        """For a number or an array."""
        return self.number * (values / self.value) ** self.exponent

    def value_at(self, r0: float) -> float:
        return float(self.value * np.float64(r0 / self.number) ** (1 / self.exponent))


class Reproduction:
    """R0 for one problem. `number` is its value at the disease-free point that it was made with."""

    def __init__(self, problem: Problem, disease_free: np.ndarray) -> None:
        self._problem = problem
        self.power_law: PowerLaw | None = None
        model = problem.model
        beta = problem.structure.parameters.get(model.transmission or "")
        self._choose(beta, disease_free)
        if self.number == np.inf and beta is not None and not model.new_infections:
            self._choose(None, disease_free)
            problem.note(
                f"Infection grows even with {model.transmission} = 0, so F counts every route."
            )
        self._check()

    def _choose(self, beta: int | None, disease_free: np.ndarray) -> None:
        problem, size = self._problem, len(self._problem.infected)
        self.decomposition = decompose(problem.structure, problem.infected_indices, beta)
        kernel = self.decomposition.kernel
        if kernel not in problem.extras:
            output = np.zeros((2, size, size))
            problem.extras[kernel] = NextGeneration(
                kernel=kernel,
                infected=problem.infected,
                output=output.ravel(),
                new_infections=output[0],
                transfers=output[1],
            )
        self.matrices: NextGeneration = problem.extras[kernel]
        self.number = reproduction_number(problem.solver, self.matrices, disease_free)

    def _check(self) -> None:
        if not self.decomposition.text:
            raise InputError(
                "found no new infections in the infected equations; name the `transmission` "
                "parameter that they vanish with, or give [new_infections]"
            )
        if self.number == np.inf:
            raise InputError(
                "R0 is undefined: without new infections the infected states do not die out. "
                "Check that each has an outflow, and that `infected` and [new_infections] are right"
            )
        if math.isnan(self.number):
            raise NumericsError(
                "R0 is undefined: the infected equations have no derivative at the disease-free "
                "state (for example, a power of an infected state below 1). Leave `infected` "
                "out to draw the equilibria without R0"
            )
        if not self.matrices.signs_are_right:
            self._problem.warn(
                "F has a negative entry, or V a positive one off its diagonal, so the "
                "next-generation R0 may not be a threshold. Check the signs of the parameters, "
                "`infected` and [new_infections]."
            )

    def exactly(self, values: np.ndarray | Sequence[float]) -> np.ndarray:
        """R0 at values of the varied parameter. The disease-free branch must have been traced."""
        values = np.array(values, float, ndmin=1)
        out = np.empty(len(values))
        reproduction_numbers(self._problem.solver, self.matrices, self._problem.track, values, out)
        return out

    def find_power_law(self, low: float, high: float) -> None:
        """R0 is often a power of the parameter, and then costs nothing to evaluate or invert."""
        self.power_law = None
        if low <= 0.0 or len(self._problem.system.corners):
            return
        probes = [low * (high / low) ** (k / (_PROBES - 1)) for k in range(_PROBES)]
        numbers = self.exactly(probes).tolist()
        if not all(_LEAST_R0 < number < 1 / _LEAST_R0 for number in numbers):
            return
        exponent = round(math.log(numbers[-1] / numbers[0]) / math.log(high / low), 12)
        law = PowerLaw(probes[_PROBES // 2], numbers[_PROBES // 2], exponent)
        pairs = zip(map(law.r0, probes), numbers, strict=True)
        if all(abs(fitted / number - 1.0) < _POWER_LAW_ERROR for fitted, number in pairs):
            self.power_law = law

    def along(self, values: np.ndarray) -> np.ndarray:
        return self.power_law.r0(values) if self.power_law else self.exactly(values)

    def at(self, value: float) -> float:
        return float(
            self.power_law.r0(np.float64(value)) if self.power_law else self.exactly([value])[0]
        )
