"""The theorems of a proof, in words."""

from collections.abc import Iterator, Mapping

from continuation.model.model import Model
from continuation.output.summary import figure
from continuation.results.proof import Theorem
from continuation.theorems import ALL_POSITIVE, STATEMENTS

WEAKER = {
    "positivity": "non-negative states stay so",
    "disease_free_global": "the disease-free state attracts every solution",
}
_LONGEST_FUNCTION = 400


def changed_values(theorem: Theorem, model: Model) -> dict[str, float]:
    """Give the values of a counterexample that are not the model's own."""
    values = theorem.witness.parameters if theorem.witness else {}
    return {name: value for name, value in values.items() if value != model.parameters.get(name)}


def _listed(values: Mapping[str, float], digits: int) -> str:
    return ", ".join(f"{name} = {figure(value, digits)}" for name, value in values.items())


def _details(theorem: Theorem, model: Model) -> Iterator[str]:
    if theorem.witness:
        changes = _listed(changed_values(theorem, model), 15)
        yield f"With {changes}:" if changes else "At the model's values:"
        yield from (f"  {_listed(each, 6)}" for each in theorem.witness.states)
        return
    if taken := [each for each in theorem.assumptions if each != ALL_POSITIVE]:
        yield f"Assumed: {'; '.join(taken)}"
    if theorem.region:
        yield f"Region: {', '.join(theorem.region)}"
    if theorem.lyapunov:
        is_short = len(theorem.lyapunov) <= _LONGEST_FUNCTION
        yield f"Lyapunov function: {theorem.lyapunov if is_short else 'see the LaTeX or the JSON'}"


def details(name: str, theorem: Theorem, model: Model) -> Iterator[str]:
    yield from _details(theorem, model)
    if theorem.weaker:
        where = " from a start in the region" * bool(name == "positivity" and theorem.weaker.region)
        yield f"Proved in its place: that {WEAKER[name]}{where}."
        yield from (f"  {each}" for each in _details(theorem.weaker, model))


def lines(theorems: Mapping[str, Theorem], model: Model) -> Iterator[str]:
    for name, theorem in theorems.items():
        why = f", as {theorem.reason}" if theorem.reason else ""
        yield f"{theorem.status.capitalize()} ({name}): that {STATEMENTS[name]}{why}."
        yield from (f"  {each}" for each in details(name, theorem, model))


def tally(theorems: Mapping[str, Theorem]) -> str:
    statuses = ("proved", "refuted", "undecided")
    names = {x: [k for k, each in theorems.items() if each.status == x] for x in statuses}
    return " ".join(f"{x.capitalize()}: {', '.join(each)}." for x, each in names.items() if each)


def latex(theorems: Mapping[str, Theorem]) -> Iterator[str]:
    """Give each proof under its statement, without the hypotheses, which are not LaTeX."""
    for name, theorem in theorems.items():
        for words, each in ((STATEMENTS[name], theorem), (WEAKER.get(name), theorem.weaker)):
            if words and each and each.latex:
                words = words.replace("R0 < 1", r"\(R_0 < 1\)").replace("R0 > 1", r"\(R_0 > 1\)")
                yield f"Under its hypotheses, {words}. {each.latex}"
