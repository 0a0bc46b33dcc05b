"""Ask a child process for closed forms, and keep those that agree with the numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.equations import graph
from continuation.equations.parser import parse
from continuation.equations.sizes import magnitudes
from continuation.errors import EpifoldError
from continuation.model.model import inner_model
from continuation.results.threshold import ClosedForm, Definition, R0Result
from continuation.solving.algebra.child import ask
from continuation.solving.algebra.tasks import epidemic_task, named_strains
from continuation.solving.problem import pose
from continuation.solving.sampling.outcomes import with_values
from continuation.solving.sampling.r0_samples import held_totals, same_totals
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.constant import ConstantBranch
from continuation.solving.threshold.result import threshold_fields
from continuation.solving.threshold.strains import own_r0

# The second check moves every parameter by up to this share: enough to expose a coincidence.
_NUDGE = 1e-3
_TITLES = {
    "disease_free": "the disease-free state",
    "r0": "R0",
    "strain": "the strains' own R0",
    "threshold": "the threshold",
}


@dataclass(frozen=True)
class _Numbers:
    """This holds what closed forms must give at one set of values.

    `strains` are their own R0, by name.
    """

    result: R0Result
    strains: dict[str, float | None]

    def of(self, quantity: str) -> Any:
        return (self.strains or None) if quantity == "strain" else getattr(self.result, quantity)


def with_closed_forms(result: R0Result, dfe_branch: DiseaseFreeBranch, seconds: float) -> R0Result:
    """Return the result with its closed forms, and with a warning for each that is missing."""
    problem, numbers, strains = dfe_branch.problem, _numbers(dfe_branch), result.strains
    answer = ask("closed_forms", task := epidemic_task(dfe_branch), seconds)
    sizes = [each.size for each in task.totals.values() if each.size]
    lines, latex = (answer.found.pop(key, ()) for key in ("derivation", "derivation_latex"))
    forms = [ClosedForm(quantity=k, **form) for k, each in answer.found.items() for form in each]
    references = [numbers, *_nearby(dfe_branch, [task.unit_factor, *sizes])]
    wrong = {form.quantity for form in forms if not all(agrees(form, each) for each in references)}
    kept = tuple(form for form in forms if form.quantity not in wrong)
    derived = {form.quantity for form in forms}
    wanted = [key for key in (*_TITLES, "a", "b") if numbers.of(key) is not None]
    for keys, why in (
        ([key for key in wanted if key not in derived], answer.reason or "the algebra found none"),
        (
            [key for key in wanted if key in wrong],
            "what the algebra found fails the numerical check",
        ),
    ):
        if keys:
            names = ", ".join(_TITLES.get(key, key) for key in keys)
            problem.warn(
                Code.NO_CLOSED_FORM, f"No closed form for {names}: {why}. The numbers stand."
            )
    if kept and len(problem.system.corners):
        problem.note(
            Code.CLOSED_FORM_SCOPE,
            "The closed forms use the pieces of abs, min and max that hold at these values.",
        )
    if kept and inner_model(result.model).timing:
        problem.note(
            Code.CLOSED_FORM_SCOPE,
            "The closed forms take the rates at t = 0 as constant. They do not give R0 at values "
            "for which the rates change with time.",
        )
    if any(form.quantity in ("a", "b") for form in kept):
        meaning = f"{problem.vary} is at its threshold"
        if problem.vary == task.unit_factor:
            meaning = (
                f"each transmission rate is multiplied by the threshold of {problem.vary}, and so "
                "is b itself"
            )
        problem.note(Code.CLOSED_FORM_SCOPE, f"In the formulas of w, v, a and b, {meaning}.")
    for size in sizes if kept else ():
        problem.note(
            Code.CLOSED_FORM_SCOPE,
            f"The closed forms take the total that equals {size} at the start as {size}.",
        )
    if kept and len(references) == 1:
        problem.note(
            Code.CLOSED_FORM_SCOPE, "The closed forms are checked at the given values only."
        )
    own = next((form for form in kept if form.quantity == "r0"), None)
    of_strains = [form for form in kept if form.quantity == "strain"]
    if strains and of_strains:
        pairs = zip(strains, of_strains, strict=True)
        strains = tuple(replace(each, formula=form.text, latex=form.latex) for each, form in pairs)
    return replace(
        result,
        formula=own.text if own else None,
        latex=own.latex if own else None,
        closed_forms=kept,
        derivation=tuple(Definition(**each) for each in lines) if lines and not wrong else None,
        derivation_latex=tuple(latex) if lines and not wrong else None,
        strains=strains,
        **problem.remarks(),
    )


def _numbers(dfe_branch: DiseaseFreeBranch) -> _Numbers:
    strains = {
        name: own_r0(dfe_branch, each) for name, each in named_strains(dfe_branch.problem).items()
    }
    return _Numbers(R0Result(**threshold_fields(dfe_branch.problem.model, dfe_branch)), strains)


def _nearby(dfe_branch: DiseaseFreeBranch, held: list[str | None]) -> list[_Numbers]:
    """Return the numbers at other values, unless those change what is conserved or have no R0."""
    model = dfe_branch.problem.model
    values = np.array(list(model.parameters.values()))
    # Downwards only, so that a proportion of 1 stays a proportion.
    nudged = values * (1.0 - _NUDGE * np.random.default_rng(0).random(len(values)))
    rates = graph.ordered(inner_model(model).vector_field.rates)
    jumping = graph.inputs_used([x for x in rates if x.op in graph.JUMPS], graph.PARAMETER)
    is_held = [name in held or k in jumping for k, name in enumerate(model.parameters)]
    nudged = np.where(is_held, values, nudged)
    other = with_values(model, list(model.parameters), nudged)
    if not same_totals(held_totals(model), held_totals(other)):
        return []
    try:
        with pose(other, dfe_branch.problem.vary) as problem:
            return [_numbers(ConstantBranch(problem, dfe_branch.state))]
    except EpifoldError:
        return []


def agrees(form: ClosedForm, numbers: _Numbers) -> bool:
    """Return whether the text, read back as a model file would be, gives its number."""
    result, model, expected = numbers.result, numbers.result.model, numbers.of(form.quantity)
    if form.quantity in ("disease_free", "strain"):
        expected = expected[form.name]
    if expected is None:
        return False
    values = dict(model.parameters)
    if form.quantity in ("a", "b"):
        values[str(result.vary)] = result.threshold or 0.0
    try:
        node = parse(form.text).build(inner_model(model).vector_field.inputs)
    except (EpifoldError, RecursionError):
        return False
    (value,) = graph.evaluate([node], [np.nan] * len(model.states), list(values.values()))
    if form.quantity == "a" and result.direction == "degenerate":
        # Zero has no relative error, so the measure is the size of the formula's terms.
        (size,) = graph.evaluate(magnitudes([node]), [], list(values.values()))
        return abs(value) <= tolerances.FORMULA * size
    return bool(abs(value - expected) <= tolerances.FORMULA * abs(expected))
