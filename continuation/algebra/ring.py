"""Between SymPy's expressions and rational functions, whose variables are all positive.

What is not rational in the parameters, such as exp(-mu*tau), becomes one more variable: an atom.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from operator import add, mul

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from continuation.algebra.expressions import Expression, exact
from continuation.algebra.rational import (
    BeyondAlgebra,
    Point,
    Polynomial,
    Ratio,
    degree,
    irreducible,
    plain_sign,
    variables,
)

_SPARE, _DIGITS, _HIGHEST_POWER = 24, 60, 200


class Ring:
    """`values` are the parameters' own. They decide which way round an atom is positive."""

    def __init__(self, values: Mapping[Expression, float], states: Sequence[Expression]) -> None:
        self.meanings: list[Expression] = [*values, *states]
        self.parameters, self.states = range(len(values)), range(len(values), len(self.meanings))
        self.context = fmpq_mpoly_ctx.get(("x", len(self.meanings) + _SPARE))
        self.own = [as_fmpq(exact(value)) for value in values.values()]
        self.own += [fmpq(1)] * (len(states) + _SPARE)
        self.atoms: list[int] = []
        self.roots: dict[int, tuple[Polynomial, int]] = {}  # radicand and order, by atom
        self.pulled_out: list[Polynomial] = []  # of roots, though they could be negative
        self._known = {symbol: self.variable(x) for x, symbol in enumerate(self.meanings)}

    def variable(self, x: int) -> Ratio:
        return Ratio.of(self.context.gen(x))

    def constant(self, value: fmpq | int) -> Ratio:
        return Ratio.of(self.context.constant(value))

    def new_variable(self, meaning: Expression) -> int:
        if meaning not in self.meanings:
            if len(self.meanings) == len(self.own):
                raise BeyondAlgebra("too many terms are not rational in the parameters")
            self.meanings.append(meaning)
        return self.meanings.index(meaning)

    def ratio(self, expression: Expression) -> Ratio:
        if expression not in self._known:
            try:
                self._known[expression] = self.reduced(self._convert(sympy.S(expression)))
            except ZeroDivisionError:
                raise BeyondAlgebra("a term divides by zero") from None
        return self._known[expression]

    def _convert(self, expression: Expression) -> Ratio:
        if expression.is_Rational:
            return self.constant(as_fmpq(expression))
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, map(self.ratio, expression.args))
        base, power = expression.as_base_exp()
        is_power = expression.is_Pow and power.is_Rational and abs(power.p) <= _HIGHEST_POWER
        if is_power and power.is_Integer:
            return self.ratio(base) ** int(power)
        if expression.has(*(self.meanings[x] for x in self.states)):
            raise BeyondAlgebra(f"{expression} is not a ratio of polynomials in the states")
        if is_power and power.q <= _HIGHEST_POWER:
            return self._root(self.ratio(base), power.q) ** power.p
        return self._atom(expression)

    def _atom(self, expression: Expression) -> Ratio:
        value = self._value(expression, self.own)
        if not value and (expression.has(sympy.zoo, sympy.nan) or expression.as_base_exp()[0] == 0):
            raise BeyondAlgebra(
                "a rate, such as a real power, is not always smooth where there is no infection"
            )
        if not value:
            raise BeyondAlgebra(f"{expression} is zero or undefined at the model's values")
        sign = 1 if value > 0 else -1
        x = self.new_variable(sign * expression)
        if x not in self.atoms:
            self.atoms.append(x)
            self.own[x] = sign * value
        return self.variable(x) * sign

    def _root(self, radicand: Ratio, order: int) -> Ratio:
        """Taken factor by factor, so that equal roots come out alike however they are written."""
        constant, factors = radicand.factors()
        for k, (factor, power) in enumerate(factors):
            if factor(*self.own) < 0:
                factors[k], constant = (-factor, power), constant * (-1) ** abs(power)
        if constant <= 0:
            raise BeyondAlgebra("a root is not real and positive at the model's values")
        primes = sympy.factorrat(sympy.Rational(int(constant.p), int(constant.q)), limit=10**4)
        factors += [(self.context.constant(int(p)), int(power)) for p, power in primes.items()]
        root = self.constant(1)
        for factor, power in factors:
            root *= Ratio.of(factor) ** (power // order)
            if abs(power) >= order and not plain_sign(factor):
                self.pulled_out += irreducible([factor])
            if power % order:
                atom = self._atom(sympy.root(self.expression(factor), order))
                self.roots[variables(atom.top)[0]] = factor, order
                root *= atom ** (power % order)
        return root

    def reduced(self, ratio: Ratio) -> Ratio:
        """With no root raised to its order."""
        for x, (radicand, order) in reversed(self.roots.items()):
            if max(degree(ratio.top, x), degree(ratio.bottom, x)) >= order:
                power = self.context.gen(x) ** order
                top, bottom = (_lowered(p, power, radicand) for p in (ratio.top, ratio.bottom))
                ratio = Ratio.of(top, bottom)
        return ratio

    @cached_property
    def free(self) -> list[int]:
        """The parameters that no atom of the equations holds. A claim's atoms come later."""
        held = set().union(*(self.meanings[x].free_symbols for x in self.atoms))
        return [x for x in self.parameters if self.meanings[x] not in held]

    def with_atoms(self, point: Point) -> list[fmpq] | None:
        """With their values at its parameters, to 60 digits. None unless all are positive."""
        whole = list(point)
        for x in self.atoms:
            value = self._value(self.meanings[x], point)
            if value is None or value <= 0:
                return None
            whole[x] = value
        return whole

    def _value(self, expression: Expression, point: Point) -> fmpq | None:
        values = {self.meanings[x]: as_sympy(point[x]) for x in self.parameters}
        value = sympy.N(expression, _DIGITS, subs=values)
        is_usable = value.is_Number and value.is_finite and 1e-300 < abs(value) < 1e300
        return as_fmpq(sympy.Rational(value)) if is_usable else None

    def expression(self, polynomial: Polynomial) -> Expression:
        return sympy.Add(
            *(
                as_sympy(number)
                * sympy.Mul(
                    *(x ** int(n) for x, n in zip(self.meanings, powers, strict=False) if n)
                )
                for powers, number in polynomial.terms()
            )
        )


def _lowered(polynomial: Polynomial, power: Polynomial, radicand: Polynomial) -> Polynomial:
    quotient, rest = divmod(polynomial, power)
    return rest if quotient.is_zero() else rest + radicand * _lowered(quotient, power, radicand)


def as_fmpq(number: Expression) -> fmpq:
    return fmpq(int(number.p), int(number.q))


def as_sympy(number: fmpq) -> Expression:
    return sympy.Rational(int(number.p), int(number.q))
