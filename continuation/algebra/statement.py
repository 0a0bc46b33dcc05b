"""What a theorem says, as the keys of a result."""

from collections.abc import Iterable

from sympy.core.parameters import distribute

from continuation.algebra.argument import shown_sides
from continuation.algebra.exact.derivation import Derivation, Hypothesis
from continuation.algebra.exact.presentation import as_text
from continuation.algebra.task import DEPENDS, LONGEST_WHOLE, Message
from continuation.algebra.threshold.direction import Theorem
from continuation.algebra.threshold.setting import Setting
from continuation.checker.formulas import Expression
from continuation.checker.reproduction import Vector
from continuation.theorems import ALL_POSITIVE, with_reason


def inequalities(derivation: Derivation, hypotheses: Iterable[Hypothesis]) -> list[str]:
    """A parameter that is fixed gives two: it is no more than its value, and no less."""
    fixed = [
        f"{p} {sign} {as_text(v)}" for p, v in derivation.fixed.items() for sign in (">=", "<=")
    ]
    return [*fixed, *(each.written() for each in hypotheses)]


def in_words(setting: Setting, hypotheses: Iterable[Hypothesis]) -> list[str]:
    """Give the hypotheses with their reasons, after what a statement takes of the states."""
    chosen = {x: setting.state[x] for x in setting.chosen}
    return assumed(setting.derivation, hypotheses, chosen)


def assumed(derivation: Derivation, hypotheses: Iterable[Hypothesis], chosen: Vector) -> list[str]:
    found = [f"{p} = {as_text(value)}" for p, value in derivation.fixed.items()]
    found.append("every other parameter is positive" if found else ALL_POSITIVE)
    for x, total in derivation.checker.totals.items():
        size, others = total.as_independent(*derivation.checker.rates, as_Add=True)
        fact = f"{as_text(x - others)} = {as_text(size)}"
        in_fractions = f"{fact} in fractions of the population"
        found.append(
            in_fractions if derivation.task.fractions else with_reason(fact, "as at the start")
        )
    for x, name in chosen.items():
        value = as_text(derivation.in_full(name))
        found.append(
            with_reason(f"{x} = {value} at the disease-free state", "as there may be others")
        )
    return [*found, *(with_reason(each.written(), each.reason) for each in hypotheses)]


def named_lines(
    derivation: Derivation, wanted: Iterable[Expression], renamed: dict | None = None
) -> list[Message]:
    with distribute(False):
        return [
            {
                "name": x.xreplace(renamed or {}).name,
                "formula": as_text(each.xreplace(renamed or {})),
            }
            for x, each in derivation.lines(wanted).items()
        ]


def wanted_names(theorem: Theorem) -> list[Expression]:
    onset = theorem.onset
    numbers = [each.number for each in onset.setting.strains if each.number is not None]
    vectors = (onset.setting.state, onset.w, onset.v)
    return [
        *(x for each in vectors for x in each.values()),
        *numbers,
        onset.a,
        onset.b,
        *shown_sides(theorem),
    ]


def of_theorem(theorem: Theorem) -> Message:
    """In the derivation of one strain of several, R0 is that strain's own."""
    derivation, onset, renamed = theorem.derivation, theorem.onset, {}
    if len(onset.setting.strains) > 1 and onset.strain.number is not None:
        renamed = {onset.strain.number: derivation.fork().new_name("R0", "R_0")}
    found: Message = {
        "infected": [x.name for x in onset.strain.states],
        "vary": onset.varied.name,
        "conclusion": theorem.conclusion,
        "hypotheses": inequalities(derivation, derivation.hypotheses),
        "assumptions": in_words(onset.setting, derivation.hypotheses),
        "derivation": named_lines(derivation, wanted_names(theorem), renamed),
    }
    if theorem.sides and theorem.conclusion == DEPENDS:
        whole = [derivation.in_full(each) for each in theorem.sides]
        text = " > ".join(map(as_text, whole))
        named = [derivation.for_people(each) for each in shown_sides(theorem)]
        shown = [derivation.printed(x) for x in (whole if len(text) <= LONGEST_WHOLE else named)]
        found |= {
            "backward_if": text,
            "backward_if_latex": " > ".join(each["latex"] for each in shown),
            "backward_if_named": " > ".join(each["text"] for each in shown),
            "witnesses": theorem.examples(),
        }
    return found
