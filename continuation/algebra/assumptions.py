"""What a proof takes for granted, and what follows from that at the threshold."""

from collections.abc import Iterator

import sympy

from continuation.algebra.expressions import Expression
from continuation.algebra.onset import Chart, Onset
from continuation.algebra.rational import (
    BeyondAlgebra,
    Polynomial,
    Ratio,
    coefficients,
    irreducible,
    plain_sign,
    variables,
)
from continuation.algebra.signs import Signs


class Assumptions:
    """Each of `facts` is positive. `taken` has those that are not so by themselves, with why."""

    def __init__(self, onset: Onset) -> None:
        self.onset, self.ring, self.signs = onset, onset.ring, Signs()
        self.facts: list[Ratio] = []
        self.taken: list[tuple[Polynomial, str]] = []
        ring, infected = onset.ring, onset.equations.task.infected
        for x in ring.atoms:
            if _for_positive(1 - ring.meanings[x]) or _is_decay(ring.meanings[x]):
                self.facts.append(-ring.variable(x) + 1)
                self.signs.assume(self.facts[-1])
        for share in self._complements():
            self._take(share, "as it is a share", is_needed=False)
        for value in onset.state.values():
            self._take(ring.ratio(value), "so that the disease-free state is positive")
        for i in infected:
            for j in infected:
                if i != j:
                    self._take(onset.jacobian[i][j], "so that no rate is negative")
        for radicand, _ in list(ring.roots.values()):
            self._take(Ratio.of(radicand), "so that a root is real")
        for fact in self._signs_of_stability():
            self._take(fact, "so that the disease-free state is stable", is_needed=False)

    def _take(self, fact: Ratio, reason: str, is_needed: bool = True) -> None:
        """Unless the model's own values deny it."""
        if not fact or fact.bottom(*self.ring.own) == 0:
            return
        if fact.at(self.ring.own) < 0:
            if is_needed:
                raise BeyondAlgebra("a rate or a state is negative at the threshold")
        elif (added := self.signs.assume(fact)) is not None:
            self.facts.append(fact)
            self.taken.append((added, reason))

    def _signs_of_stability(self) -> Iterator[Ratio]:
        """Each uninfected state that feeds back only on itself must decay."""
        task, jacobian = self.onset.equations.task, self.onset.jacobian
        others = [i for i, name in enumerate(task.states) if i not in task.infected]
        for i in () if task.totals else others:
            if not any(jacobian[i][j] for j in others if j != i):
                yield -jacobian[i][i]

    def _complements(self) -> Iterator[Ratio]:
        """Each 1 - p or 1 - p - q, whether it is written so or multiplied out."""
        ring, equations = self.ring, self.onset.equations
        parts = [each.top for row in self.onset.jacobian for each in row]
        for expression in (*equations.differences, *equations.rates.values()):
            try:
                split = [ring.ratio(expression).top]
            except BeyondAlgebra:
                continue
            for x in ring.states:
                split = [c for each in split for c in coefficients(each, x) if c]
            parts += split
        for factor in sorted(irreducible(parts), key=len):
            constant = factor(*[0] * len(ring.own))
            if constant and (rest := 1 - factor / constant).coeffs() == [1] * len(rest):
                yield Ratio.of(1 - rest)

    @property
    def unsigned_atoms(self) -> list[Expression]:
        """Those that are taken as positive only because they are so at the model's values."""
        others = (self.ring.meanings[x] for x in self.ring.atoms if x not in self.ring.roots)
        return [each for each in others if not _for_positive(each)]

    def covers(self, chart: Chart) -> bool:
        """Whether all values with R0 = 1 are on it: none may leave its parameter free."""
        if chart.x is None:
            return True
        return any(self.signs.of(Ratio.of(c)) for c in coefficients(self.onset.surface, chart.x))

    def facts_on(self, chart: Chart) -> list[Ratio]:
        """By Perron and Frobenius, the null vectors are not negative in the infected states."""
        vectors = [each for each in (*self.onset.left, *self.onset.growing) if each]
        found = [*map(chart, self.facts), *filter(None, [chart.value]), *map(chart, vectors)]
        return [f for f in found if variables(f.top * f.bottom) and not _is_plain(f)]


def _is_plain(ratio: Ratio) -> bool:
    return plain_sign(ratio.top) * plain_sign(ratio.bottom) > 0


def _for_positive(expression: Expression) -> bool:
    positive = {x: sympy.Dummy(positive=True) for x in expression.free_symbols}
    return bool(expression.xreplace(positive).is_positive)


def _is_decay(expression: Expression) -> bool:
    return isinstance(expression, sympy.exp) and _for_positive(-expression.args[0])
