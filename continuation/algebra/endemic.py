"""One polynomial, in a state or the force of infection, whose roots hold the endemic equilibria."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul

import sympy

from continuation.algebra.assumptions import Assumptions
from continuation.algebra.elimination import Pivot, System
from continuation.algebra.expressions import CORNERS
from continuation.algebra.rational import (
    BeyondAlgebra,
    Polynomial,
    Ratio,
    coefficients,
    degree,
    irreducible,
    root_of_linear,
    variables,
)
from continuation.algebra.signs import Signs

# An elimination is given up beyond this, unless its variable was asked for.
_MOST_TERMS = 2000


@dataclass(frozen=True)
class Endemic:
    """For equilibria at which just the `absent` states are zero.

    `states` are in terms of x, if a root determines them. `force` defines an x that is no state.
    """

    x: int
    polynomial: Polynomial
    states: dict[int, Ratio] | None
    absent: list[int]
    force: Ratio | None = None
    is_feasible: bool = False  # whether every state is positive at every positive root

    def linear_among(self, parameters: list[int]) -> list[int]:
        return [p for p in parameters if degree(self.polynomial, p) == 1]

    @property
    def coefficients(self) -> list[Ratio]:
        """Highest power first."""
        return [Ratio.of(each) for each in reversed(coefficients(self.polynomial, self.x))]


class Eliminator:
    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions = assumptions
        self.onset, self.ring, self.signs = assumptions.onset, assumptions.ring, assumptions.signs
        equations = self.onset.equations
        if equations.has_corners:
            raise BeyondAlgebra(CORNERS)
        rates = dict(
            zip(self.ring.states, map(self.ring.ratio, equations.conditions.values()), strict=True)
        )
        self.absent = self._absent(rates)
        self.zeros = dict.fromkeys(self.absent, self.ring.constant(0))
        self.present = [x for x in self.ring.states if x not in self.absent]
        self.rates = [rates[x].put_all(self.zeros) for x in self.present]

    def _absent(self, rates: dict[int, Ratio]) -> list[int]:
        """The states that stay zero on the branch from the threshold, such as another strain's."""
        state = [self.onset.state[self.ring.meanings[x]] for x in self.ring.states]
        still = zip(self.ring.states, state, self.onset.right, strict=True)
        zeros = {x: self.ring.constant(0) for x, value, w in still if value == 0 and not w}
        while fed := [x for x in zeros if rates[x].put_all(zeros)]:
            del zeros[fed[0]]
        return list(zeros)

    def simplest(self) -> Endemic:
        task = self.onset.equations.task
        first = [self.ring.states[i] for i in (task.unit, *task.infected)]
        order = [x for x in dict.fromkeys([*first, *self.present]) if x in self.present]
        found: list[Endemic] = []
        for each in self._candidates(order):
            if found and self._rank(each)[:2] > min(map(self._rank, found))[:2]:
                continue
            found.append(self._judged(each))
            if self._rank(found[-1])[:3] == (False, 1, False):
                break
        if not found:
            raise BeyondAlgebra("the states could not be eliminated; --state X tries for longer")
        return min(found, key=self._rank)

    def _candidates(self, order: list[int]) -> Iterator[Endemic]:
        for x in order:
            if found := self._eliminate(System.of(self.present, self.rates), x, _MOST_TERMS):
                yield found
            if x == order[0]:
                yield from filter(None, map(self._in_force, self._forces()))

    def _rank(self, found: Endemic) -> tuple[bool, int, bool, bool]:
        power, lead = degree(found.polynomial, found.x), self.signs.of(found.coefficients[0])
        return found.states is None, power, not found.is_feasible, not lead

    def in_state(self, name: str) -> Endemic:
        x = self.ring.meanings.index(sympy.Symbol(name))
        if x in self.absent:
            raise BeyondAlgebra(f"{name} is zero on the endemic branch")
        found = self._eliminate(System.of(self.present, self.rates), x, _MOST_TERMS**2)
        if found is None:
            raise BeyondAlgebra(f"the states other than {name} could not be eliminated")
        return self._judged(found)

    def _forces(self) -> Iterator[Ratio]:
        """New infections for each susceptible, where that is more than a multiple of a state."""
        ring, equations = self.ring, self.onset.equations
        susceptible = [x for x in ring.states if self.onset.state[ring.meanings[x]] != 0]
        for new in (ring.ratio(each).put_all(self.zeros) for each in equations.new_infections):
            for x in susceptible:
                rest, *higher = coefficients(new.top, x)
                force = (
                    Ratio.of(new.top.derivative(x), new.bottom) if rest else new / ring.variable(x)
                )
                held = set(variables(force.top * force.bottom)).intersection(ring.states)
                if higher and self.signs.of(force) > 0 and len(held) > 1:
                    yield force
                    break

    def _in_force(self, force: Ratio) -> Endemic | None:
        ring, equations = self.ring, self.onset.equations
        x = ring.new_variable(equations.new_symbol("lambda", "force"))
        system = System.of([*self.present, x], [*self.rates, force - ring.variable(x)])
        infected = [ring.states[i] for i in equations.task.infected]
        definition = system.equations[-1]
        for pivot in system.pivots(infected):
            if pivot.equation is definition and self._is_safe(system, pivot):
                found = self._eliminate(self._using(system, pivot), x, _MOST_TERMS)
                return found and replace(found, force=force)
        return None

    def _eliminate(self, system: System | None, x: int, most_terms: int) -> Endemic | None:
        is_solved = True
        while system := system and self._tidied(system):
            if system.unknowns == (x,):
                break
            if sum(map(len, system.equations)) > most_terms:
                return None
            pivots = system.pivots(each for each in system.unknowns if each != x)
            if safe := [each for each in pivots if self._is_safe(system, each)]:
                ranks = [(self.signs.of(each.value) < 1, system.cost(each)) for each in safe]
                system = self._using(system, safe[ranks.index(min(ranks))])
            else:
                system, is_solved = _by_resultants(system, x, most_terms), False
        if system is None or len(system.equations) != 1:
            return None
        states = self.zeros | system.values | {x: self.ring.variable(x)}
        (polynomial,) = system.equations
        return Endemic(x, polynomial, states if is_solved else None, self.absent)

    def _judged(self, found: Endemic) -> Endemic:
        """A state may show its sign only once the polynomial is solved for a parameter."""
        if found.states is None:
            return found
        unsigned = [each for each in found.states.values() if each and self.signs.of(each) < 1]
        for p in found.linear_among(self.ring.free):
            parts = coefficients(found.polynomial, p)
            is_short = sum(map(len, unsigned)) * len(found.polynomial) < 10 * _MOST_TERMS
            if unsigned and is_short and any(self.signs.of(Ratio.of(each)) for each in parts):
                value = root_of_linear(found.polynomial, p)
                signs = Signs([*(each.put(p, value) for each in self.assumptions.facts), value])
                unsigned = [each for each in unsigned if signs.of(each.put(p, value)) < 1]
        return replace(found, is_feasible=not unsigned)

    def _using(self, system: System, pivot: Pivot) -> System | None:
        value = pivot.value
        return system.without_zeros_of(value.top, value.bottom).putting(pivot.x, value)

    def _may_vanish(self, system: System, polynomial: Polynomial) -> list[Polynomial]:
        factors = irreducible([polynomial])
        return [f for f in factors if f not in system.nonzero and not self.signs.of_factor(f)]

    def _is_safe(self, system: System, pivot: Pivot) -> bool:
        """x is positive, so if either part cannot be zero, neither can."""
        parts = (pivot.slope, pivot.rest)
        return bool(pivot.rest) and not all(self._may_vanish(system, each) for each in parts)

    def _tidied(self, system: System) -> System | None:
        """Without factors that cannot be zero, or only for special values of the parameters."""
        equations = []
        for equation in system.equations:
            factors = self._may_vanish(system, equation)
            factors = [f for f in factors if not set(variables(f)).isdisjoint(system.unknowns)]
            if not factors:
                return None
            if (product := reduce(mul, factors)) not in equations:
                equations.append(product)
        return replace(system, equations=tuple(equations))


def _by_resultants(system: System, kept: int, most_terms: int) -> System | None:
    """Every solution stays one, and others may be added."""
    choices = [
        (degree(equation, x), len(equation), x, k)
        for x in system.unknowns
        for k, equation in enumerate(system.equations)
        if x != kept and degree(equation, x)
    ]
    if not choices:
        return None
    power, size, x, k = min(choices)
    chosen, others = system.equations[k], system.equations[:k] + system.equations[k + 1 :]
    if any(size ** degree(each, x) * len(each) ** power > most_terms**2 for each in others):
        return None
    equations = (each.resultant(chosen, x) if degree(each, x) else each for each in others)
    unknowns = tuple(each for each in system.unknowns if each != x)
    return System(unknowns, tuple(filter(None, equations)), system.nonzero)
