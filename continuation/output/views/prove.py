"""A proof, in words and columns."""

from collections.abc import Iterable, Mapping

from continuation.equations.parser import parse
from continuation.output.sentence import Sentence, say
from continuation.output.summary import Summary, Table, apart, figure
from continuation.output.views import theorems as theorems_view
from continuation.results.base import Columns
from continuation.results.proof import Proof, StrainProof
from continuation.theorems import fact_of

_LONGEST_CONDITION = 400


def scope(assumptions: Iterable[str]) -> str:
    """Give every assumption but that the parameters are positive, to follow those words."""
    bounds = [fact_of(each) for each in assumptions if set(each) & set("<=>")]
    return f" with {' and '.join(bounds)}" if bounds else ""


def needs_threshold(result: Proof | StrainProof) -> bool:
    return result.vary in parse((result.backward_if or "0").replace(">", "-")).names


def _outcome(result: Proof | StrainProof, is_whole: bool) -> str:
    """`is_whole` is for a reader who is not shown the derivation, and so cannot use its names."""
    if result.conclusion.startswith("always_"):
        return result.conclusion.removeprefix("always_")
    if result.backward_if is None:
        return "undecided"
    condition = result.backward_if if is_whole else result.backward_if_named or result.backward_if
    if len(condition) > _LONGEST_CONDITION:
        condition = "a long inequality holds, which the proof gives"
    where = f", where {result.vary} is at its threshold" if needs_threshold(result) else ""
    return f"backward if and only if {condition}{where}"


def condition_sentence(result: Proof, is_whole: bool = False) -> str:
    if result.strains:
        return " ".join(
            f"For all positive parameters{scope(each.assumptions)}, the bifurcation where the R0 "
            f"of {', '.join(each.infected)} is 1 is {_outcome(each, is_whole)}."
            for each in result.strains
        )
    if (outcome := _outcome(result, is_whole)) == "undecided":
        return "The direction for all parameters is undecided."
    opening = f"For all positive parameters{scope(result.assumptions)}"
    return f"{opening}, the bifurcation at R0 = 1 is {outcome}."


def causes_sentence(causes: Iterable[Mapping[str, float]] | None) -> str:
    sets = [" and ".join(f"{k} = {v:g}" for k, v in each.items()) for each in causes or ()]
    return f"It is always forward if {', or if '.join(sets)}." if sets else ""


def side_sentence(sides: tuple[float, float] | None, at: str = "these values") -> Sentence:
    if sides is None:
        return Sentence()
    (left, right), shown = sides, apart(sides, 4)
    if shown[0] == shown[1]:
        return say("At {} both sides are ${}$: they are on the border.", at, shown[0])
    sign, word = (">", "backward") if left > right else ("<", "forward")
    words = "At {} the condition reads ${} {} {}$, so it is {}."
    return say(words, at, shown[0], sign, shown[1], word)


def _has_direction(result: Proof) -> bool:
    """Whether the direction was asked for. One that stayed undecided has left a warning."""
    return result.conclusion != "undecided" or bool(result.warnings)


def whole_latex(result: Proof) -> str:
    return "\n\n".join(filter(None, [result.latex, *theorems_view.latex(result.theorems or {})]))


def summary(result: Proof) -> Summary:
    theorems, has_direction = result.theorems or {}, _has_direction(result)
    sentences = [condition_sentence(result) * has_direction, str(side_sentence(result.sides))]
    sentences.append(causes_sentence(result.forward_when))
    counts = result.endemic_states
    if counts and (counts.below, counts.above) == ((0,), (1,)):
        sentences.append("There is exactly one endemic state above R0 = 1, and none below.")
    sentences.append(theorems_view.tally(theorems))
    facts = [("Conclusion", result.conclusion.replace("_", " "))] * has_direction
    facts += [("" if k else "Assumed", each) for k, each in enumerate(result.assumptions)]
    lines = [f"{number}. {step}" for number, step in enumerate(result.steps, 1)]
    lines += [*[""] * bool(lines and theorems), *theorems_view.lines(theorems, result.model)]
    verdict = " ".join(filter(None, sentences))
    return Summary(
        result.model.name, facts, verdict, _witnesses(result), lines, whole_latex(result)
    )


def _witnesses(result: Proof) -> list[Table]:
    """Only the values that are not the model's own."""
    both, own = result.witnesses or {}, result.model.parameters
    rows = [
        [name, *(figure(values[name], 15) for values in both.values())]
        for name in own
        if any(values[name] != own[name] for values in both.values())
    ]
    return [Table(["Example", *both], rows)] if rows else []


def columns(result: Proof) -> Columns:
    return {"step": list(range(1, len(result.steps) + 1)), "text": list(result.steps)}
