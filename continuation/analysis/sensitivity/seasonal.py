"""Elasticities of a seasonal R0 and R0^c, by differences, since a parameter may move a jump."""

from collections.abc import Callable

import numpy as np

from continuation.analysis.sensitivity.elasticities import TIE, TIED, Elasticities
from continuation.analysis.sensitivity.quantities import critical_diagram
from continuation.errors import EpifoldError, InputError, NumericsError
from continuation.model.model import Model
from continuation.solving.seasons.disease_free import periodic_state
from continuation.solving.seasons.sweep import slope_at, strain_numbers, strains_in

_DIGITS = 6
# A quantity that changes by more than this share, for 0.2% in a parameter, has jumped.
_JUMP = 0.2


def of_seasonal_r0(model: Model) -> Elasticities:
    with periodic_state(model) as state:
        numbers, problem = np.array(strain_numbers(state)), state.problem
    if np.count_nonzero(numbers >= (1 - TIE) * numbers.max()) > 1:
        raise NumericsError(TIED)
    cycle = strains_in(problem)[int(numbers.argmax())].cycle

    def measure(changed: Model) -> float:
        with periodic_state(changed) as other:
            return other.number(cycle)

    return _by_differences(model, measure, numbers.max(), (*problem.notes,), (*problem.warnings,))


def of_seasonal_critical_r0(model: Model, vary: str) -> Elasticities:
    found, critical = critical_diagram(model, vary)
    return _by_differences(
        model, lambda m: critical_diagram(m, vary)[1], critical, (), found.warnings
    )


def _by_differences(
    model: Model,
    measure: Callable[[Model], float],
    own: float,
    notes: tuple[str, ...],
    warnings: tuple[str, ...],
) -> Elasticities:
    if not own:
        raise InputError("it is 0 at these values, so it has no elasticities; set other values")

    def elasticity(name: str, value: float) -> float:
        def share(other: float) -> float:
            try:
                result = measure(model.with_parameters(**{name: other})) / own
            except EpifoldError:
                return np.nan
            return result if abs(result - 1) < _JUMP else np.nan

        return value * slope_at(share, value, abs(value)) if value else 0.0

    indices = np.round([elasticity(*each) for each in model.parameters.items()], _DIGITS) + 0.0
    notes += (f"The model is seasonal, so these are found by differences, to {_DIGITS} decimals.",)
    if missing := [n for n, each in zip(model.parameters, indices, strict=True) if np.isnan(each)]:
        notes += (
            f"No elasticity is given for {', '.join(missing)}: a change in one of these alone "
            "breaks the period, or alters what the model conserves.",
        )
    return Elasticities(float(own), indices, notes, warnings)
