"""What the disease-free branch says, as the fields of an `R0Result`."""

from typing import Any

from continuation.model.model import Model
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.outbreaks import own_outbreak


def threshold_fields(model: Model, dfe_branch: DiseaseFreeBranch) -> dict[str, Any]:
    """Return R0 and its threshold, without the numbers that take a search or a time course."""
    principal, problem, x = dfe_branch.principal, dfe_branch.problem, dfe_branch.disease_free
    return dict(
        model=model,
        vary=problem.vary,
        state=dfe_branch.state,
        growth_rate=problem.reduction.growth_rate(x.tolist(), problem.values),
        disease_free_states=dfe_branch.alternatives(),
        r0=dfe_branch.reproduction.number,
        disease_free=problem.state_of(x),
        new_infections=dict(dfe_branch.next_generation.decomposition.text),
        thresholds=tuple(dfe_branch.thresholds),
        threshold=principal.parameter if principal else None,
        direction=principal.direction if principal else None,
        a=principal.a if principal else None,
        b=principal.b if principal else None,
        **problem.remarks(),
    )


def r0_fields(model: Model, dfe_branch: DiseaseFreeBranch) -> dict[str, Any]:
    """Return the threshold, with each strain's numbers, an outbreak's or the seasons'."""
    outbreak = vars(own_outbreak(dfe_branch)) if dfe_branch.continuum else {}
    return threshold_fields(model, dfe_branch) | outbreak | dfe_branch.own_fields()
