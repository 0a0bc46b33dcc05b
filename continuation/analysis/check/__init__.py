"""Look for slips in a model's equations, without solving them."""

from continuation.model.model import Model
from continuation.results.check import Check, Unbalanced
from continuation.solving import options
from continuation.solving.problem import require_model
from continuation.structure.reduction import reading_of
from continuation.structure.seasons import season_of


def check(model: Model) -> Check:
    """The transfers that leave one state and reach none, or that arrive from nowhere.

    A dropped term or a wrong sign makes them. Births, deaths, shedding and predation do not.
    """
    require_model(model)
    season_of(model)  # A stated period is checked here.
    if not model.infected:
        note = "Only an epidemic's terms can be checked: name its states with --infected A,B."
        return Check(
            model=model, unbalanced=(), notes=(f"{note} {options.suggestion(model)}".strip(),)
        )
    reading = reading_of(model)
    found = tuple(Unbalanced(state=state, term=term) for state, term in reading.unbalanced)
    if not found:
        reading.require_carriers_listed()
    return Check(model=model, unbalanced=found)
