"""Made-up values for a model that has none. The algebra needs them only to choose a case."""

import random
import re
from collections.abc import Collection, Mapping
from contextlib import suppress

from continuation import tolerances
from continuation.diagnostics import Code, Diagnostic, note
from continuation.errors import EpifoldError
from continuation.model.model import Model, rebuilt
from continuation.solving.algebra.tasks import has_onset
from continuation.solving.sampling.r0_samples import held_totals

# The size of a closed population that the equations do not name.
GENERAL_SIZE = "N_total"
SIZE = re.compile(r"N(?:_?(?![0o]$|star$|total$)([^\W_]+))?(?:_?(?:0|o|star|total))?")
_TRIES = 8


def drawn(names: Collection[str], seed: int = 0) -> dict[str, float]:
    """Return values that differ, and that are so small that three shares sum to less than 1."""
    draws = random.Random(seed).sample(range(100, 330 + len(names)), len(names))
    return {
        name: k * 10.0 if SIZE.fullmatch(name) else k / 1000
        for name, k in zip(names, draws, strict=True)
    }


def with_stand_ins(model: Model, names: Collection[str]) -> Model:
    """Return the model with values for `names`: if they can be found, such as give a threshold."""
    tries = [model.with_parameters(**drawn(names, seed)) for seed in range(_TRIES if names else 1)]
    return next((m for m in tries if has_onset(populated(m), m.r0_parameter)), tries[0])


def populated(model: Model) -> Model:
    """Return the model with initial values, if it has none and its population is closed."""
    return model if any(model.initial.values()) else with_population(model)


def made_up_note(model: Model, names: Collection[str]) -> tuple[Diagnostic, ...]:
    values = ", ".join(f"{k} = {v:g}" for k, v in model.parameters.items() if k in names)
    text = f"Some parameters have no value. Examples start from these, which are made up: {values}."
    return (note(Code.MADE_UP_VALUES, text),) if values else ()


def with_population(model: Model, size: str | None = None) -> Model:
    """Return the model with each conserved total at `size`, or else at a parameter of its own."""
    with suppress(EpifoldError):
        states = [x for x in model.states if x not in model.infected]
        sizes: dict[str, str] = {}
        for weights in held_totals(model):
            held = (
                x
                for x, w in zip(model.states, weights, strict=False)
                if abs(w) > tolerances.ZERO_FACTOR
            )
            if state := next((x for x in held if x in states and x not in sizes), None):
                sizes[state] = size or size_of(state, model.parameters, sizes.values())
        if sizes:
            model = with_parameters(model, [k for k in sizes.values() if k != "1"])
            values = {x: model.parameters.get(k, 1.0) for x, k in sizes.items()}
            return model.with_initial(**dict.fromkeys(model.states, 0.0) | values)
    return model


def size_of(state: str, parameters: Mapping[str, float], taken: Collection[str]) -> str:
    """Return the parameter that is the size of a state's population, or a new name for it."""
    sizes = {k: match[1] for k in parameters if k not in taken and (match := SIZE.fullmatch(k))}
    own = [k for k, index in sizes.items() if index and state.endswith(index)]
    new = f"N_{state}" if taken else GENERAL_SIZE
    return next(iter(own or [k for k, index in sizes.items() if not index]), new)


def with_parameters(model: Model, names: Collection[str]) -> Model:
    """Return the model with each of the names as a parameter, and no longer as a definition."""
    if not (new := [name for name in names if name not in model.parameters]):
        return model
    keys = model.to_dict()
    keys["definitions"] = {k: text for k, text in model.definitions.items() if k not in new}
    keys["parameters"] = keys.get("parameters", {}) | drawn(new, len(model.parameters))
    return rebuilt(model, keys)
