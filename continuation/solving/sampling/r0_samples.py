"""R0 at many sets of parameter values, in compiled code."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.diagnostics import Code
from continuation.errors import EpifoldError, InputError
from continuation.model.model import Model
from continuation.solving.compiled.reproduction import NextGenerationWork, reproduction_number
from continuation.solving.compiled.sampled import sample_reproduction_numbers
from continuation.solving.conservation import find_totals, hold_before_infection, total_text
from continuation.solving.problem import Problem, pose
from continuation.solving.sampling.outcomes import Outcomes, for_each_sample, with_values
from continuation.solving.threshold.constant import ConstantBranch
from continuation.solving.threshold.disease_free import find_disease_free
from continuation.structure.infectious import default_state
from continuation.structure.periodic.seasons import season_of
from continuation.structure.reduction import reduced

# A full search that fails takes up to a second, and a pass visits every open row.
_FAILED_SEARCHES, _PASSES = 12, 40
_NO_STATE = "no disease-free state that is stable without infection was found"
_GROWS = "the infected states do not die out even without new infections"
_NO_DERIVATIVE = "the infected equations have no derivative at the disease-free state"
_NEGATIVE = "R0 is negative, so a rate or a proportion is outside its meaningful range"


def r0_at(model: Model, names: Sequence[str], values: np.ndarray) -> Outcomes:
    """Return R0 for each row of `values`, with the new infections F of the model's own values."""
    if season_of(model, names):
        return _seasonal(model, names, values)
    model = reduced(model, names)
    # The ends of a grid are often special values, such as zero.
    typical = [with_values(model, names, values[len(values) * k // 3]) for k in (1, 2)]
    totals, others = map(held_totals, typical)
    if not same_totals(totals, others):
        return for_each_sample(model, names, values, plain_r0)
    with pose(model) as problem:
        dfe_branch = ConstantBranch(problem, default_state(model))
        matrices = dfe_branch.next_generation.work
        own = problem.system.totals[:, :-1].copy()
        if dfe_branch.continuum:
            hold_before_infection(problem, totals)
        else:
            problem.fix_totals(totals, problem.initial)
        columns = np.array([problem.vector_field.parameters[name] for name in names])
        if len(totals) < len(own):
            problem.system.parameters[columns] = values[len(values) // 3]
            _require_population(problem, dfe_branch.disease_free, own, names)
        numbers, solved = _solve(problem, matrices, columns, values)
    faults = {
        _NO_STATE: ~solved,
        _GROWS: numbers == np.inf,
        _NO_DERIVATIVE: solved & np.isnan(numbers),
        _NEGATIVE: numbers < 0.0,
    }
    numbers[np.any(list(faults.values()), axis=0)] = np.nan
    return Outcomes(numbers, +Counter({why: int(rows.sum()) for why, rows in faults.items()}))


def _seasonal(model: Model, names: Sequence[str], values: np.ndarray) -> Outcomes:
    from continuation.solving.seasons.disease_free import seasonal_r0
    from continuation.solving.seasons.samples import quick_numbers

    numbers = quick_numbers(model, names, values)
    rest = for_each_sample(
        model, names, values[np.isnan(numbers)], lambda each: seasonal_r0(each, names)
    )
    numbers[np.isnan(numbers)] = rest.numbers
    return Outcomes(numbers, rest.failures)


def plain_r0(model: Model) -> float:
    with pose(model) as problem:
        return ConstantBranch(problem, default_state(problem.model)).reproduction.number


def held_totals(model: Model) -> np.ndarray:
    """Return the coefficients of the totals that fix the disease-free state."""
    with pose(model) as problem:
        totals = find_totals(problem, for_any_value=False)
    return totals.without_infection if totals.continuum else totals.always


def same_totals(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and np.allclose(
        first, second, rtol=tolerances.CANCELLATION, atol=0.0
    )


def _search(problem: Problem, accepts_unstable: bool = False) -> np.ndarray | None:
    try:
        found = find_disease_free(problem, problem.value)
    except EpifoldError:
        return None
    return found.x if found.stable or accepts_unstable else None


def _require_population(
    problem: Problem, own: np.ndarray, totals: np.ndarray, names: Sequence[str]
) -> None:
    found = _search(problem)
    if found is None or np.count_nonzero(found) < np.count_nonzero(own):
        kept = " and ".join(total_text(problem, row) for row in totals)
        raise InputError(
            f"{kept} is constant without infection only at the model's own values",
            advice=(
                f"as {', '.join(names)} change, the population grows or dies out. Fix the rates "
                f"that must be equal with {option('set')}, or use one name for them"
            ),
            code=Code.NO_POPULATION,
        )


def _solve(
    problem: Problem, matrices: NextGenerationWork, columns: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return R0 for each row, and whether it was solved.

    A full search solves one row, and its state anchors a compiled pass over the open ones.
    """
    solver, count = problem.solver, len(values)
    numbers, solved = np.full(count, np.nan), np.zeros(count, bool)
    failures = passes = 0
    # In a shuffled order, a stretch of a grid without answers cannot use up the searches.
    pending = np.random.default_rng(0).permutation(count)
    while len(pending) and failures < _FAILED_SEARCHES:
        row, pending = pending[0], pending[1:]
        problem.system.parameters[columns] = values[row]
        anchor = _search(problem, bool(matrices.accepts_unstable))
        if anchor is None:
            failures += 1
            continue
        numbers[row], solved[row] = reproduction_number(solver, matrices, anchor), True
        if passes < _PASSES:
            sample_reproduction_numbers(solver, matrices, anchor, columns, values, numbers, solved)
            pending, passes = pending[~solved[pending]], passes + 1
    return numbers, solved
