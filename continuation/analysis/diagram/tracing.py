"""Trace every branch, for a window that is given or is found on the way."""

import numpy as np

from continuation.analysis.diagram.request import Request
from continuation.engine.records import Mark
from continuation.progress import stage
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.branches.lags import with_short_lags
from continuation.solving.problem import Problem
from continuation.solving.search.isolas import search_for_branches
from continuation.solving.window import Reach, Window, window_holding


def trace_branches(
    problem: Problem,
    request: Request,
    start: np.ndarray | None,
    key_values: list[float],
    window: Window | None,
    endemic_only: bool = False,
) -> tuple[BranchSet, Window]:
    """Trace every branch, and return them with the window.

    With no window, a first pass finds the special points that it should hold. With `endemic_only`,
    no disease-free branch but that of `start` is searched for.
    """
    if window is None:
        track = problem.track
        with problem.without_warnings():
            reach = _grow(problem, request, start, key_values, None, endemic_only).reach
        marks, values = track.marks[: track.count], track.points[: track.count, -1]
        shown = np.isin(marks, (Mark.FOLD, Mark.CORNER_FOLD))
        if not problem.epidemic:
            # Special points at the other sign of a rate are seldom what is wanted.
            near = ~np.fromiter(map(reach.is_far, values), bool) & (values * problem.value >= 0)
            negative = problem.domain.is_negative(track.points[: track.count], problem.limits.floor)
            shown = (marks > Mark.EDGE) & near & ~negative
        held = with_short_lags(problem, [*key_values, *values[shown].tolist()])
        window = window_holding(held, not problem.epidemic)

    return _grow(problem, request, start, key_values, window, endemic_only), window


def _grow(
    problem: Problem,
    request: Request,
    start: np.ndarray | None,
    key_values: list[float],
    window: Window | None,
    endemic_only: bool,
) -> BranchSet:
    ends = [] if window is None else [window.low] if window.unbounded else [window.low, window.high]
    branch_set = BranchSet(
        problem, Reach.around([*key_values, *ends], not problem.epidemic), window
    )
    stage("Tracing branches")
    if start is not None:
        branch_set.grow_from(start)
    if request.seeds is not None:
        branch_set.grow_from(request.seeds)
    branch_set.search = search_for_branches(branch_set, window, endemic_only, request.search)
    return branch_set
