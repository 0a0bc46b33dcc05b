"""The direction for all parameters, then the endemic states. Each message stands by itself."""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum, auto

import sympy

from continuation.algebra import counting
from continuation.algebra.argument import Argument, Formula
from continuation.algebra.direction import Reading
from continuation.algebra.endemic import Eliminator, Endemic
from continuation.algebra.expressions import Expression
from continuation.algebra.presentation import Ordered, as_given, tidied
from continuation.algebra.rational import Ratio, degree, irreducible
from continuation.algebra.shortening import length
from continuation.algebra.task import (
    ALWAYS_BACKWARD,
    ALWAYS_FORWARD,
    DEPENDS,
    AlgebraTask,
    Message,
)
from continuation.algebra.theorem import Theorem

# Longer formulas are left out of the steps.
_MOST_TERMS = 3000
_SIGNS = {1: "+", -1: "-", 0: "?"}


class Place(IntEnum):
    DISEASE_FREE = auto()
    R0 = auto()
    THRESHOLD = auto()
    COEFFICIENTS = auto()
    DIRECTION = auto()
    FORCE = auto()
    POLYNOMIAL = auto()
    SIGNS = auto()
    COUNT = auto()
    FOLD = auto()


def run(task: AlgebraTask) -> Iterator[Message]:
    proof = _Proof(task)
    parts = (proof.conclusion, proof.coefficients, proof.number, proof.polynomial, proof.count)
    for part in parts[:3] if task.direction_only else parts:
        yield part() | {"steps": proof.argument.written()}


class _Proof(Theorem):
    def __init__(self, task: AlgebraTask) -> None:
        super().__init__(task)
        self.argument = Argument(self.equations, self.short.sums)
        self.say, symbol = self.argument.say, self.equations.new_symbol
        self.a, self.b, self.r0_name = symbol("a", "a_cs"), symbol("b", "b_cs"), symbol("R0", "R_0")

    def _text(self, expression: Expression) -> str:
        return as_given(self.equations, expression)["text"]

    def conclusion(self) -> Message:
        found, a = self.direction, self.a
        message: Message = {"conclusion": found.conclusion, "assumptions": self._assumptions()}
        if found.conclusion in (ALWAYS_FORWARD, ALWAYS_BACKWARD):
            (self.reading,) = found.readings
            sign, word = (
                ("<", "forward") if found.conclusion == ALWAYS_FORWARD else (">", "backward")
            )
            words = f"Each factor of {{}} keeps its sign, and the bifurcation is always {word}:"
            self.say(Place.DIRECTION, words, a, formulas=[(a, sign, 0)])
            return message
        self.reading, (left, right) = self._shortest(found.readings)
        words = "The other factors of {} keep their signs, so the bifurcation is backward if"
        self.say(Place.DIRECTION, words, a, formulas=[(left, ">", right)])
        if found.conclusion != DEPENDS:
            missing = " or ".join(sorted({"forward", "backward"} - set(found.witnesses)))
            return message | {
                "undecided": f"no values were found at which it is {missing}, nor a proof that "
                "there are none"
            }
        sides = [as_given(self.equations, each) for each in (left, right)]
        return message | {
            "backward_if": " > ".join(each["text"] for each in sides),
            "backward_if_latex": " > ".join(each["latex"] for each in sides),
            "witnesses": found.witnesses,
        }

    def _shortest(self, readings: list[Reading]) -> tuple[Reading, tuple[Expression, Expression]]:
        """A condition without the varied parameter is preferred: it needs no threshold."""
        fewest = min(len(each.condition) for each in readings)
        few = [
            each
            for each in readings
            if len(each.condition) <= (20 if each.chart.x == self.onset.vary else 4) * fewest
        ]
        ways = [
            (each, self.short.sides(each.condition)) for each in few[: 1 + _MOST_TERMS // fewest]
        ]
        return min(
            ways,
            key=lambda way: (
                sum(map(length, way[1])) * (3 if degree(way[0].condition, self.onset.vary) else 1)
            ),
        )

    def _assumptions(self) -> list[str]:
        taken = []
        for fact, reason in self.assumptions.taken:
            greater, less = map(self._text, self.short.sides(fact))
            taken.append(f"{less} < {greater}, {reason}")
        taken += [f"{self._text(each)} > 0" for each in self.assumptions.unsigned_atoms]
        if self.equations.has_pieces:
            taken.append("abs, min, max and jumps take the same pieces as at the model's values")
        return taken

    def coefficients(self) -> Message:
        onset, chart, ring = self.onset, self.reading.chart, self.ring
        present = [(x, "=", tidied(self.equations, v)) for x, v in self.state.items() if v != 0]
        self.say(
            Place.DISEASE_FREE,
            "Without infection, "
            + ("the states that are not zero are" if present else "every state is zero."),
            formulas=present,
        )
        if chart.x is not None and chart.value is not None:
            at_one: Formula = (ring.meanings[chart.x], "=", self.short(chart.value))
        else:
            greater, less = self.short.sides(onset.surface)
            at_one = (greater, "=", less)
        self.say(
            Place.THRESHOLD,
            "{} is 1, and the Jacobian is singular, where",
            self.r0_name,
            formulas=[at_one],
        )
        values = {self.a: self.reading.a, self.b: ring.reduced(chart(onset.b))}
        if all(
            sum(len(f) for f, _ in each.factors()[1]) <= _MOST_TERMS for each in values.values()
        ):
            self.say(
                Place.COEFFICIENTS,
                "There, with both null vectors 1 in {}, the coefficients of Castillo-Chavez and "
                "Song for the parameter {} are",
                self.equations.states[onset.pivot],
                onset.varied,
                formulas=[(name, "=", self.short(value)) for name, value in values.items()],
            )
        return {}

    def number(self) -> Message:
        if self.r0 is not None:
            formula = (self.r0_name, "=", tidied(self.equations, self.r0))
            self.say(Place.R0, "The next-generation matrix gives", formulas=[formula])
        self.gap = counting.gap_of(self.ring, self.r0)
        return {}

    def polynomial(self) -> Message:
        eliminator, name = Eliminator(self.assumptions), self.equations.task.variable
        found = eliminator.in_state(name) if name else eliminator.simplest()
        leading = found.coefficients[0]
        if (self.assumptions.signs.of(leading) or leading.at(self.ring.own)) < 0:
            found = replace(found, polynomial=-found.polynomial)
        self.endemic, x = found, self.ring.meanings[found.x]
        force = found.force and self.short(found.force)
        if force:
            self.say(Place.FORCE, "The force of infection is", formulas=[(x, "=", force)])
        if len(found.polynomial) <= _MOST_TERMS:
            self._say_polynomial(found)
        texts = [self._text(self.short(each)) for each in found.coefficients]
        definition = self._text(force) if force else None
        return {"polynomial": {"variable": x.name, "coefficients": texts, "definition": definition}}

    def _say_polynomial(self, found: Endemic) -> None:
        x, values = self.ring.meanings[found.x], found.coefficients
        names = self.equations.numbered_symbols("cAP", 0, len(values))[::-1]
        equation = (Ordered(x, *names), "=", 0)
        absent = [self.ring.meanings[each] for each in found.absent]
        self.say(
            Place.POLYNOMIAL,
            f"At an equilibrium with {'{} = 0, ' * len(absent)}every "
            f"{'other ' * bool(absent)}state positive,",
            *absent,
            formulas=[
                equation,
                *((n, "=", self._with_gap(v)) for n, v in zip(names, values, strict=True)),
            ],
        )

    def _with_gap(self, value: Ratio) -> Expression:
        """With 1 - R0 taken out, where that divides it."""
        gap, surface = self.gap, self.onset.surface
        if gap and value and all(surface in irreducible([each.top]) for each in (value, gap.value)):
            return sympy.Mul(self.short(value / gap.value), 1 - self.r0_name**gap.power)
        return self.short(value)

    def count(self) -> Message:
        if self.gap is None or self.endemic.states is None:
            return {}
        found, r0 = counting.count(self.assumptions, self.endemic, self.gap), self.r0_name
        below, above = (
            " ".join(map(_SIGNS.__getitem__, each))
            for each in (found.signs_below, found.signs_above)
        )
        words = f"The coefficients have the signs {below} for {{}}, and {above} for {{}}."
        inline = [sympy.Lt(r0, 1), sympy.Gt(r0, 1)]
        if found.rising is None:
            words += " Descartes' rule bounds the positive roots."
        else:
            words += " Solved for {}, the equation is strictly monotone in {}, so it has at most "
            words += "one positive root."
            inline += [self.ring.meanings[each] for each in (found.rising, self.endemic.x)]
        self.say(Place.SIGNS, words, *inline)
        self.say(
            Place.COUNT,
            f"So the number of such states is {_any_of(found.below)} for {{}}, and "
            f"{_any_of(found.above)} for {{}}.",
            *inline[:2],
        )
        message: Message = {"endemic_states": {"below": found.below, "above": found.above}}
        if self.direction.conclusion in (DEPENDS, ALWAYS_BACKWARD) and found.below == [0, 2]:
            message |= self._fold(self.gap)
        return message

    def _fold(self, gap: counting.Gap) -> Message:
        found = counting.critical_r0(self.assumptions, self.endemic, gap, self.short)
        if found is None:
            return {}
        (fold, number), varied = found, self.onset.varied
        at_fold = self.equations.new_symbol(f"{varied}_c", f"{varied}_fold")
        critical = self.equations.new_symbol("R0_c", "R0_fold")
        self.say(
            Place.FOLD,
            "Where it is backward, the two meet as the discriminant vanishes, at",
            formulas=[(at_fold, "=", fold), (critical, "=", number.xreplace({varied: at_fold}))],
        )
        return {"r0_critical": self._text(number.xreplace({varied: fold}))}


def _any_of(counts: list[int]) -> str:
    return "exactly " * (len(counts) == 1) + " or ".join(map(str, counts))
