"""A list of equilibria, in words and columns."""

from collections.abc import Sequence

from continuation.output.summary import (
    Summary,
    Table,
    assignments,
    certificate_sentences,
    figure,
    named_columns,
)
from continuation.results.base import Columns
from continuation.results.equilibria import Equilibria, Equilibrium


def table(found: Sequence[Equilibrium], fractions: bool) -> Table:
    rows = [
        [
            each.kind.replace("_", "-"),
            "stable" if each.stable else "unstable",
            assignments(each.state),
            *[figure(each.growth_rate)] * fractions,
        ]
        for each in found
    ]
    last = ["fractions", "growth rate"] if fractions else ["state"]
    return Table(["Equilibrium", "stability", *last], rows)


def summary(result: Equilibria) -> Summary:
    stable = sum(each.stable for each in result)
    noun = "equilibrium" if len(result) == 1 else "equilibria"
    verdict = f"Found {len(result)} {noun}, {stable} stable."
    if result.continuum and len(result):
        verdict = f"Found a continuum of equilibria, and {len(result)} isolated, {stable} stable."
    elif result.continuum:
        verdict = "The equilibria form a continuum, so none is isolated."
        verdict += " `diagram` shows the outbreaks." * bool(result.model.infected)
    if stable > 1:
        verdict += " Which one is reached depends on the initial state."
    proved = certificate_sentences(result.certified, result.reason, "there are no others")
    verdict = " ".join([verdict, *proved])
    tables = [table(result.equilibria, result.fractions)] if len(result) else []
    return Summary(result.model.name, [], verdict, tables)


def columns(result: Equilibria) -> Columns:
    names = ["kind", "stable", *["growth_rate"] * result.fractions]
    own = [(name, [getattr(each, name) for each in result]) for name in names]
    users = [(name, [each.state[name] for each in result]) for name in result._states]
    return named_columns(own, users)
