"""A proof, in words and columns."""

from continuation.equations.parser import parse
from continuation.output.summary import Summary, Table, apart, figure
from continuation.results.base import Columns
from continuation.results.proof import Proof

_LONGEST_CONDITION = 400


def condition_sentence(result: Proof) -> str:
    bounds = [each.partition(", ")[0] for each in result.assumptions if set(each) & set("<=>")]
    scope = "For all positive parameters" + (f" with {' and '.join(bounds)}" if bounds else "")
    if result.conclusion.startswith("always_"):
        return f"{scope}, the bifurcation at R0 = 1 is {result.conclusion.removeprefix('always_')}."
    if result.backward_if is None:
        return "The direction for all parameters is undecided."
    is_short = len(result.backward_if) <= _LONGEST_CONDITION
    condition = result.backward_if if is_short else "the long inequality of `epifold prove` holds"
    if result.vary in parse(result.backward_if.replace(">", "-")).names:
        condition += f", where {result.vary} is at its threshold"
    return f"{scope}, the bifurcation at R0 = 1 is backward if and only if {condition}."


def side_sentence(sides: tuple[float, float] | None) -> str:
    if sides is None:
        return ""
    (left, right), shown = sides, apart(sides, 4)
    if shown[0] == shown[1]:
        return f"At these values both sides are {shown[0]}: they are on the border."
    sign, word = (">", "backward") if left > right else ("<", "forward")
    return f"At these values the condition reads {shown[0]} {sign} {shown[1]}, so it is {word}."


def summary(result: Proof) -> Summary:
    sentences = [condition_sentence(result), side_sentence(result.sides)]
    counts = result.endemic_states
    if counts and (counts.below, counts.above) == ((0,), (1,)):
        sentences.append("There is exactly one endemic state above R0 = 1, and none below.")
    facts = [("Conclusion", result.conclusion.replace("_", " "))]
    facts += [("Assumed" * (k == 0), each) for k, each in enumerate(result.assumptions)]
    lines = [f"{number}. {step}" for number, step in enumerate(result.steps, 1)]
    verdict = " ".join(filter(None, sentences))
    return Summary(result.model.name, facts, verdict, _witnesses(result), lines, result.latex)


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
