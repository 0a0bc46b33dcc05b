"""Choose a diagram's window, and whether R0 or the parameter is on its axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.errors import abridged
from continuation.options.names import R0_AXIS
from continuation.options.numbers import default_r0_range
from continuation.results.diagram import STRAIN, Branch, StrainAxis
from continuation.results.orbits import CycleBranch
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.r0_window import why_no_threshold, window_for_r0
from continuation.solving.window import Window


@dataclass(frozen=True)
class View:
    """`dfe_branch` has the R0 that is on the axis, which may be one strain's."""

    dfe_branch: DiseaseFreeBranch
    window: Window | None
    r0_range: tuple[float, float] | None = None
    wants_r0: bool = False
    of_strain: bool = False


def choose_view(
    dfe_branch: DiseaseFreeBranch,
    window: Window | None,
    r0_range: tuple[float, float] | None,
    r0_axis: bool,
) -> View:
    """Choose the window, and the R0 that is on the axis.

    Where R0 cannot be the axis, the varied strain's own R0 is, or else the parameter.
    """
    if not (r0_axis or r0_range):
        return View(dfe_branch, window)
    problem, strain = dfe_branch.problem, None
    if r0_axis and dfe_branch.principal is None:
        strain = dfe_branch.of_varied_strain()
        if strain and strain.principal:
            problem.note(
                Code.AXIS,
                f"Another strain holds R0 above 1 at every {problem.vary}, so the axis is the own "
                f"R0 of the strain in {abridged(strain.principal.infected)}.",
            )
        elif r0_range is None:
            problem.note(
                Code.AXIS, f"{why_no_threshold(dfe_branch)}, so {problem.vary} is on the axis."
            )
            return View(dfe_branch, None)
    shown = strain or dfe_branch
    r0_range = r0_range or default_r0_range(shown.reproduction.number)
    return View(shown, window_for_r0(shown, *r0_range), r0_range, r0_axis, strain is not None)


def axis_of(view: View, window: Window | None) -> str:
    if window is None or not (view.wants_r0 or window.unbounded):
        return "parameter"
    if _r0_is_monotonic(view.dfe_branch, window):
        return STRAIN if view.of_strain else R0_AXIS
    if view.wants_r0:
        problem = view.dfe_branch.problem
        problem.note(
            Code.AXIS, f"R0 both rises and falls with {problem.vary}, so that is on the axis."
        )
    return "parameter"


def _r0_is_monotonic(dfe_branch: DiseaseFreeBranch, window: Window) -> bool:
    if dfe_branch.reproduction.power_law:
        return True
    values = dfe_branch.sampled_values
    numbers = dfe_branch.reproduction.along(values[window.holds(values)][:: 1 + len(values) // 100])
    changes = np.diff(numbers[np.isfinite(numbers)])
    return bool(
        changes.min(initial=0.0) > -tolerances.UNCHANGED
        or changes.max(initial=0.0) < tolerances.UNCHANGED
    )


def strain_axis(
    dfe_branch: DiseaseFreeBranch, branches: Sequence[Branch | CycleBranch]
) -> StrainAxis:
    """Return the axis of one strain's own R0, given that strain's `dfe_branch`."""
    assert dfe_branch.principal is not None
    own = [dfe_branch.principal.parameter, dfe_branch.problem.value]
    values = np.unique(np.concatenate([own, *(branch.parameter for branch in branches)]))
    return StrainAxis(
        infected=dfe_branch.principal.infected,
        own=dfe_branch.reproduction.number,
        parameter=values,
        r0=dfe_branch.reproduction.along(values),
    )
