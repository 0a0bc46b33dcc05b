"""What the jobs that prove something share: a model's algebra, with its premises checked."""

from functools import cached_property

import sympy

from continuation.algebra import reproduction
from continuation.algebra.assumptions import Assumptions
from continuation.algebra.direction import Direction, decide
from continuation.algebra.expressions import Equations, Expression
from continuation.algebra.onset import Onset
from continuation.algebra.rational import BeyondAlgebra
from continuation.algebra.ring import Ring
from continuation.algebra.shortening import Shortener
from continuation.algebra.task import AlgebraTask


class Theorem:
    def __init__(self, task: AlgebraTask) -> None:
        self.equations = equations = Equations(task)
        state = reproduction.disease_free(equations)
        if state is None:
            raise BeyondAlgebra("the disease-free state has no closed form")
        for *weights, _ in task.totals.values():
            if sympy.cancel(equations.weighted(weights, equations.rates.values())) != 0:
                raise BeyondAlgebra(
                    "a total is conserved only at the model's values; use one name for rates "
                    "that are equal"
                )
        self.state = state

    @cached_property
    def onset(self) -> Onset:
        if not self.equations.task.invaders:
            raise BeyondAlgebra("the model has no bifurcation at R0 = 1 at its own values")
        return Onset(self.equations, self.state)

    @cached_property
    def ring(self) -> Ring:
        equations = self.equations
        return (
            self.onset.ring if equations.task.invaders else Ring(equations.values, equations.states)
        )

    @cached_property
    def assumptions(self) -> Assumptions:
        return Assumptions(self.onset)

    @cached_property
    def direction(self) -> Direction:
        return decide(self.assumptions)

    @cached_property
    def short(self) -> Shortener:
        return Shortener(self.onset.ring, self.onset.rate_sums)

    @cached_property
    def r0(self) -> Expression | None:
        return reproduction.reproduction_number(self.equations, self.state)
