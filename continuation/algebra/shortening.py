"""Rational functions as a paper would print them: in factors, and with sums of rates whole."""

from collections.abc import Iterator, Sequence

import sympy
from sympy.core.parameters import distribute

from continuation.algebra.expressions import Expression
from continuation.algebra.rational import (
    Polynomial,
    Ratio,
    coefficients,
    degree,
    put,
    root_of_linear,
    variables,
)
from continuation.algebra.ring import Ring, as_sympy

# Longer polynomials are split in the one way that looks best, or in none.
_FEW_TERMS, _SOME_TERMS, _MANY_TERMS, _WAYS, _MOST_SUMS = 24, 100, 1500, 3, 12


def length(expression: Expression) -> int:
    """How many names and numbers are printed."""
    return sum(1 for each in sympy.preorder_traversal(expression) if each.is_Atom and each != -1)


class Shortener:
    def __init__(self, ring: Ring, sums: Sequence[Polynomial]) -> None:
        self.ring = ring
        whole = sorted((each for each in sums if len(each) > 1), key=len)[:_MOST_SUMS]
        self.sums = [ring.expression(each) for each in whole]
        self._sums = {ring.new_variable(ring.expression(each)): each for each in whole}
        self._point = list(ring.own)
        for x, each in self._sums.items():
            self._point[x] = each(*ring.own)
        self._known: dict[str, Expression] = {}

    def __call__(self, ratio: Ratio) -> Expression:
        with distribute(False):
            return self._product(ratio, regroups=True)

    def sides(self, positive: Polynomial) -> tuple[Expression, Expression]:
        """Two expressions, of which the first is greater exactly where `positive` is positive."""
        with distribute(False):
            ways = [self._sides(each) for each in (positive, *self._regrouped(positive))]
            if all(0 in each for each in ways):
                gains = _positive_part(positive)
                ways = [(self(Ratio.of(gains)), self(Ratio.of(gains - positive)))]
        return min(ways, key=lambda each: (0 in each, sum(map(length, each))))

    def _sides(self, positive: Polynomial) -> tuple[Expression, Expression]:
        terms = list(_terms(self._product(Ratio.of(positive))))
        gains = [term for term in terms if not term.could_extract_minus_sign()]
        return sympy.Add(*gains), sympy.Add(*(-term for term in terms if term not in gains))

    def _product(self, ratio: Ratio, regroups: bool = False) -> Expression:
        constant, factors = ratio.factors()
        parts = []
        for factor, power in factors:
            if self._lean(factor) < 0:
                factor, constant = -factor, constant * (-1) ** abs(power)
            forms = (factor, *self._regrouped(factor)) if regroups else (factor,)
            forms = forms if len(factor) <= _SOME_TERMS else (min(forms, key=len),)
            parts.append(min(map(self._sum, forms), key=length) ** power)
        return sympy.Mul(as_sympy(constant), *parts)

    def _lean(self, factor: Polynomial) -> int:
        """The sign of a short factor at the model's values; of a long one, that of most terms."""
        if len(factor) > 3 and (excess := sum(1 if c > 0 else -1 for c in factor.coeffs())):
            return excess
        return -1 if factor(*self._point) < 0 else 1

    def _regrouped(self, polynomial: Polynomial) -> Iterator[Polynomial]:
        """With a variable for each sum of rates that makes it shorter, taken in two orders."""
        for order in (1, -1) if 2 < len(polynomial) <= _MANY_TERMS else ():
            changed = polynomial
            relations = [self.ring.context.gen(k) - each for k, each in self._sums.items()][::order]
            while step := self._best_sum(changed, relations):
                changed, x, value = step
                relations = [each for r in relations if (each := put(r, x, value).top)]
            if changed is not polynomial:
                yield changed

    def _best_sum(
        self, polynomial: Polynomial, relations: list[Polynomial]
    ) -> tuple[Polynomial, int, Ratio] | None:
        for relation in relations:
            steps = []
            for x in set(variables(relation)).intersection(variables(polynomial)) - set(self._sums):
                if degree(relation, x) == 1 and len(coefficients(relation, x)[1]) == 1:
                    value = root_of_linear(relation, x)
                    changed = put(polynomial, x, value)
                    if changed.bottom.is_constant():
                        steps.append((changed.top / changed.bottom, x, value))
            best = min(steps, key=lambda step: (len(step[0]), step[1]), default=None)
            if best and len(best[0]) < len(polynomial):
                return best
        return None

    def _sum(self, polynomial: Polynomial) -> Expression:
        key = repr(polynomial)
        if key not in self._known:
            ways = [self.ring.expression(polynomial)]
            if 2 < len(polynomial) <= _MANY_TERMS:
                splits = sorted(_splits(polynomial), key=lambda parts: sum(map(_size, parts)))
                for parts in splits[: _WAYS if len(polynomial) <= _FEW_TERMS else 1]:
                    products = (self._product(Ratio.of(part)) for part in parts)
                    ways.append(sympy.Add(*(term for each in products for term in _terms(each))))
            self._known[key] = min(ways, key=length)
        return self._known[key]


def _splits(polynomial: Polynomial) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Into the terms with and without a variable, or into the positive and the negative."""
    parts = [polynomial.subs({x: 0}) for x in variables(polynomial)]
    if len(polynomial) > _SOME_TERMS:
        parts = [min(filter(None, parts), key=len)]
    parts.append(_positive_part(polynomial))
    return ((part, polynomial - part) for part in parts if 0 < len(part) < len(polynomial))


def _positive_part(polynomial: Polynomial) -> Polynomial:
    return polynomial.context().from_dict({k: c for k, c in polynomial.terms() if c > 0})


def _size(polynomial: Polynomial) -> int:
    """The names in its factors."""
    factors = polynomial.factor()[1]
    return sum(len(f) * max(int(f.total_degree()), 1) for f, _ in factors)


def _terms(expression: Expression) -> Iterator[Expression]:
    """Of a sum, or of minus a sum."""
    number, rest = expression.as_coeff_Mul()
    if rest.is_Add and abs(number) == 1:
        yield from (number * term for term in rest.args)
    else:
        yield expression
