"""The one-parameter diagram: every branch of equilibria, and its special points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from continuation.analysis import options
from continuation.analysis.bistability import bistable_intervals
from continuation.analysis.conservation import find_totals, hold_totals
from continuation.analysis.critical import critical_r0
from continuation.analysis.domain import NEVER_NEGATIVE, Domain, amounts_text, domain_of
from continuation.analysis.doubts import Doubt, warn_of
from continuation.analysis.first_point import first_point
from continuation.analysis.harvest import Harvest
from continuation.analysis.isolas import search_for_branches
from continuation.analysis.network import Network
from continuation.analysis.outbreaks import outbreak_curves, outbreak_fields
from continuation.analysis.problem import DEFAULT_MAX_STEP, Problem, pose, require_model
from continuation.analysis.r0_window import View, choose_view
from continuation.analysis.strains import strain_axis, strain_fields
from continuation.analysis.threshold import Survey
from continuation.analysis.window import Reach, Window, window_holding
from continuation.engine.records import Mark
from continuation.errors import InputError, NumericsError, UndefinedR0
from continuation.model.model import Model
from continuation.results.diagram import STRAIN, Diagram, Interval

MIN_MAX_STEP = 1e-5
# A model's own value is often a special point, which is no place to start.
_NUDGE = 1.37e-4
# Most models degenerate at a rate of zero, and this share of a window beside it shows nothing.
_UNSEEN = 1e-6


@dataclass(frozen=True)
class Request:
    """A diagram's options, checked."""

    vary: str
    range: tuple[float, float] | None
    r0_range: tuple[float, float] | None
    r0_axis: bool
    max_step: float


def diagram(
    model: Model,
    vary: str | None = None,
    *,
    range: Sequence[float] | None = None,
    r0_range: Sequence[float] | None = None,
    state: str | None = None,
    max_step: float = DEFAULT_MAX_STEP,
    negative: bool = False,
) -> Diagram:
    """All branches of equilibria as one parameter varies.

    `vary` is a parameter, or "R0" (the default for an epidemic) for the transmission parameter
    with R0 on the axis. The window is `range`, in what `vary` names, or `r0_range`. `state` is
    the one that figures show. `max_step` is about the largest relative change in one step.
    With `negative`, a model that is no epidemic has no amounts: its negative states count too.
    """
    request = read_request(model, vary, range, r0_range, max_step)
    ends = request.range or [model.parameters[request.vary]]
    return diagram_in(
        model, domain_of(model, {request.vary: ends}, negative), request, state, negative
    )


def diagram_in(
    model: Model, domain: Domain, request: Request, state: str | None = None, negative: bool = False
) -> Diagram:
    with pose(model, request.vary) as problem:
        problem.domain = domain
        problem.set_max_step(request.max_step)
        if negative and problem.epidemic:
            problem.note(NEVER_NEGATIVE)
        shown = options.resting_state(problem.model, state)
        found = (
            _epidemic(problem, request, shown) if problem.epidemic else _general(problem, request)
        )
        found |= {"model": model, "vary": request.vary, "state": shown}
        return Diagram(**found, max_step=request.max_step, **problem.remarks())


def read_request(model: Model, vary: str | None, span: Any, r0_span: Any, max_step: Any) -> Request:
    require_model(model)
    if span is not None and r0_span is not None:
        raise InputError("give either a range or an R0 range, not both")
    if vary is None and model.r0_parameter is None:
        if len(model.parameters) != 1:
            names = ", ".join(model.parameters) or "the model has none"
            raise InputError(
                f"vary: say which parameter to vary, with --vary ({names}); or, for R0, name the "
                f"infected states and transmission parameter. {options.suggestion(model)}".rstrip()
            )
        (vary,) = model.parameters
    if vary is None:
        vary = options.R0 if model.infected and span is None else model.r0_parameter
        r0_axis, name = vary == options.R0, str(model.r0_parameter)
    else:
        r0_axis, name = options.is_r0(model, vary), options.parameter_name(model, vary)
    if r0_axis and r0_span is None:
        span, r0_span = None, span
    if r0_axis or r0_span is not None:
        options.require_epidemic(model)
    if r0_span is not None:
        r0_span = options.r0_span(r0_span, "r0_range")
    step = DEFAULT_MAX_STEP if max_step is None else options.positive(max_step, "max_step")
    if step < MIN_MAX_STEP:
        raise InputError(f"max_step is {step:g}, but the least is {MIN_MAX_STEP:g}")
    return Request(
        vary=name,
        range=None if span is None else options.span(span, "range"),
        r0_range=r0_span,
        r0_axis=r0_axis,
        max_step=step,
    )


def _epidemic(problem: Problem, request: Request, state: str) -> dict[str, Any]:
    window = Window(*request.range) if request.range else None
    try:
        survey = Survey(problem, state, window)
    except UndefinedR0 as reason:
        return _without_r0(problem, request, window, reason)
    view = choose_view(survey, window, request.r0_range, request.r0_axis)
    found: dict[str, Any] = strain_fields(survey) | {"r0_range": view.r0_range}
    if survey.continuum:
        found |= outbreak_fields(survey) | outbreak_curves(survey, view.window)
        return survey.fields() | found | {"axis": _axis(view, view.window)}
    landmarks = [problem.value, *(each.parameter for each in survey.thresholds)]
    network, window = _trace(problem, survey.start, landmarks, view.window)
    survey.read_thresholds(network)
    found |= _collect(network, window, survey) | {"axis": _axis(view, window)}
    if found["axis"] == STRAIN:
        found["strain_axis"] = strain_axis(view.survey, found["branches"])
    return survey.fields() | found | {"r0_critical": critical_r0(survey, network)}


def _axis(view: View, window: Window | None) -> str:
    if window is None or not (view.wants_r0 or window.unbounded):
        return "parameter"
    if _r0_is_monotonic(view.survey, window):
        return STRAIN if view.of_strain else options.R0
    if view.wants_r0:
        problem = view.survey.problem
        problem.note(f"R0 both rises and falls with {problem.vary}, so that is on the axis.")
    return "parameter"


def _without_r0(
    problem: Problem, request: Request, window: Window | None, reason: UndefinedR0
) -> dict[str, Any]:
    """With no threshold to start from, every branch comes from the search."""
    if request.r0_range:
        raise InputError(
            f"{reason}. Give a window in the parameter (--vary {request.vary} --range LO HI)"
        )
    totals = find_totals(problem, for_any_value=True)
    if totals.is_outbreak:
        raise InputError(
            f"{reason}. Nothing refills the susceptible either, so there are no branches; "
            "`simulate` shows the outbreak"
        )
    hold_totals(problem, totals.always)
    network, window = _trace(problem, None, [problem.value], window)
    if not network.curves:
        raise reason
    cause = str(reason).split(". ")[0]
    problem.note(f"{cause[0].upper()}{cause[1:]}. The axis is {request.vary}.")
    return _collect(network, window, None)


def _general(problem: Problem, request: Request) -> dict[str, Any]:
    hold_totals(problem, find_totals(problem, for_any_value=True).always)
    window = Window(*request.range) if request.range else None
    size = window.high - window.low if window else abs(problem.value) or 1.0
    values = [
        problem.value + side * _NUDGE * min(size, abs(problem.value) or size) for side in (1, -1)
    ]
    start = first_point(problem, values)
    network, window = _trace(problem, start, [problem.value], window)
    if not network.curves:
        raise NumericsError(
            "found no isolated equilibrium. Tried Newton's method from the initial values and from "
            "starts near them, integrating from them, and a search across the window. Give "
            "[initial] values near an equilibrium; a model that only oscillates, drifts or rests "
            f"on a continuum has none. {_epidemic_hint(problem.model)}".rstrip()
        )
    found = _collect(network, window, None)
    # Far from the window a rate may be negative, and stability there means nothing.
    found["bistable"] = tuple(
        each
        for each in found["bistable"]
        if each.parameter[0] < window.high
        and each.parameter[1] > window.low + 1e-9 * network.reach.floor
    )
    domain, floor = problem.domain, problem.limits.floor
    points = (np.column_stack([*branch.states.values()]) for branch in found["branches"])
    if any(domain.is_negative(each, floor).any() for each in points):
        problem.note(
            f"{amounts_text(problem.model, domain)}. The negative parts of branches are in the "
            "data, but are not drawn and give no special point or bistability; --negative counts "
            "them."
        )
    for i, (low, high) in domain.turns.items():
        problem.note(
            f"The equations repeat in {problem.model.states[i]} every {high - low:.6g}, so one "
            f"turn is shown, from {low:.4g} to {high:.4g}."
        )
    return found | {"amounts": tuple(problem.model.states[i] for i in domain.amounts)}


def _epidemic_hint(model: Model) -> str:
    likely = options.suggestion(model)
    return likely and f"An epidemic is solved even then, if its infected states are named. {likely}"


def _trace(
    problem: Problem, start: np.ndarray | None, landmarks: list[float], window: Window | None
) -> tuple[Network, Window]:
    """With no window, a first pass finds the special points that it should hold."""
    if window is None:
        warnings, track = list(problem.warnings), problem.track
        reach = _grow(problem, start, landmarks, None).reach
        marks, values = track.marks[: track.count], track.points[: track.count, -1]
        shown = np.isin(marks, (Mark.FOLD, Mark.CORNER_FOLD))
        if not problem.epidemic:
            # Special points at the other sign of a rate are seldom what is wanted.
            near = ~np.fromiter(map(reach.is_far, values), bool) & (values * problem.value >= 0)
            negative = problem.domain.is_negative(track.points[: track.count], problem.limits.floor)
            shown = (marks > Mark.EDGE) & near & ~negative
        window = window_holding([*landmarks, *values[shown].tolist()], not problem.epidemic)
        problem.warnings[:] = warnings
    return _grow(problem, start, landmarks, window), window


def _grow(
    problem: Problem, start: np.ndarray | None, landmarks: list[float], window: Window | None
) -> Network:
    ends = [] if window is None else [window.low] if window.unbounded else [window.low, window.high]
    network = Network(problem, Reach.around([*landmarks, *ends], not problem.epidemic), window)
    if start is not None:
        network.grow_from(start)
    search_for_branches(network, window)
    return network


def _collect(network: Network, window: Window, survey: Survey | None) -> dict[str, Any]:
    reproduction = survey.reproduction if survey else None
    harvest = Harvest(network, window, reproduction)
    intervals = []
    for ends in bistable_intervals(network.problem, network.curves, network.reach, window):
        numbers = sorted(map(reproduction.at, ends)) if reproduction else None
        intervals.append(Interval(ends, (numbers[0], numbers[1]) if numbers else None))
    if network.doubts:
        warn_of(network.problem, network.doubts, partial(_matters, network, window, survey))
    if not harvest.branches:
        network.problem.note("No equilibrium was found inside the window.")
    return {
        "window": (window.low, window.high),
        "branches": tuple(harvest.branches),
        "folds": tuple(harvest.folds),
        "hopfs": tuple(sorted(harvest.hopfs, key=lambda point: point.parameter)),
        "branch_points": tuple(sorted(harvest.branch_points, key=lambda point: point.parameter)),
        "bistable": tuple(intervals),
        "extinctions": tuple(sorted(harvest.extinctions, key=lambda point: point.parameter)),
        "outside": tuple(sorted(harvest.outside, key=lambda point: point.parameter)),
    }


def _matters(network: Network, window: Window, survey: Survey | None, doubt: Doubt) -> bool:
    """Beyond the window, only R0^c and a branch on its way from the threshold are at stake."""
    problem, value = network.problem, doubt.x.item(-1)
    if not window.logarithmic and abs(value) < _UNSEEN * (window.high - window.low):
        return False
    if window.holds(value) or survey is None or survey.principal is None:
        return window.holds(value) and not problem.is_negative(doubt.x)
    threshold = survey.principal.parameter
    is_on_the_way = min(threshold, window.low) <= value <= max(threshold, window.high)
    return is_on_the_way or (problem.has_infection(doubt.x) and survey.reproduction.at(value) < 1)


def _r0_is_monotonic(survey: Survey, window: Window) -> bool:
    if survey.reproduction.power_law:
        return True
    track = survey.problem.track
    values = np.unique(track.points[: track.count, -1])
    numbers = survey.reproduction.along(values[window.holds(values)][::4])
    changes = np.diff(numbers[np.isfinite(numbers)])
    return bool(changes.min(initial=0.0) > -1e-9 or changes.max(initial=0.0) < 1e-9)
