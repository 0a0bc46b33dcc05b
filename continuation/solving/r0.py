"""The disease-free branch and R0 on it, whether or not a model is seasonal."""

from continuation.model.model import Model
from continuation.results.threshold import R0Result
from continuation.solving.problem import Problem, pose_any
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.constant import ConstantBranch
from continuation.solving.threshold.outbreaks import OutbreakRunner
from continuation.solving.threshold.result import threshold_fields
from continuation.solving.window import Window
from continuation.structure.infectious import default_state


def dfe_branch_of(problem: Problem, state: str, window: Window | None = None) -> DiseaseFreeBranch:
    if problem.forcing is None:
        return ConstantBranch(problem, state, window)
    # Imported here, so that no other model loads what only seasons need.
    from continuation.solving.seasons.branch import SeasonalBranch

    return SeasonalBranch(problem, state, window)


def threshold_only(model: Model, vary: str | None = None) -> R0Result:
    """Return R0 and its threshold, without the numbers that take a search or a time course."""
    with pose_any(model, vary or model.r0_parameter) as problem:
        dfe_branch = dfe_branch_of(problem, default_state(problem.model))
        return R0Result(**threshold_fields(model, dfe_branch))


def one_outbreak(model: Model, state: str) -> tuple[Model, float]:
    """Return the model with its first cases, and about how long they can be seen in a figure."""
    with pose_any(model) as problem:
        return OutbreakRunner(ConstantBranch(problem, state)).visible_run()
