"""An epidemic's diagram, which grows from its disease-free branch."""

from continuation.advice import option
from continuation.analysis.diagram.axes import View, axis_of, choose_view, strain_axis
from continuation.analysis.diagram.critical_r0 import critical_r0
from continuation.analysis.diagram.findings import DiagramFindings, findings
from continuation.analysis.diagram.outbreaks import outbreak_curves
from continuation.analysis.diagram.request import Request
from continuation.analysis.diagram.tracing import trace_branches
from continuation.diagnostics import Diagnostic, note
from continuation.errors import InputError, UndefinedR0
from continuation.results.diagram import STRAIN, Diagram
from continuation.solving.conservation import find_totals, hold_totals
from continuation.solving.problem import Problem
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.constant import ConstantBranch
from continuation.solving.threshold.result import r0_fields
from continuation.solving.window import Window, window_holding


def epidemic_diagram(problem: Problem, request: Request, state: str) -> Diagram:
    try:
        dfe_branch = ConstantBranch(problem, state, request.window, will_trace=True)
    except UndefinedR0 as reason:
        return _without_r0(problem, request, state, reason)
    view = choose_view(dfe_branch, request.window, request.r0_range, request.r0_axis)
    if dfe_branch.continuum:
        return outbreak_diagram(dfe_branch, request, view)
    branch_set, window = trace_branches(
        problem,
        request,
        dfe_branch.start,
        dfe_branch.key_values,
        view.window,
        dfe_branch.is_only,
    )
    dfe_branch.read_thresholds(branch_set)
    found = findings(branch_set, window, dfe_branch, request)
    return diagram_with_r0(dfe_branch, request, view, found, critical_r0(dfe_branch, branch_set))


def diagram_with_r0(
    dfe_branch: DiseaseFreeBranch,
    request: Request,
    view: View,
    found: DiagramFindings,
    critical: float | None,
) -> Diagram:
    axis, branches = (
        axis_of(view, view.window or Window(*found.window)),
        found.branches or found.cycle_branches,
    )
    return Diagram(
        **r0_fields(request.model, dfe_branch),
        **vars(found),
        r0_critical=critical,
        axis=axis,
        strain_axis=strain_axis(view.dfe_branch, branches) if axis == STRAIN else None,
        r0_range=view.r0_range,
        max_step=request.max_step,
    )


def outbreak_diagram(dfe_branch: DiseaseFreeBranch, request: Request, view: View) -> Diagram:
    window = view.window or window_holding(dfe_branch.key_values, signed=False)
    curves, axis = outbreak_curves(dfe_branch, window), axis_of(view, view.window)
    return Diagram(
        **r0_fields(request.model, dfe_branch),
        outbreaks=curves,
        window=(window.low, window.high),
        axis=axis,
        r0_range=view.r0_range,
        max_step=request.max_step,
    )


def no_r0_note(reason: UndefinedR0, vary: str) -> Diagnostic:
    return note(reason.code, f"{reason.cause[0].upper()}{reason.cause[1:]}. The axis is {vary}.")


def _without_r0(problem: Problem, request: Request, state: str, reason: UndefinedR0) -> Diagram:
    """Return the diagram of an epidemic that has no R0.

    With no threshold to start from, every branch comes from the search.
    """
    if request.r0_range:
        raise InputError(
            reason,
            advice=f"Give a window in the parameter ({option('vary', request.vary)} "
            f"{option('range', 'LO', 'HI')})",
            code=reason.code,
        )
    totals = find_totals(problem, for_any_value=True)
    if totals.is_outbreak:
        raise InputError(
            reason,
            advice="Nothing refills the susceptible either, so there are no branches; `simulate` "
            "shows the outbreak",
            code=reason.code,
        )
    hold_totals(problem, totals.always)
    branch_set, window = trace_branches(problem, request, None, [problem.value], request.window)
    if not branch_set.curves:
        raise reason
    problem.report(no_r0_note(reason, request.vary))
    return findings(branch_set, window, None, request).without_r0(problem, request, state)
