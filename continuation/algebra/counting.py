"""How many endemic states there are on each side of R0 = 1, and where two of them meet."""

from dataclasses import dataclass

import sympy

from continuation.algebra.assumptions import Assumptions
from continuation.algebra.endemic import Endemic
from continuation.algebra.expressions import Expression
from continuation.algebra.rational import (
    BeyondAlgebra,
    Ratio,
    coefficients,
    degree,
    variables,
)
from continuation.algebra.ring import Ring
from continuation.algebra.shortening import Shortener
from continuation.algebra.signs import Signs


@dataclass(frozen=True)
class Gap:
    """1 - R0^power, for the least power that is rational."""

    value: Ratio
    power: int


def gap_of(ring: Ring, r0: Expression | None) -> Gap | None:
    for power in (1, 2, 3) if r0 is not None else ():
        raised = sympy.Pow(r0, power)
        is_root = (each.exp.is_Rational and each.exp.q > 1 for each in raised.atoms(sympy.Pow))
        if not (any(is_root) or raised.has(sympy.Max)):
            return Gap(-ring.ratio(raised) + 1, power)
    return None


@dataclass(frozen=True)
class Count:
    """The possible numbers of endemic states. `rising` is a parameter that gave them, if any."""

    below: list[int]
    above: list[int]
    signs_below: list[int]
    signs_above: list[int]
    rising: int | None


def count(assumptions: Assumptions, endemic: Endemic, gap: Gap) -> Count:
    if endemic.states is None:
        raise BeyondAlgebra("a root does not determine the other states")
    patterns = []
    for side in (1, -1):
        signs = assumptions.signs.copy()
        signs.assume(gap.value * side)
        patterns.append([signs.of(each) for each in endemic.coefficients if each])
    below, above = map(_by_descartes, patterns)
    rising = None
    if max(below + above) > 1 and all(each[0] and each[-1] for each in patterns):
        rising = _monotone_parameter(assumptions, endemic)
    if rising is not None:
        below, above = ([int(each[0] != each[-1])] for each in patterns)
    if not endemic.is_feasible:
        below, above = (list(range(max(each) + 1)) for each in (below, above))
    return Count(below, above, patterns[0], patterns[1], rising)


def _by_descartes(signs: list[int]) -> list[int]:
    """The possible numbers of positive roots, each as often as it repeats. 0 is any sign."""
    runs = {(0, 0)}  # the last sign, and the changes so far
    for sign in signs:
        choices = (sign,) if sign else (1, -1, 0)
        runs = {(s or last, n + (s * last < 0)) for last, n in runs for s in choices}
    return sorted({roots for _, n in runs for roots in range(n, -1, -2)})


def _monotone_parameter(assumptions: Assumptions, endemic: Endemic) -> int | None:
    """If a parameter, solved for, is a monotone function of x, no two roots share its value."""
    signs = assumptions.signs
    held = {x for fact in assumptions.facts for x in variables(fact.top * fact.bottom)}
    for p in sorted(set(endemic.linear_among(assumptions.ring.free)) - held):
        rest, slope = coefficients(endemic.polynomial, p)
        for ratio in (Ratio.of(rest, slope), Ratio.of(slope, rest)):
            if signs.of(Ratio.of(ratio.bottom)) and signs.of(ratio.derivative(endemic.x)):
                return p
    return None


def critical_r0(
    assumptions: Assumptions, endemic: Endemic, gap: Gap, short: Shortener
) -> tuple[Expression, Expression] | None:
    """For a quadratic: the varied parameter at the fold, and R0 as a power of that parameter.

    Real roots exist just above the fold and not below it, so the discriminant is rising there.
    """
    ring, vary, r0 = assumptions.ring, assumptions.onset.vary, -gap.value + 1
    exponent = degree(r0.top, vary)
    rest = r0 / ring.variable(vary) ** exponent
    is_power = exponent and vary in ring.free and vary not in variables(rest.top * rest.bottom)
    if not is_power or degree(endemic.polynomial, endemic.x) != 2:
        return None
    first, middle, last = endemic.coefficients
    sign, mixed = assumptions.signs.split(middle**2 - first * last * 4)
    if not assumptions.signs.of(first) or len(mixed) != 1 or mixed[0][1] != 1:
        return None
    parts = [Ratio.of(each * sign) for each in coefficients(mixed[0][0], vary)]
    if len(parts) == 2:
        fold = short(-parts[0] / parts[1])
    elif len(parts) == 3:
        c, b, a = parts
        outside, inside = _square_part(assumptions.signs, b**2 - a * c * 4)
        common = Ratio.of(b.top.gcd(outside.top)) * 2
        root = sympy.Mul(
            short(outside / common), sympy.Pow(short(inside), sympy.S.Half, evaluate=False)
        )
        fold = sympy.Mul(short(common / (a * 2)), sympy.Add(short(-b / common), root))
    else:
        return None
    return fold, sympy.Pow(
        short(rest) * ring.meanings[vary] ** exponent, sympy.Rational(1, gap.power)
    )


def _square_part(signs: Signs, square: Ratio) -> tuple[Ratio, Ratio]:
    """A positive u and a w such that it is u^2 w."""
    constant, factors = square.factors()
    outside = square * 0 + (2 if constant.p % 4 == 0 else 1)
    for factor, power in factors:
        if sign := signs.of_factor(factor):
            outside *= Ratio.of(factor * sign) ** (power // 2)
    return outside, square / outside**2
