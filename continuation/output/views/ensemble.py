"""An ensemble, in words and columns."""

import numpy as np

from continuation.output.summary import Summary, Table, figure, named_columns
from continuation.results.base import Columns
from continuation.results.ensemble import Ensemble, Status

_PARAMETERS_LISTED = 8


def _verdict(result: Ensemble) -> str:
    if result.failed is None:
        finished = int((result.status != Status.PENDING).sum())
        return f"Partial: {finished:,} of {result.samples:,} samples are finished."
    if result.backward_fraction is None and (spread := result.r0_quantiles):
        low, median, high = (figure(spread[key], 3) for key in ("2.5%", "50%", "97.5%"))
        return f"The median R0 is {median}, and 95% of the samples lie from {low} to {high}."
    text = (
        f"The bifurcation is backward in {result.backward_fraction:.1%} of the samples, and "
        f"{result.bistable_fraction:.1%} are bistable."
    )
    if quantiles := result.r0_critical_quantiles:
        low, median, high = (figure(quantiles[key], 3) for key in ("2.5%", "50%", "97.5%"))
        text += (
            f" Where there is an R0^c, its median is {median}, and 95% lie from {low} to {high}."
        )
    else:
        text += " No sample has an endemic state below R0 = 1."
    if result.failed:
        text += f" These figures leave out {result.failed:,} samples that failed."
    return text


def _oscillation(result: Ensemble) -> str:
    if result.oscillating is None or result.failed is None:
        return ""
    if result.oscillating_fraction is None:
        return " Whether the samples oscillate could not be decided."
    unknown = int(np.isnan(result.oscillating).sum())
    doubt = f", not counting {unknown:,} that could not be decided" * bool(unknown)
    return f" At their own values, {result.oscillating_fraction:.1%} can oscillate for ever{doubt}."


def summary(result: Ensemble) -> Summary:
    source = "given draws" if result.seed is None else f"Latin hypercube, seed {result.seed}"
    facts = [("Samples", f"{result.samples:,} ({source})"), ("Varying", result.vary)]
    tables = []
    if result.backward_fraction is not None:
        facts.append(("Failed", f"{result.failed:,}"))
        facts.append(("With an R0^c", f"{result.r0_critical_fraction:.1%}"))
    if quantiles := result.r0_critical_quantiles:
        tables.append(
            Table(["Quantile", *quantiles], [["R0^c", *(figure(q, 4) for q in quantiles.values())]])
        )
    if result.prcc and result.prcc_intervals:
        strongest = sorted(result.prcc.items(), key=lambda item: -abs(item[1]))[:_PARAMETERS_LISTED]
        rows = [
            [name, f"{value:+.3f}", "{:+.3f} to {:+.3f}".format(*result.prcc_intervals[name])]
            for name, value in strongest
        ]
        tables.append(Table(["Strongest parameters", "PRCC with R0^c", "95% interval"], rows))
    return Summary(result.model.name, facts, _verdict(result) + _oscillation(result), tables)


def columns(result: Ensemble) -> Columns:
    own = [(name, getattr(result, name)) for name in ("direction", *result._summaries, "reason")]
    return named_columns(own, result.draws.items())
