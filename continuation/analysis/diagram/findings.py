"""What the traced branches show inside the window, and a warning for what may be missing."""

from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

from continuation import tolerances
from continuation.analysis.diagram.bistability import overlaps, stable_stretches
from continuation.analysis.diagram.cropping import cropped_branches
from continuation.analysis.diagram.request import Request
from continuation.analysis.diagram.special_points import SpecialPoints
from continuation.diagnostics import Code
from continuation.results.diagram import (
    Branch,
    BranchPoint,
    Diagram,
    Extinction,
    Fold,
    Hopf,
    Interval,
    OutsidePoint,
)
from continuation.results.orbits import CycleBranch, CyclePoint, Homoclinic
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.branches.doubts import Doubt, warn_of
from continuation.solving.problem import Problem
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.window import Window

if TYPE_CHECKING:
    from continuation.analysis.diagram.orbits import OrbitFindings


@dataclass(frozen=True)
class DiagramFindings:
    """This holds the fields of a `Diagram` that come from its branches."""

    window: tuple[float, float]
    bistable: tuple[Interval, ...]
    outside: tuple[OutsidePoint, ...]
    multistable: tuple[Interval, ...]
    cycles_followed: bool
    search: str | None = None
    branches: tuple[Branch, ...] = ()
    folds: tuple[Fold, ...] = ()
    hopfs: tuple[Hopf, ...] = ()
    branch_points: tuple[BranchPoint, ...] = ()
    extinctions: tuple[Extinction, ...] = ()
    cycle_branches: tuple[CycleBranch, ...] = ()
    cycle_folds: tuple[CyclePoint, ...] = ()
    period_doublings: tuple[CyclePoint, ...] = ()
    tori: tuple[CyclePoint, ...] = ()
    cycle_branch_points: tuple[CyclePoint, ...] = ()
    homoclinics: tuple[Homoclinic, ...] = ()

    def without_r0(self, problem: Problem, request: Request, state: str) -> Diagram:
        return Diagram(
            model=request.model,
            vary=request.vary,
            state=state,
            max_step=request.max_step,
            **vars(self),
            **problem.remarks(),
        )


def findings(
    branch_set: BranchSet, window: Window, dfe_branch: DiseaseFreeBranch | None, request: Request
) -> DiagramFindings:
    problem, reproduction = branch_set.problem, dfe_branch.reproduction if dfe_branch else None
    # The special points come first, since refining them moves points of the branches.
    points = SpecialPoints(branch_set, window, reproduction)
    branches = cropped_branches(branch_set, window, reproduction)
    stable = [s for curve in branch_set.curves for s in stable_stretches(problem, curve, window)]
    bistable = overlaps(stable, branch_set.reach, window, reproduction)
    if branch_set.doubts:
        warn_of(problem, branch_set.doubts, partial(_matters, branch_set, window, dfe_branch))
    if not branches:
        problem.note(Code.NO_EQUILIBRIUM, "No equilibrium was found inside the window.")
    place = attrgetter("parameter")
    found = DiagramFindings(
        window=(window.low, window.high),
        search=branch_set.search,
        branches=branches,
        folds=tuple(points.folds),
        hopfs=tuple(sorted(points.hopfs, key=place)),
        branch_points=tuple(sorted(points.branch_points, key=place)),
        bistable=bistable,
        extinctions=tuple(sorted(points.extinctions, key=place)),
        outside=tuple(sorted(points.outside, key=place)),
        multistable=bistable,
        cycles_followed=request.cycles or not points.hopf_rows,
    )
    has_hopf = bool(points.hopf_rows)
    may_run = request.cycles and request.runs and _needs_a_run(problem, window, stable, has_hopf)
    if not ((request.cycles and points.hopf_rows) or may_run):
        return found
    # Imported here, so that a model with no Hopf point does not even load the collocation.
    from continuation.analysis.diagram.orbits import (
        OrbitFindings,
        add_families_of_runs,
        hopf_families,
        warn_if_nothing_attracts,
    )

    families = hopf_families(problem, window, points.hopf_rows)
    if may_run:
        add_families_of_runs(problem, families)
        if problem.delays and not _holds(stable, problem.value):
            warn_if_nothing_attracts(problem, families)
    orbits = OrbitFindings(problem, window, reproduction, families)
    shared = overlaps([*stable, *orbits.stable_stretches()], branch_set.reach, window, reproduction)
    return replace(with_orbits(found, orbits), multistable=shared)


def _needs_a_run(
    problem: Problem, window: Window, stable: list[tuple[float, float]], has_hopf: bool
) -> bool:
    """Return whether an orbit that touches no Hopf point is likely.

    It is if no equilibrium is stable, if the initial values may be meant to lie on one, or if a
    delay causes any oscillation at all.
    """
    if not window.holds(problem.value) or problem.phase_dimension < 2:
        return False
    is_pointed_at = not problem.epidemic and problem.initial[:-1].any()
    return bool(is_pointed_at or (problem.delays and has_hopf)) or not _holds(stable, problem.value)


def _holds(stretches: list[tuple[float, float]], value: float) -> bool:
    return any(low <= value <= high for low, high in stretches)


def with_orbits(found: DiagramFindings, orbits: "OrbitFindings") -> DiagramFindings:
    return replace(
        found,
        cycle_branches=tuple(orbits.branches),
        cycle_folds=orbits.folds,
        period_doublings=orbits.doublings,
        tori=orbits.tori,
        cycle_branch_points=orbits.crossings,
        homoclinics=tuple(sorted(orbits.homoclinics, key=attrgetter("parameter"))),
    )


def _matters(
    branch_set: BranchSet, window: Window, dfe_branch: DiseaseFreeBranch | None, doubt: Doubt
) -> bool:
    """Return whether a doubt is worth a warning.

    Beyond the window, only R0^c and a branch on its way from the threshold are at stake.
    """
    problem, value = branch_set.problem, doubt.x.item(-1)
    if not window.logarithmic and abs(value) < tolerances.BESIDE_ZERO_RATE * (
        window.high - window.low
    ):
        return False
    if window.holds(value) or dfe_branch is None or dfe_branch.principal is None:
        return window.holds(value) and not problem.is_negative(doubt.x)
    threshold = dfe_branch.principal.parameter
    is_on_the_way = min(threshold, window.low) <= value <= max(threshold, window.high)
    return is_on_the_way or (
        problem.has_infection(doubt.x)
        and tolerances.R0_UNDERFLOWING <= dfe_branch.reproduction.at(value) < 1
    )
