"""What the disease-free branch says, as an `R0Result`."""

from dataclasses import replace

from continuation.model.model import Model
from continuation.results.threshold import R0Result
from continuation.solving.threshold.free_branch import DiseaseFreeBranch
from continuation.solving.threshold.outbreaks import own_outbreak
from continuation.solving.threshold.strains import strains_of


def threshold_result(model: Model, free_branch: DiseaseFreeBranch) -> R0Result:
    """Without the numbers that take a search or a time course."""
    principal, problem, x = free_branch.principal, free_branch.problem, free_branch.disease_free
    return R0Result(
        model=model,
        vary=problem.vary,
        state=free_branch.state,
        growth_rate=problem.reduction.growth_rate(x.tolist(), problem.values),
        disease_free_states=free_branch.alternatives(),
        r0=free_branch.reproduction.number,
        disease_free=problem.state_of(x),
        new_infections=dict(free_branch.reproduction.decomposition.text),
        thresholds=tuple(free_branch.thresholds),
        threshold=principal.parameter if principal else None,
        direction=principal.direction if principal else None,
        a=principal.a if principal else None,
        b=principal.b if principal else None,
        **problem.remarks(),
    )


def full_result(model: Model, free_branch: DiseaseFreeBranch) -> R0Result:
    """With each strain's numbers, or an outbreak's."""
    strains, outbreak = strains_of(free_branch), own_outbreak(free_branch)
    result = threshold_result(model, free_branch)
    if strains or free_branch.continuum:
        result = replace(result, strains=strains, **vars(outbreak))
    return free_branch.with_seasons(result)
