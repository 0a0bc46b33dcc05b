"""What an ensemble's summaries say, taken together."""

from dataclasses import replace

import numpy as np

from continuation.errors import NumericsError, UndefinedR0
from continuation.results.ensemble import REASONS, Ensemble, Status
from continuation.results.sensitivity import Failure
from continuation.solving.sampling.statistics import prcc_fields, quantiles


def with_statistics(result: Ensemble) -> Ensemble:
    """Fractions are of the samples that did not fail; R0^c's statistics, of those that have one."""
    done = result.status == Status.DONE
    counts = {reason: int((result.status == status).sum()) for status, reason in REASONS.items()}
    failures = sorted(
        (Failure(*each) for each in counts.items() if each[1]), key=lambda f: -f.count
    )
    if np.isnan(result.r0).all():
        raise (UndefinedR0 if failures[0].reason == REASONS[Status.NO_R0] else NumericsError)(
            f"all {result.samples:,} samples failed, mostly because {failures[0].reason}; try "
            "`diagram` on one sample, or `sensitivity --of STATE --samples N` for a state's spread"
        )
    failed, critical = int((~done).sum()), result.r0_critical
    result = replace(
        result, failed=failed, failures=tuple(failures), r0_quantiles=quantiles(result.r0)
    )
    if result.oscillating is not None and (known := np.isfinite(result.oscillating)).any():
        result = replace(result, oscillating_fraction=float(result.oscillating[known].mean()))
    if not done.any():
        note = f"No sample has a bifurcation at R0 = 1, as {failures[0].reason}. Each keeps its R0."
        return replace(result, notes=(*result.notes, note), warnings=())
    varying = {name: column for name, column in result.draws.items() if np.ptp(column) > 0}
    if varying:
        inputs = np.column_stack(list(varying.values()))
        result = replace(result, **prcc_fields(list(varying), inputs, critical))
    return replace(
        result,
        backward_fraction=float((result.a[done] > 0).mean()),
        bistable_fraction=float(result.bistable[done].mean()),
        r0_critical_fraction=float(np.isfinite(critical[done]).mean()),
        r0_critical_quantiles=quantiles(critical) if np.isfinite(critical).any() else None,
        warnings=tuple(f"{each.count:,} samples failed: {each.reason}." for each in failures),
    )
