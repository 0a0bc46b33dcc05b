"""A seasonal model's diagram, whose branches are all families of periodic solutions."""

import math

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.analysis.diagram.axes import choose_view
from continuation.analysis.diagram.bistability import overlaps
from continuation.analysis.diagram.critical_r0 import seasonal_critical_r0
from continuation.analysis.diagram.epidemic import diagram_with_r0, no_r0_note, outbreak_diagram
from continuation.analysis.diagram.findings import DiagramFindings, with_orbits
from continuation.analysis.diagram.orbits import OrbitFindings
from continuation.analysis.diagram.periodic_families import (
    disease_free_family,
    disease_free_stretches,
    trace_families,
)
from continuation.analysis.diagram.request import Request
from continuation.analysis.diagram.tracing import trace_branches
from continuation.diagnostics import Code
from continuation.equations import graph
from continuation.errors import EpifoldError, InputError, UndefinedR0
from continuation.results.diagram import Diagram, OutsidePoint
from continuation.solving.conservation import find_totals, hold_totals
from continuation.solving.orbits.special import DOUBLING, FOLD, TORUS
from continuation.solving.problem import Problem
from continuation.solving.search.first_point import first_point
from continuation.solving.seasons.branch import SeasonalBranch
from continuation.solving.seasons.families import ForcedFamilies
from continuation.solving.seasons.solutions import forcing_of, require_totals_kept
from continuation.solving.window import Window
from continuation.structure.periodic.seasons import season_of

_KINDS = {FOLD: "fold", DOUBLING: "period doubling", TORUS: "torus bifurcation"}
_SUBHARMONICS = (
    "Subharmonics that no period doubling leads to, such as a cycle of three periods, are not in "
    "the diagram. `cycles` looks for them at one set of values."
)


def seasonal_diagram(problem: Problem, request: Request, state: str) -> Diagram:
    try:
        dfe_branch = SeasonalBranch(problem, state, request.window) if problem.epidemic else None
    except UndefinedR0 as reason:
        if request.r0_range or problem.reduction.reading.is_outbreak:
            raise
        dfe_branch = None
        problem.report(no_r0_note(reason, request.vary))
    if dfe_branch is None:
        hold_totals(problem, find_totals(problem, for_any_value=True).always)
        require_totals_kept(problem, without_infection=False)
        return _findings(problem, request, None, request.window)[0].without_r0(
            problem, request, state
        )
    view = choose_view(dfe_branch, request.window, request.r0_range, request.r0_axis)
    if dfe_branch.continuum:
        return outbreak_diagram(dfe_branch, request, view)
    found, families = _findings(problem, request, dfe_branch, view.window)
    critical = seasonal_critical_r0(dfe_branch, families.found)
    return diagram_with_r0(dfe_branch, request, view, found, critical)


def _findings(
    problem: Problem, request: Request, dfe_branch: SeasonalBranch | None, window: Window | None
) -> tuple[DiagramFindings, ForcedFamilies]:
    """Trace the families of a seasonal model, and gather what they show.

    The mean rates' equilibria give the window if there is none, and seeds for the families.
    """
    _require_steady_seasons(problem)
    thresholds = dfe_branch.thresholds if dfe_branch else []
    start = dfe_branch.start if dfe_branch else None
    if not problem.epidemic:
        start = first_point(problem, [problem.value])
    key_values = dfe_branch.key_values if dfe_branch else [problem.value]
    with problem.without_warnings():
        means, window = trace_branches(problem, request, start, key_values, window)
    families = trace_families(means, window, dfe_branch, request.cycles)
    reproduction = dfe_branch.reproduction if dfe_branch else None
    first = disease_free_family(dfe_branch, window) if dfe_branch else []
    orbits = OrbitFindings(problem, window, reproduction, families, first)
    stable = [
        *orbits.stable_stretches(),
        *(disease_free_stretches(dfe_branch, window) if dfe_branch else ()),
    ]
    shared = overlaps(stable, means.reach, window, reproduction)
    if not orbits.branches:
        problem.warn(
            Code.NO_ORBIT,
            "No periodic solution was found inside the window; `simulate` shows the runs.",
        )
    if any(each.kind != "disease_free" for each in orbits.branches):
        problem.note(Code.ORBITS_NOT_FOLLOWED, _SUBHARMONICS)
    places = [("threshold", each.parameter) for each in thresholds] + [
        (_KINDS[each.kind], family.parameter.item(each.row))
        for family in families.found
        for each in family.special
        if each.kind in _KINDS
    ]
    found = DiagramFindings(
        window=(window.low, window.high),
        bistable=shared,
        multistable=shared,
        search=means.search,
        cycles_followed=not families.left_subharmonics,
        outside=tuple(
            OutsidePoint(
                kind=kind, parameter=value, r0=reproduction.at(value) if reproduction else None
            )
            for kind, value in sorted(places, key=lambda each: each[1])
            if not (window.holds(value) or (reproduction and math.isnan(reproduction.at(value))))
        ),
    )
    return with_orbits(found, orbits), families


def _require_steady_seasons(problem: Problem) -> None:
    """Refuse a parameter that changes the period or moves a jump.

    One mesh of phases must serve the whole family.
    """
    forcing, name = forcing_of(problem), str(problem.vary)
    own, index = forcing.season, problem.vector_field.parameters[name]
    if index not in forcing.waves.shaping:
        return
    try:
        other = season_of(
            forcing.model.with_parameters(**{name: 1.0001234 * problem.value or 1e-4}), [name]
        )
    except EpifoldError:
        other = None
    if other is None or other.formula is not own.formula:
        raise InputError(
            f"vary: at other values of {name} the equations do not repeat with one period",
            advice="Write every frequency, and `period`, in terms of one parameter; or vary "
            "another",
            code=Code.NOT_PERIODIC,
        )
    jumps = [node for node in graph.ordered(own.active) if node.op in graph.JUMPS]
    ours, theirs = own.mesh.breaks, other.mesh.breaks
    has_moved = len(ours) != len(theirs) or np.abs(ours - theirs).max() > tolerances.UNCHANGED
    if has_moved and index in graph.inputs_used(jumps, graph.PARAMETER):
        raise InputError(
            f"vary: {name} moves a jump within the period, which a diagram cannot follow",
            advice=f"{option('r0_curve')} with {option('vary', name)} gives R0, and `cycles` the "
            "solutions at one value; or write the jump as a steep tanh",
            code=Code.NOT_PERIODIC,
        )
