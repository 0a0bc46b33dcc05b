"""R0 against a parameter, in words and columns."""

from typing import Any

import numpy as np

from continuation.output.summary import Summary, figure, named_columns
from continuation.results.base import Columns
from continuation.results.sensitivity import R0Curve


def summary(result: R0Curve) -> Summary:
    low, high = map(figure, result.window)
    least, most = figure(np.nanmin(result.r0)), figure(np.nanmax(result.r0))
    own = f"{result.vary} = {figure(result.model.parameters[result.vary])}"
    extent = f"stays at {least}" if least == most else f"lies between {least} and {most}"
    verdict = f"For {result.vary} from {low} to {high}, R0 {extent}."
    if result.thresholds:
        verdict += f" It is 1 at {result.vary} = {' and '.join(map(figure, result.thresholds))}."
    return Summary(result.model.name, [(f"R0 at {own}", figure(result.own_r0))], verdict)


def columns(result: R0Curve) -> Columns:
    table = named_columns([("r0", result.r0)], [(result.vary, result.parameter)])
    return dict(reversed(table.items()))


def json_extras(result: R0Curve) -> dict[str, Any]:
    return {"parameter": result.parameter, "r0": result.r0}
