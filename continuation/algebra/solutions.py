"""Every real solution of polynomial equations with rational coefficients, exactly.

The cases are split until each is one irreducible polynomial in one unknown, which gives the others.
Factors split cases, a linear equation removes an unknown, and otherwise pseudo-division lowers a
degree (Wu's method). No solution is lost or repeated on the way.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from flint import arb, arb_poly, ctx, fmpq_poly

from continuation.algebra.elimination import System
from continuation.algebra.rational import (
    BeyondAlgebra,
    Polynomial,
    Ratio,
    coefficients,
    degree,
    irreducible,
    plain_sign,
    real_roots,
    variables,
)

_BITS, _SHEARS = 200, 3


@dataclass(frozen=True)
class Solution:
    """The unknowns as functions of a real root of `minimal`, and as balls. A zero is exact."""

    minimal: fmpq_poly
    values: dict[int, Ratio]
    balls: dict[int, arb]

    def residue(self, ratio: Ratio) -> fmpq_poly:
        """Its value here, as a polynomial in the root."""
        top, bottom = (_univariate(each) for each in _parts(ratio.put_all(self.values)))
        common, inverse, _ = bottom.xgcd(self.minimal)
        return top * inverse / common % self.minimal


@dataclass(frozen=True)
class Solver:
    """The `amounts` are not negative. `last` gives one more equation, when the rest are used up."""

    amounts: frozenset[int]
    last: Callable[[dict[int, Ratio]], Polynomial] | None = None
    shears: int = 0
    ordered: int = 0  # how many unknowns there were when they were last put in order

    def solve(self, system: System | None) -> Iterator[Solution]:
        if system is None or any(self._is_negative(system, x) for x in system.values):
            return
        factored = [self._factors(system, each) for each in system.equations]
        if not all(factored):
            return
        simple = irreducible(each[0] for each in factored if len(each) == 1)
        alone = [each[0] for each in map(variables, simple) if len(each) == 1]
        if len(set(alone)) < len(alone):
            return  # Two irreducible polynomials in one unknown share no root.
        products = sorted((each for each in factored if len(each) > 1), key=len)
        if products:
            yield from self._split(replace(system, equations=tuple(simple)), products)
            return
        system = replace(system, equations=tuple(simple))
        sums = [each for each in simple if self._has_one_sign(each)]
        if sums and min(map(len, sums)) > 1:
            # It is zero only if each of its terms is.
            gens, held = sums[0].context().gens(), sums[0].monomial(0)
            zeros = [gens[x] for x, power in enumerate(held) if power]
            yield from self._split(system, [[each for each in zeros if each not in system.nonzero]])
        elif len(system.unknowns) > 1 and simple:
            yield from self._eliminate(system)
        else:
            yield from self._finish(system)

    def _split(self, system: System, products: list[list[Polynomial]]) -> Iterator[Solution]:
        """On the first factor of the first product that is zero."""
        first, *others = products
        for k, factor in enumerate(first):
            case = replace(system, equations=(*system.equations, factor, *map(math.prod, others)))
            yield from self.solve(case.without_zeros_of(*first[:k]))

    def _has_one_sign(self, polynomial: Polynomial) -> bool:
        return bool(plain_sign(polynomial)) and self.amounts.issuperset(variables(polynomial))

    def _factors(self, system: System, polynomial: Polynomial) -> list[Polynomial]:
        """Those that can be zero."""
        gens = polynomial.context().gens()

        def has_a_positive_term(factor: Polynomial) -> bool:
            terms = ([gens[x] for x, power in enumerate(m) if power] for m in factor.monoms())
            return any(all(each in system.nonzero for each in term) for term in terms)

        return [
            each
            for each in irreducible([polynomial])
            if each not in system.nonzero
            and not (self._has_one_sign(each) and has_a_positive_term(each))
        ]

    def _is_negative(self, system: System, x: int) -> bool:
        top, bottom = _parts(system.values[x])
        is_opposed = plain_sign(top) * plain_sign(bottom) < 0 and x in self.amounts
        is_plain = is_opposed and self._has_one_sign(top) and self._has_one_sign(bottom)
        return is_plain and not self._factors(system, top)

    def _eliminate(self, system: System) -> Iterator[Solution]:
        if pivots := list(system.pivots(system.unknowns)):
            ranks = [
                (bool(self._factors(system, each.slope)), system.cost(each)) for each in pivots
            ]
            pivot = pivots[ranks.index(min(ranks))]
            yield from self.solve(
                system.without_zeros_of(pivot.slope).putting(pivot.x, pivot.value)
            )
            yield from self.solve(system.replacing(pivot.equation, pivot.slope, pivot.rest))
            return
        if len(system.unknowns) != self.ordered:
            # Division is quickest in the unknown of least degree. The order then stays.
            order = sorted(system.unknowns, key=partial(_least_degree, system))
            yield from replace(self, ordered=len(order)).solve(replace(system, unknowns=(*order,)))
            return
        for pair in combinations(system.equations, 2):
            first, second = (_leading_unknown(system, each) for each in pair)
            if first == second:
                low, high = sorted(pair, key=lambda each: (degree(each, first), len(each)))
                lead, x = coefficients(low, first)[-1], low.context().gen(first)
                rest = low - lead * x ** degree(low, first)
                lowered = system.replacing(high, _remainder(high, low, first))
                yield from self.solve(lowered.without_zeros_of(lead))
                yield from self.solve(system.replacing(low, lead, rest))
                return
        is_square = len(system.equations) == len(system.unknowns)
        yield from self._shear(system) if is_square else self._finish(system)

    def _shear(self, system: System) -> Iterator[Solution]:
        """No one unknown tells the solutions apart, but a combination of them does."""
        if self.shears == _SHEARS:
            raise BeyondAlgebra("the solutions could not be separated")
        *others, last = system.unknowns
        gens = system.equations[0].context().gens()
        # The last variable of the ring is spare, and so is each before it.
        new = len(gens) - 1 - self.shears
        mixed = gens[last] + sum((k + 2 + self.shears) * gens[x] for k, x in enumerate(others))
        sheared = replace(system, unknowns=(*system.unknowns, new))
        value = Ratio.of(gens[new] + gens[last] - mixed)
        yield from replace(self, shears=self.shears + 1).solve(sheared.putting(last, value))

    def _finish(self, system: System) -> Iterator[Solution]:
        if self.last:
            more = filter(None, [self.last(system.values)])
            closed = replace(system, equations=(*system.equations, *more))
            yield from replace(self, last=None, ordered=0).solve(closed)
            return
        if len(system.unknowns) > len(system.equations):
            raise BeyondAlgebra("the exact equations have a continuum of solutions")
        minimal, values = fmpq_poly([0, 1]), dict(system.values)
        for x, equation in zip(system.unknowns, system.equations, strict=True):
            minimal, values[x] = _univariate(equation), Ratio.of(equation.context().gen(x))
        for balls in _enclosed(minimal, values):
            # The unknowns that shears brought in come last.
            balls = dict(sorted(balls.items())[: len(balls) - self.shears])
            if all(balls[x] >= 0 for x in self.amounts):
                yield Solution(minimal, values, balls)


def _parts(ratio: Ratio) -> tuple[Polynomial, Polynomial]:
    return ratio.top, ratio.bottom


def _least_degree(system: System, x: int) -> float:
    return min(filter(None, (degree(each, x) for each in system.equations)), default=math.inf)


def _leading_unknown(system: System, polynomial: Polynomial) -> int:
    return next(x for x in system.unknowns if degree(polynomial, x))


def _remainder(high: Polynomial, low: Polynomial, x: int) -> Polynomial:
    lead, variable = coefficients(low, x)[-1], low.context().gen(x)
    while high and (excess := degree(high, x) - degree(low, x)) >= 0:
        high = high * lead - low * coefficients(high, x)[-1] * variable**excess
    return high


def _univariate(polynomial: Polynomial) -> fmpq_poly:
    powers = {int(sum(each)): number for each, number in polynomial.terms()}
    return fmpq_poly([powers.get(k, 0) for k in range(max(powers, default=0) + 1)])


def _enclosed(minimal: fmpq_poly, values: dict[int, Ratio]) -> list[dict[int, arb]]:
    """At each real root, with the precision raised until every value has its digits."""
    parts = {x: [_univariate(p) % minimal for p in _parts(each)] for x, each in values.items()}
    bits = 2 * _BITS
    while True:
        with ctx.workprec(bits):
            found = [
                {
                    x: arb_poly(top)(root) / arb_poly(bottom)(root)
                    for x, (top, bottom) in parts.items()
                }
                for root in real_roots(minimal)
            ]
        balls = (ball for each in found for ball in each.values())
        if all(ball.is_zero() or ball.rel_accuracy_bits() > _BITS for ball in balls):
            return found
        bits *= 2
