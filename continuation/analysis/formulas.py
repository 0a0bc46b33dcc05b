"""Ask a child process for closed forms, and keep those that agree with the numbers."""

import json
import subprocess
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from continuation.analysis.algebra_task import AlgebraTask
from continuation.analysis.child import child
from continuation.analysis.implicit import replaced_rows
from continuation.analysis.outcomes import with_values
from continuation.analysis.problem import pose
from continuation.analysis.r0_samples import held_totals, same_totals
from continuation.analysis.strains import own_r0
from continuation.analysis.threshold import Survey
from continuation.errors import EpifoldError
from continuation.model import graph
from continuation.model.model import Model
from continuation.model.parser import parse
from continuation.model.sizes import magnitudes
from continuation.model.structure import TRANSMISSION_SCALE
from continuation.model.symbols import latex_name
from continuation.results.threshold import ClosedForm, Strain
from continuation.structure.strains import StrainStates

_AGREEMENT = 1e-7
# The second check moves every parameter by up to this share: enough to expose a coincidence.
_NUDGE = 1e-3
_TITLES = {
    "disease_free": "the disease-free state",
    "r0": "R0",
    "strain": "the strains' own R0",
    "threshold": "the threshold",
}


def formula_fields(
    survey: Survey, strains: tuple[Strain, ...] | None, seconds: float
) -> dict[str, Any]:
    """The fields of an `R0Result` that hold closed forms. What is missing gets a warning."""
    problem, numbers = survey.problem, _numbers(survey)
    forms, why_not = _derive(_task(survey, seconds))
    references = [numbers, *_nearby(survey)]
    wrong = {form.quantity for form in forms if not all(agrees(form, each) for each in references)}
    kept = tuple(form for form in forms if form.quantity not in wrong)
    derived = {form.quantity for form in forms}
    wanted = [key for key in (*_TITLES, "a", "b") if numbers[key] is not None]
    for keys, why in (
        ([key for key in wanted if key not in derived], why_not),
        ([key for key in wanted if key in wrong], "what SymPy found fails the numerical check"),
    ):
        if keys:
            names = ", ".join(_TITLES.get(key, key) for key in keys)
            problem.warn(f"No closed form for {names}: {why}. The numbers stand.")
    if kept and len(problem.system.corners):
        problem.note(
            "The closed forms use the pieces of abs, min and max that hold at these values."
        )
    if any(form.quantity in ("a", "b") and problem.vary in parse(form.text).names for form in kept):
        problem.note(f"In the closed forms of a and b, {problem.vary} is at its threshold.")
    if kept and len(references) == 1:
        problem.note("The closed forms are checked at the model's own values only.")
    own = next((form for form in kept if form.quantity == "r0"), None)
    found = {"formula": own and own.text, "latex": own and own.latex, "closed_forms": kept}
    of_strains = [form for form in kept if form.quantity == "strain"]
    if strains and of_strains:
        pairs = zip(strains, of_strains, strict=True)
        strains = tuple(replace(each, formula=form.text, latex=form.latex) for each, form in pairs)
    return found | {"strains": strains}


def _strains(survey: Survey) -> dict[str, StrainStates]:
    strains, names = survey.problem.reduction.strains, survey.problem.model.states
    named = {f"R0 of {', '.join(names[i] for i in each.states)}": each for each in strains}
    return named if len(named) > 1 else {}


def _numbers(survey: Survey) -> dict[str, Any]:
    strains = {name: own_r0(survey, each) for name, each in _strains(survey).items()}
    return survey.fields() | {"model": survey.problem.model, "strain": strains or None}


def _unit_factor(model: Model) -> str | None:
    is_one = isinstance(model.transmission, tuple) and model.parameters[TRANSMISSION_SCALE] == 1.0
    return TRANSMISSION_SCALE if is_one else None


def _task(survey: Survey, seconds: float) -> AlgebraTask:
    problem, model, principal = survey.problem, survey.problem.model, survey.principal
    new_infections = [new for new, _ in survey.reproduction.decomposition.splits]
    coefficients = held_totals(model)
    totals = np.column_stack([coefficients, coefficients @ problem.initial[:-1]])
    rows = replaced_rows(coefficients * survey.disease_free[:-1])
    invaders = principal.infected if principal and principal.a is not None else ()
    return AlgebraTask(
        listing=graph.listing([*problem.structure.rates, *new_infections]),
        states=list(model.states),
        parameters=list(model.parameters),
        latex={name: _latex(model, name) for name in (*model.states, *model.parameters)},
        values=list(model.parameters.values()),
        disease_free=survey.disease_free[:-1].tolist(),
        r0=survey.reproduction.number,
        infected=problem.infected.tolist(),
        strains={name: list(each.cycle) for name, each in _strains(survey).items()},
        unit_factor=_unit_factor(model),
        totals={model.states[i]: total.tolist() for i, total in zip(rows, totals, strict=True)},
        vary=problem.vary,
        threshold=principal.parameter if principal else None,
        invaders=[problem.structure.states[name] for name in invaders],
        unit=problem.structure.states[survey.state],
        seconds=seconds,
    )


def _latex(model: Model, name: str) -> str:
    detail = model.parameter_details.get(name)
    return (detail.label.strip().strip("$") if detail else "") or latex_name(name)


def _derive(task: AlgebraTask) -> tuple[list[ClosedForm], str]:
    """The forms that were finished, and why there are no more."""
    why = "SymPy found none"
    try:
        done = subprocess.run(
            **child("continuation.analysis.symbolic"),
            input=json.dumps(asdict(task)).encode(),
            capture_output=True,
            timeout=task.seconds,
        )
        output = done.stdout
        if done.returncode:
            last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            why = f"SymPy stopped ({last_line[:120] or done.returncode})"
    except subprocess.TimeoutExpired as stopped:
        output = stopped.stdout or b""
        why = f"SymPy did not finish within the time limit of {task.seconds:g} s (--time-limit)"
    except OSError as error:
        return [], f"the process for SymPy could not start ({error.strerror})"
    # A line without its end was cut short.
    lines = output.split(b"\n")[:-1]
    return [ClosedForm(**form) for line in lines for form in json.loads(line)], why


def _nearby(survey: Survey) -> list[dict[str, Any]]:
    """The numbers at other values, unless those change what is conserved or have no R0."""
    model = survey.problem.model
    values = np.array(list(model.parameters.values()))
    # Downwards only, so that a proportion of 1 stays a proportion.
    nudged = values * (1.0 - _NUDGE * np.random.default_rng(0).random(len(values)))
    nudged[[name == _unit_factor(model) for name in model.parameters]] = 1.0
    other = with_values(model, list(model.parameters), nudged)
    if not same_totals(held_totals(model), held_totals(other)):
        return []
    try:
        with pose(other, survey.problem.vary) as problem:
            return [_numbers(Survey(problem, survey.state))]
    except EpifoldError:
        return []


def agrees(form: ClosedForm, numbers: Mapping[str, Any]) -> bool:
    """Whether the text, read back as a model file would be, gives the number in these fields."""
    model, expected = numbers["model"], numbers[form.quantity]
    if form.quantity in ("disease_free", "strain"):
        expected = expected[form.name]
    if expected is None:
        return False
    values = dict(model.parameters)
    if form.quantity in ("a", "b"):
        values[numbers["vary"]] = numbers["threshold"]
    try:
        node = parse(form.text).build(model._structure.inputs)
    except (EpifoldError, RecursionError):
        return False
    (value,) = graph.evaluate([node], [np.nan] * len(model.states), list(values.values()))
    if form.quantity == "a" and numbers["direction"] == "degenerate":
        # Zero has no relative error, so the measure is the size of the formula's terms.
        (size,) = graph.evaluate(magnitudes([node]), [], list(values.values()))
        return abs(value) <= _AGREEMENT * size
    return bool(abs(value - expected) <= _AGREEMENT * abs(expected))
