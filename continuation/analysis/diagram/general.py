"""The diagram of a model that is no epidemic, which grows from its initial values."""

from dataclasses import replace

import numpy as np

from continuation import tolerances
from continuation.advice import option, table
from continuation.analysis.diagram.findings import findings
from continuation.analysis.diagram.request import Request
from continuation.analysis.diagram.tracing import trace_branches
from continuation.diagnostics import Code
from continuation.errors import NumericsError
from continuation.model.model import Model
from continuation.options.names import suggestion
from continuation.results.diagram import Diagram
from continuation.solving.conservation import find_totals, hold_totals
from continuation.solving.domain import amounts_text
from continuation.solving.problem import Problem
from continuation.solving.search.first_point import first_point

# A model's own value is often a special point, which is no place to start.
_NUDGE = 1.37e-4


def general_diagram(problem: Problem, request: Request, state: str) -> Diagram:
    hold_totals(problem, find_totals(problem, for_any_value=True).always)
    window = request.window
    size = window.high - window.low if window else abs(problem.value) or 1.0
    values = [
        problem.value + side * _NUDGE * min(size, abs(problem.value) or size) for side in (1, -1)
    ]
    start = first_point(problem, values)
    branch_set, window = trace_branches(problem, request, start, [problem.value], window)
    if not branch_set.curves:
        raise NumericsError(
            "found no isolated equilibrium",
            advice="Tried Newton's method from the initial values and from starts near them, "
            f"integrating from them, and a search across the window. Put {table('initial')} "
            "near an equilibrium; a model that only oscillates, drifts or rests on a "
            f"continuum has none. {_epidemic_hint(problem.model)}".rstrip(),
            code=Code.NO_EQUILIBRIUM,
        )
    found = findings(branch_set, window, None, request)
    # Far from the window a rate may be negative, and stability there means nothing.
    bistable, multistable = (
        tuple(
            each
            for each in intervals
            if each.parameter[0] < window.high
            and each.parameter[1] > window.low + tolerances.UNCHANGED * branch_set.reach.floor
        )
        for intervals in (found.bistable, found.multistable)
    )
    domain, floor = problem.domain, problem.limits.floor
    points = (np.column_stack([*branch.states.values()]) for branch in found.branches)
    if any(domain.is_negative(each, floor).any() for each in points):
        problem.note(
            Code.NEGATIVE_STATES,
            (
                f"{amounts_text(problem.model, domain)}. The negative parts of branches are in the "
                "data, but are not drawn and give no special point or bistability; "
                f"{option('negative')} counts them."
            ),
        )
    for i, (low, high) in domain.turns.items():
        problem.note(
            Code.ANGLE,
            f"The equations repeat in {problem.model.states[i]} every {high - low:.6g}, so one "
            f"turn is shown, from {low:.4g} to {high:.4g}.",
        )
    amounts = tuple(problem.model.states[i] for i in domain.amounts)
    return replace(
        found.without_r0(problem, request, state),
        bistable=bistable,
        multistable=multistable,
        amounts=amounts,
    )


def _epidemic_hint(model: Model) -> str:
    likely = suggestion(model)
    return likely and f"An epidemic is solved even then, if its infected states are named. {likely}"
