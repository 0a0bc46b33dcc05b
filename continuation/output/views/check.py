"""A check of the equations, in words and columns."""

from continuation.output.summary import Summary, Table
from continuation.results.base import Columns
from continuation.results.check import Check


def summary(result: Check) -> Summary:
    rows = [[each.state, each.term] for each in result.unbalanced]
    if rows:
        subject = "1 term has" if len(rows) == 1 else f"{len(rows)} terms have"
        verdict = (
            f"{subject} no counterpart in another equation. Unless that is meant, a term was "
            "dropped or has the wrong sign."
        )
        return Summary(result.model.name, [], verdict, [Table(["Equation", "term"], rows)])
    verdict = "No unbalanced term was found." if result.model.infected else "Nothing was checked."
    return Summary(result.model.name, [], verdict)


def columns(result: Check) -> Columns:
    return {name: [getattr(each, name) for each in result.unbalanced] for name in ("state", "term")}
