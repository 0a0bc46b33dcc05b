"""Judge an author's formulas. One holds by an identity, and fails by an example."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice

import numpy as np
import sympy

from continuation.algebra import reproduction
from continuation.algebra.elimination import System
from continuation.algebra.endemic import Eliminator, Endemic
from continuation.algebra.expressions import CORNERS, R0, Expression, exact
from continuation.algebra.rational import BeyondAlgebra, Point, Ratio, dot, irreducible, variables
from continuation.algebra.ring import Ring, as_fmpq, as_sympy
from continuation.algebra.signs import Signs
from continuation.algebra.solutions import Solver
from continuation.algebra.task import UNDECIDED, AlgebraTask, Message
from continuation.algebra.theorem import Theorem
from continuation.algebra.witnesses import Witnesses

Values = Mapping[Expression, Expression]
# Examples are evaluated to so many digits, and must differ by far more than those leave open.
_DIGITS, _DIFFERENT = 50, 1e-25
_SPREADS = (0.0, 0.1, 0.1, 0.3, *[1.0, 2.0, 4.0, 8.0, 16.0] * 6)
_HOLDS = {"holds": True}
_OPEN = "it agrees at every example that was tried, but is not proved"


def run(task: AlgebraTask) -> Iterator[Message]:
    judge = _Judge(task)
    # The slowest come last.
    order = ["r0", "threshold", "a", "b", "direction"]
    names = [*task.claims, *["direction"] * bool(task.direction)]
    for name in sorted(names, key=lambda each: order.index(each) if each in order else len(order)):
        try:
            yield {name: judge.verdict(name)}
        except BeyondAlgebra as reason:
            yield {name: {"holds": None, "reason": str(reason)}}


def _value(expression: Expression, values: Values) -> Expression:
    numbers = {x: sympy.Float(value, _DIGITS) for x, value in values.items()}
    return sympy.N(sympy.S(expression).xreplace(numbers), _DIGITS)


def _size(expression: Expression, values: Values) -> Expression:
    """What it would be if no terms cancelled."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_size(each, values) for each in expression.args))
    return abs(_value(expression, values))


def _shown(number: Expression) -> str:
    return f"{float(number):.6g}" if number.is_real else "no real number"


def _differ(first: Expression, second: Expression) -> bool:
    return not (first.is_real and abs(first - second) <= _DIFFERENT * abs(second))


class _Judge(Theorem):
    def verdict(self, name: str) -> Message:
        if name == "direction":
            return self._direction(str(self.equations.task.direction))
        claim = self.equations.claims[name]
        if claim.has(R0):
            own = self.equations.claims.get("r0", self.r0)
            if own is None:
                raise BeyondAlgebra("it uses R0, which has no closed form; claim `r0` too")
            claim = claim.xreplace({R0: own})
        if name in ("r0", "threshold"):
            return self._formula(name, claim)
        if name in ("a", "b"):
            return self._coefficient(name, claim)
        state = name.partition(".")[2]
        return self._at_equilibria(claim, sympy.Symbol(state) if state else sympy.S.Zero)

    def _refuted(self, values: Values, reason: str) -> Message:
        witness = self.equations.all_values({x: float(value) for x, value in values.items()})
        return {"holds": False, "witness": witness, "reason": reason}

    def _examples(self) -> Iterator[Values]:
        """The model's values, and others at which all that is assumed still holds."""
        random, own = np.random.default_rng(0), self.equations.values
        for spread in _SPREADS:
            moved = (v * math.exp(spread * random.uniform(-1, 0.5)) for v in own.values())
            values = [exact(float(f"{v:.3g}") if spread else v) for v in moved]
            point = self.ring.with_atoms([*map(as_fmpq, values), *self.ring.own[len(own) :]])
            if not spread or (point and all(each.at(point) > 0 for each in self._facts)):
                yield dict(zip(own, values, strict=True))

    @property
    def _facts(self) -> list[Ratio]:
        if self.equations.task.invaders:
            return self.assumptions.facts
        return [self.ring.ratio(each) for each in self.state.values() if each != 0]

    def _is_zero(self, ring: Ring, difference: Ratio) -> bool:
        """A square that was taken out of a root must keep its sign."""
        signs = (
            self.assumptions.signs if ring.pulled_out and self.equations.task.invaders else Signs()
        )
        is_sure = all(
            set(variables(each)).isdisjoint(ring.atoms) and signs.of_factor(each)
            for each in ring.pulled_out
        )
        return is_sure and not ring.reduced(difference)

    def _formula(self, name: str, claim: Expression) -> Message:
        task = self.equations.task
        if name == "threshold" and task.threshold is None:
            raise BeyondAlgebra("the model has no threshold")
        ours = self.r0 if name == "r0" else reproduction.threshold(self.equations, self.state)
        if ours is None:
            values = next(self._examples())
            number, claimed = task.r0 if name == "r0" else task.threshold, _value(claim, values)
            if claimed.is_real and math.isclose(claimed, number or 0.0, rel_tol=1e-6):
                raise BeyondAlgebra("it agrees with the number, but ours has no closed form")
            return self._refuted(values, f"it gives {_shown(claimed)}, and the model {number:.6g}")
        for values in self._examples():
            claimed, right = _value(claim, values), _value(ours, values)
            if right.is_real and right > 0 and _differ(claimed, right):
                reason = f"it gives {_shown(claimed)}, and the model {_shown(right)}"
                if name == "r0" and self._is_one_at_threshold(claim):
                    reason += ". Yet it is 1 where R0 is, so it may count generations otherwise"
                return self._refuted(values, reason)
        # A ring of their own, as the roots in R0 would leave no parameter free in the model's.
        ring = Ring(self.equations.values, self.equations.states)
        if self._is_zero(ring, ring.ratio(claim) - ring.ratio(ours)):
            return _HOLDS
        raise BeyondAlgebra(_OPEN)

    def _on_threshold(self) -> list[Point]:
        charts = (each for each in self.onset.charts if each.x in self.ring.free)
        return [
            p for c in islice(charts, 2) for p in islice(Witnesses(self.assumptions, c).points(), 4)
        ]

    def _values_at(self, point: Point) -> Values:
        return {self.ring.meanings[x]: as_sympy(point[x]) for x in self.ring.parameters}

    def _is_one_at_threshold(self, claim: Expression) -> bool:
        points = self._on_threshold() if self.equations.task.invaders else []
        numbers = [_value(claim, self._values_at(each)) for each in points]
        return bool(numbers) and not any(_differ(each, sympy.S.One) for each in numbers)

    def _scalings(self, name: str) -> list[Ratio]:
        """The coefficient with any one entry of each null vector at 1, or with their product."""
        onset, product = self.onset, dot(self.onset.left, self.onset.growing)
        value, power = (onset.a, 2) if name == "a" else (onset.b, 1)
        units = [w for w in onset.growing if w]
        units += [w for w in onset.right if w and self.assumptions.signs.of(w) > 0]
        lefts = [v for v in onset.left if v]
        return [value / (w**power * v) for w in units for v in (product / w, *lefts)]

    def _coefficient(self, name: str, claim: Expression) -> Message:
        candidates = self._scalings(name)
        for point in self._on_threshold():
            values = self._values_at(point)
            claimed, ours = _value(claim, values), [as_sympy(c.at(point)) for c in candidates]
            if all(_differ(claimed, each) for each in ours):
                agrees = claimed.is_real and sympy.sign(claimed) == sympy.sign(ours[0])
                reason = f"it gives {_shown(claimed)}, which no usual scaling of the null vectors "
                reason += f"does. Its sign is {'right' if agrees else 'wrong'} there"
                return self._refuted(values, reason)
        chart = next(filter(self.assumptions.covers, self.onset.charts))
        claimed_ratio = chart(self.ring.ratio(claim))
        if any(self._is_zero(self.ring, claimed_ratio - chart(each)) for each in candidates):
            return _HOLDS
        raise BeyondAlgebra(_OPEN)

    def _direction(self, claimed: str) -> Message:
        found, other = self.direction, "forward" if claimed == "backward" else "backward"
        if found.conclusion == f"always_{claimed}":
            return _HOLDS
        if other in found.witnesses:
            return {
                "holds": False,
                "witness": found.witnesses[other],
                "reason": f"it is {other} there",
            }
        if found.conclusion != UNDECIDED and (points := self._on_threshold()):
            return self._refuted(self._values_at(points[0]), f"it is always {other}")
        raise BeyondAlgebra("the direction for all values is undecided")

    @cached_property
    def _endemic(self) -> Endemic:
        return Eliminator(self.assumptions).simplest()

    @cached_property
    def _equilibria(self) -> list[tuple[Values, Values]]:
        """Parameters, each with an endemic state: the model's own, and some near the threshold."""
        ring, onset = self.ring, self.onset
        found: list[tuple[Values, Values]] = []
        if self.equations.has_corners:
            raise BeyondAlgebra(CORNERS)
        rates = [ring.ratio(each) for each in self.equations.conditions.values()]
        beside = [exact(float(f"{k * float(ring.own[onset.vary]):.2g}")) for k in (2, 0.5, 10)]
        examples = list(islice(self._examples(), 2))
        for values in (*examples, *({**v, onset.varied: x} for v in examples for x in beside)):
            point = ring.with_atoms([*map(as_fmpq, values.values()), *ring.own[len(values) :]])
            fixed = {x: ring.constant(point[x]) for x in (*ring.parameters, *ring.atoms) if point}
            system = System.of(ring.states, [each.put_all(fixed) for each in rates])
            for solution in Solver(frozenset(ring.states)).solve(system) if fixed else ():
                balls = {ring.meanings[x]: solution.balls[x] for x in ring.states}
                if any(balls[x] > 0 for x in self.equations.infected):
                    digits = {x: ball.str(_DIGITS, radius=False) for x, ball in balls.items()}
                    found.append((values, {x: sympy.Float(v, _DIGITS) for x, v in digits.items()}))
        return found

    def _at_equilibria(self, claim: Expression, wanted: Expression) -> Message:
        for values, state in self._equilibria:
            both = {**values, **state}
            claimed, size = _value(claim, both), _size(sympy.S(claim - wanted), both)
            if not (claimed.is_real and abs(claimed - _value(wanted, both)) <= _DIFFERENT * size):
                x = wanted or next(
                    iter(claim.free_symbols & set(state)), self.equations.infected[0]
                )
                reason = f"it gives {_shown(claimed)} at the endemic state with {x} = "
                return self._refuted(values, reason + _shown(state[x]))
        residual, endemic = self.ring.ratio(claim - wanted), self._endemic
        if endemic.states is not None:
            top = self.ring.reduced(residual.put_all(endemic.states)).top
            if all(not top % each for each in irreducible([endemic.polynomial])):
                if not endemic.absent:
                    return _HOLDS
                absent = ", ".join(f"{self.ring.meanings[x]} = 0" for x in endemic.absent)
                raise BeyondAlgebra(f"it is proved only for equilibria with {absent}")
        raise BeyondAlgebra(_OPEN)
