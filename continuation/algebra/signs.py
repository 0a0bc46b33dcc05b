"""Signs that hold for all positive values of the variables, under what has been assumed.

A polynomial whose coefficients have one sign has that sign. An assumption is built in by a change
of variable that maps all positive values onto those that it allows: p < 1 makes p 1/(1 + p).
"""

from collections.abc import Iterable

from continuation.algebra.rational import (
    Polynomial,
    Ratio,
    coefficients,
    degree,
    plain_sign,
    put,
    root_of_linear,
    variables,
)

_MOST_TERMS, _MOST_MULTIPLIERS = 20_000, 6


class Signs:
    def __init__(self, facts: Iterable[Ratio] = ()) -> None:
        self._changes: list[tuple[int, Ratio]] = []
        self._known: dict[str, int] = {}
        for fact in facts:
            self.assume(fact)

    def copy(self) -> "Signs":
        twin = Signs()
        twin._changes, twin._known = list(self._changes), dict(self._known)
        return twin

    def split(self, ratio: Ratio) -> tuple[int, list[tuple[Polynomial, int]]]:
        """The sign of all the factors that have one, and the other factors with their powers."""
        constant, factors = ratio.factors()
        sign, mixed = (constant > 0) - (constant < 0), []
        for factor, power in factors:
            if own := self.of_factor(factor):
                sign *= own ** abs(power)
            elif power > 0 or power % 2:
                mixed.append((factor, power))
        return sign, mixed

    def of(self, ratio: Ratio) -> int:
        """1 or -1 if that is proved, else 0."""
        sign, mixed = self.split(ratio)
        return 0 if mixed else sign

    def of_factor(self, factor: Polynomial) -> int:
        if sign := plain_sign(factor) or self._known.get(repr(factor), 0):
            return sign
        changed = self._changed(factor)
        return 0 if changed is None else plain_sign(changed)

    def _changed(self, polynomial: Polynomial) -> Polynomial | None:
        """With its sign kept. None if it grows too long."""
        for x, value in self._changes:
            if degree(polynomial, x):
                if len(polynomial) * len(value) > _MOST_TERMS:
                    return None
                changed = put(polynomial, x, value)
                # A factor of a positive denominator is positive, or negative, throughout.
                ones = [1] * len(polynomial.degrees())
                polynomial = changed.top if changed.bottom(*ones) > 0 else -changed.top
        return polynomial

    def assume(self, ratio: Ratio) -> Polynomial | None:
        """Take it as positive. Returns what that adds: a polynomial that is then positive."""
        sign, mixed = self.split(ratio)
        odd = [factor for factor, power in mixed if power % 2]
        if not odd:
            return None
        added = odd[0] * sign
        for factor in odd[1:]:
            added *= factor
        if len(odd) == 1:
            self._known[repr(odd[0])] = sign
            if (changed := self._changed(added)) is not None:
                self._build_in(changed)
        return added

    def _build_in(self, positive: Polynomial) -> None:
        bounds = []
        for x in variables(positive):
            if degree(positive, x) == 1:
                rest, slope = map(plain_sign, coefficients(positive, x))
                if rest * slope < 0:
                    bounds.append((x, slope, root_of_linear(positive, x)))
        if bounds:
            x, slope, bound = min(bounds, key=lambda each: len(each[2]))
            self._changes.append((x, bound * Ratio.of(positive.context().gen(x) + 1) ** slope))

    def is_positive(self, polynomial: Polynomial) -> bool:
        """A slower test, for one such as x^2 - x*y + y^2 whose coefficients differ in sign."""
        changed = self._changed(polynomial)
        return any(
            _has_no_root(each) or _passes_polya(each) for each in (polynomial, changed) if each
        )


def _has_no_root(polynomial: Polynomial) -> bool:
    """As a quadratic in some variable, with positive ends and a negative discriminant."""
    for x in variables(polynomial):
        if degree(polynomial, x) == 2:
            last, middle, first = coefficients(polynomial, x)
            if plain_sign(first) == plain_sign(4 * first * last - middle**2) == 1:
                return True
    return False


def _passes_polya(polynomial: Polynomial) -> bool:
    """Pólya's test: multiplying by a sum of variables may leave only positive coefficients."""
    multiplier = 1 + sum(map(polynomial.context().gen, variables(polynomial)))
    for _ in range(_MOST_MULTIPLIERS):
        if len(polynomial) > _MOST_TERMS:
            break
        polynomial *= multiplier
        if plain_sign(polynomial) > 0:
            return True
    return False
