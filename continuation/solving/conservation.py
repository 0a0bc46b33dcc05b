"""Find the totals that a model conserves, and hold them at their initial values."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from continuation.advice import table
from continuation.diagnostics import Code
from continuation.equations import graph
from continuation.equations.vector_field import VectorField
from continuation.errors import InputError, abridged
from continuation.solving.problem import Problem
from continuation.structure.invariants.totals import conserved
from continuation.structure.reduction import as_written

_TOTALS_NOTED = 4


@dataclass(frozen=True)
class Totals:
    """This holds coefficients of what is conserved always, and of what is conserved without
    infection.
    """

    always: np.ndarray
    without_infection: np.ndarray
    is_outbreak: bool = False

    @property
    def continuum(self) -> bool:
        """Whether the disease-free states form a continuum even with the totals fixed."""
        return self.is_outbreak or len(self.without_infection) > len(self.always)


def find_totals(problem: Problem, for_any_value: bool) -> Totals:
    """Find the totals at the model's values, or else those for any value of the
    varied parameter.
    """
    is_outbreak = problem.epidemic and problem.reduction.reading.is_outbreak
    if not is_outbreak and problem.linearisation.is_surely_regular(problem.value):
        none = np.zeros((0, problem.size))
        return Totals(none, none)
    values = problem.model.parameters.items()
    given = tuple(None if for_any_value and k == problem.vary else v for k, v in values)
    always, without_infection = _exact_totals(problem.vector_field, problem.infected_indices, given)
    if problem.epidemic and problem.is_large:
        always = _with_imposed(problem, always, np.ones(problem.size, bool))
        without_infection = _with_imposed(problem, without_infection, problem.system.subspace)
    return Totals(always, without_infection, is_outbreak)


def _with_imposed(problem: Problem, totals: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Add the totals that the reading of the model imposes.

    Shares keep their total only as a whole, which a large model's terms do not show.
    """
    rows = [np.isin(np.arange(problem.size), [*each]) & among for each in problem.reduction.imposed]
    return np.vstack([totals, *(row for row in rows if not totals[:, row].any())])


@lru_cache(maxsize=64)
def _exact_totals(
    vector_field: VectorField, infected: tuple[int, ...], values: tuple[float | None, ...]
) -> tuple[np.ndarray, np.ndarray]:
    always = conserved(vector_field.rates, values)
    delays = vector_field.delays
    if delays and len(conserved(delays.without_zero_lags(values), values)) < len(always):
        raise InputError(
            "a total is conserved only with those who are on their way during a lag, and no "
            "state holds them as its inflow less the same inflow one lag before",
            advice="add one, with an equation such as R = gamma*I - gamma*I(t - tau)",
            code=Code.DELAYS,
        )
    if not infected:
        return always, always
    zeros = {graph.variable(graph.STATE, i): graph.ZERO for i in infected}
    others = sorted(set(range(len(vector_field.rates))).difference(infected))
    found = conserved(graph.substitute([vector_field.rates[i] for i in others], zeros), values)
    without_infection = np.zeros((len(found), len(vector_field.rates)))
    without_infection[:, others] = found
    return always, without_infection


def total_text(problem: Problem, coefficients: np.ndarray) -> str:
    names, members = problem.model.states, np.flatnonzero(coefficients)
    terms = [
        f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else f'{abs(c):.6g}*'}{names[i]}"
        for i, c in zip(members, np.take(coefficients, members), strict=True)
    ]
    return abridged(terms, " ").replace(" ... ", " + ... ").removeprefix("+ ")


def hold_totals(problem: Problem, coefficients: np.ndarray) -> None:
    problem.fix_totals(coefficients, problem.initial)
    notes = []
    for k in range(len(coefficients)):
        row, value = coefficients[k], problem.system.totals[k, -1]
        text = total_text(problem, row)
        if problem.epidemic and value == 0.0 and (row >= 0).all():
            raise InputError(
                f"initial: the total {text} is conserved, so the initial values set its size, "
                "and they make it 0",
                advice=f"give them in {table('initial')}",
                code=Code.NO_POPULATION,
            )
        if problem.epidemic and set(np.flatnonzero(row)) in problem.reduction.imposed:
            continue
        notes.append(
            f"The total {text} is conserved, and is fixed at {value:.10g} by the initial values."
        )
    if len(notes) > _TOTALS_NOTED:
        notes[1:] = [f"So are {len(notes) - 1:,} more totals, each at its own initial value."]
    for text in notes:
        problem.note(Code.CONSERVED_TOTAL, text)


def hold_before_infection(problem: Problem, coefficients: np.ndarray) -> None:
    """Hold totals that infection changes, at what they were before the first cases."""
    written = [*as_written(problem.model).initial.values()]
    before = problem.reduction.before_infection(problem.initial[:-1].tolist(), written)
    problem.fix_totals(coefficients, np.array([*before, problem.value]))


def on_totals(problem: Problem, x: np.ndarray) -> np.ndarray:
    """Return the states x, each moved in proportion to itself so that the held totals hold."""
    rows, values = problem.system.totals[:, :-1], problem.system.totals[:, -1]
    moves = rows * np.abs(x)
    return x - np.linalg.lstsq(rows @ moves.T, rows @ x - values)[0] @ moves if len(rows) else x


def continuum_text(problem: Problem, totals: Totals) -> str:
    if totals.is_outbreak:
        cause = (
            "Nothing refills the susceptible, so this is one outbreak, and the equilibria form a "
            "continuum without infection."
        )
    else:
        kept = abridged([total_text(problem, row) for row in totals.without_infection], " and ")
        cause = (
            f"Without infection, {kept} can rest at any value, but infection changes that value, "
            "so the equilibria form a continuum."
        )
    returns = problem.reduction.returns([*as_written(problem.model).initial.values()])
    return (
        f"{cause} R0 is taken at the initial values, with those whom infection has moved returned "
        "to where they came from." + f" That adds {abridged(returns, '; ')}." * bool(returns)
    )
