"""A list of equilibria, in words and columns."""

from continuation.output.summary import Summary, Table, assignments, figure, named_columns
from continuation.results.base import Columns
from continuation.results.equilibria import Equilibria


def summary(result: Equilibria) -> Summary:
    rows = [
        [
            each.kind.replace("_", "-"),
            "stable" if each.stable else "unstable",
            assignments(each.state),
        ]
        for each in result
    ]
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
    headings = ["Equilibrium", "stability", "state"]
    if result.fractions:
        headings[-1:] = ["fractions", "growth rate"]
        rows = [[*row, figure(each.growth_rate)] for row, each in zip(rows, result, strict=True)]
    tables = [Table(headings, rows)] if rows else []
    return Summary(result.model.name, [], verdict, tables)


def columns(result: Equilibria) -> Columns:
    names = ["kind", "stable", *["growth_rate"] * result.fractions]
    own = [(name, [getattr(each, name) for each in result]) for name in names]
    users = [(name, [each.state[name] for each in result]) for name in result._states]
    return named_columns(own, users)
