"""R0, its threshold and the direction there, as numbers and on request in closed form."""

from continuation.diagnostics import Code
from continuation.errors import NoDiseaseFreeState, UndefinedR0
from continuation.model.model import Model
from continuation.options.names import parameter_name, require_epidemic, resting_state
from continuation.options.numbers import seconds_of
from continuation.results.threshold import R0Result
from continuation.solving.problem import pose_any, solvable
from continuation.solving.r0 import dfe_branch_of
from continuation.solving.threshold.result import r0_fields

DEFAULT_TIME_LIMIT = 20.0


def r0(
    model: Model,
    vary: str | None = None,
    *,
    state: str | None = None,
    formula: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> R0Result:
    """Return R0 at the model's values, and the threshold and its direction in the parameter `vary`.

    `vary` is the model's transmission parameter by default. The coefficients a and b are scaled so
    that the right null vector is 1 in `state`. With `formula`, there are `time_limit` seconds to
    find closed forms, and those that agree with the numbers are kept.
    """
    model = solvable(model)
    require_epidemic(model)
    name = model.r0_parameter if vary is None else parameter_name(model, vary)
    seconds = seconds_of(time_limit)
    with pose_any(model, name) as problem:
        shown = resting_state(problem.model, state)
        try:
            dfe_branch = dfe_branch_of(problem, shown)
        except NoDiseaseFreeState:
            raise
        except UndefinedR0 as reason:
            problem.note(reason.code, f"{reason}.")
            return R0Result(model=model, vary=name, state=shown, **problem.remarks())
        if formula and problem.forcing:
            problem.note(
                Code.NO_CLOSED_FORM,
                "A seasonal R0 is found numerically, and is given no closed form.",
            )
        result = R0Result(**r0_fields(model, dfe_branch))
        if formula and not problem.forcing:
            from continuation.analysis.r0.formulas import with_closed_forms

            return with_closed_forms(result, dfe_branch, seconds)
        return result
