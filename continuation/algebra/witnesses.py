"""Parameter values at which the bifurcation has a given direction.

The search may guess, but the sign at the values that it returns is exact. Along a line it isolates
every root, so no stretch is too thin to be found.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from continuation.algebra.assumptions import Assumptions
from continuation.algebra.onset import Chart
from continuation.algebra.rational import Point, Polynomial, coefficients, real_roots, variables

_SPREADS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
_STARTS = 4
# A witness keeps this factor from the edge of its side, if there is room.
_MARGIN = 2.0


class Witnesses:
    def __init__(self, assumptions: Assumptions, chart: Chart) -> None:
        self.ring, self.onset, self.chart = assumptions.ring, assumptions.onset, chart
        self.facts = assumptions.facts_on(chart)
        self._movable = [x for x in self.ring.parameters if x != chart.x]

    def points(self) -> Iterator[list[fmpq]]:
        """Allowed values with R0 = 1, from the model's own outwards."""
        return filter(None, map(self._allowed, self._starts()))

    def where_positive(self, condition: Polynomial) -> list[fmpq] | None:
        own = self._allowed(next(self._starts()))
        if own and condition(*own) > 0:
            return own
        for descends in (False, True):
            for start in self._starts():
                base = self._highest(condition, start) if descends else start
                for point in sorted(self._along_lines(condition, base), key=self._distance):
                    if (found := self._allowed(point)) and condition(*found) > 0:
                        return found
        return None

    def _starts(self) -> Iterator[list[fmpq]]:
        random, own = np.random.default_rng(0), self.ring.own
        yield list(own)
        for spread in np.repeat(_SPREADS, _STARTS):
            point = list(own)
            for x in self._movable:
                # Downwards more often, so that shares stay below 1.
                point[x] = _decimal(float(own[x]) * math.exp(spread * random.uniform(-1, 0.5)), 2)
            yield point

    def _distance(self, point: Point) -> float:
        return sum(abs(math.log(float(point[x] / self.ring.own[x]))) for x in self._movable)

    def _along_lines(self, condition: Polynomial, base: Point) -> Iterator[list[fmpq]]:
        """A point in each stretch of each axis through `base` on which no sign changes."""
        whole = self.ring.with_atoms(base)
        edges = [condition, *(part for fact in self.facts for part in (fact.top, fact.bottom))]
        for x in set(self._movable).intersection(self.ring.free) if whole else ():
            assert whole
            lines = [fmpq_poly([c(*whole) for c in coefficients(edge, x)]) for edge in edges]
            roots = {float(z) for line in lines if line for z in real_roots(line)}
            ends = sorted({0.0, math.inf, *(root for root in roots if 1e-100 < root < 1e100)})
            for low, high in pairwise(ends):
                value = _inside(low, high, float(base[x]))
                if lines[0](value) > 0:
                    yield [*whole[:x], value, *whole[x + 1 :]]

    def _highest(self, condition: Polynomial, start: Point) -> list[fmpq]:
        """Near where the positive terms most outweigh the negative: an island may lie there."""
        from scipy.optimize import minimize

        moving = sorted(set(self._movable).intersection(self.ring.free, variables(condition)))
        point = self.ring.with_atoms(start) or list(self.ring.own)
        powers = np.array(condition.monoms(), float)
        numbers = np.array([float(c) for c in condition.coeffs()])
        sizes = np.log(np.abs(numbers)) + powers @ np.log([float(v) for v in point])

        def shortfall(shifts: np.ndarray) -> tuple[float, np.ndarray]:
            logarithms = sizes + powers[:, moving] @ shifts
            shares = np.exp(logarithms - logarithms.max())
            shares /= shares.sum()
            balance = shares @ np.sign(numbers)
            return -balance, (shares * (balance - np.sign(numbers))) @ powers[:, moving]

        if moving:
            options = {"ftol": 0.0, "gtol": 1e-15}
            bounds = [(-40, 40)] * len(moving)
            best = minimize(
                shortfall, np.zeros(len(moving)), jac=True, bounds=bounds, options=options
            )
            for x, shift in zip(moving, best.x, strict=True):
                point[x] = _decimal(float(point[x]) * math.exp(shift), 14)
        return point

    def _allowed(self, point: Point) -> list[fmpq] | None:
        """Put on the threshold; if all that is assumed holds there."""
        whole, chart = self.ring.with_atoms(point), self.chart
        if whole is None or chart.x is None or chart.value is None:
            return None
        try:
            whole[chart.x] = chart.value.at(whole)
            holds = whole[chart.x] > 0 and all(fact.at(whole) > 0 for fact in self.facts)
            return whole if holds and self._others_decay(whole) else None
        except ZeroDivisionError:
            return None

    def _others_decay(self, point: Point) -> bool:
        """Whether every eigenvalue is stable, but for the threshold's and the totals' zeros."""
        matrix = fmpq_mat([[each.at(point) for each in row] for row in self.onset.rate_slopes])
        zeros = 1 + len(self.onset.equations.task.totals)
        rest = fmpq_poly(matrix.charpoly().coeffs()[zeros:])
        return all(root.real < 0 for root, _ in rest.complex_roots())

    def named(self, point: Point) -> dict[str, float]:
        return self.onset.equations.all_values(
            {self.ring.meanings[x]: float(point[x]) for x in self.ring.parameters}
        )


def _decimal(value: float, digits: int) -> fmpq:
    return fmpq(*Fraction(f"{value:.{digits}g}").as_integer_ratio())


def _inside(low: float, high: float, near: float) -> fmpq:
    """A number with few digits, well between the two."""
    if high > _MARGIN**2 * low:
        return _decimal(min(max(near, _MARGIN * low), high / _MARGIN), 2)
    middle = (low + high) / 2
    tries = (_decimal(middle, digits) for digits in range(1, 17))
    central = (each for each in tries if abs(float(each) - middle) < (high - low) / 4)
    return next(central, _decimal(middle, 17))
