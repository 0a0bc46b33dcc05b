"""The next-generation matrices F and V, as formulas that have been checked against the numbers."""

from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.equations import graph
from continuation.equations.parser import parse
from continuation.errors import EpifoldError, NumericsError
from continuation.model.model import Model, inner_model
from continuation.results.threshold import R0Result
from continuation.solving.algebra.child import ask
from continuation.solving.algebra.tasks import epidemic_task
from continuation.solving.linearisation.next_generation import spectral_radius
from continuation.solving.problem import pose
from continuation.solving.threshold.constant import ConstantBranch


@dataclass(frozen=True)
class Matrices:
    """`values` holds F and then V, and `latex` their entries in that order, if they were found.

    `names` are the definitions that those use, each as its two sides.
    """

    infected: tuple[str, ...]
    values: np.ndarray
    latex: list[str] | None
    names: list[tuple[str, str]]


def next_generation(model: Model, threshold: R0Result, seconds: float) -> Matrices:
    with pose(model, threshold.vary) as problem:
        dfe_branch, infected = (
            ConstantBranch(problem, threshold.state),
            problem.infected.tolist(),
        )
        x, own = dfe_branch.disease_free[:-1], np.array(problem.values)
        values = np.array(dfe_branch.next_generation.matrices.matrices(x, own))
        task, names = epidemic_task(dfe_branch), problem.model.states
    numbers = values.ravel().tolist()
    if not np.isclose(
        spectral_radius(*values), threshold.r0 or 0.0, rtol=tolerances.R0_AT_ONE, atol=0.0
    ):
        raise NumericsError("they do not give R0 to six digits")
    found = ask("next_generation", task, seconds).found
    entries = found.get("entries")
    is_right = entries and _agree(model, [each["text"] for each in entries], numbers)
    latex = [each["latex"] for each in entries] if entries and is_right else None
    used = [(name, formula) for name, formula in found["names"]] if latex else []
    return Matrices(tuple(names[i] for i in infected), values, latex, used)


def _agree(model: Model, texts: list[str], numbers: list[float]) -> bool:
    try:
        nodes = [parse(text).build(inner_model(model).vector_field.inputs) for text in texts]
    except EpifoldError:
        return False
    found = graph.evaluate(nodes, [np.nan] * len(model.states), list(model.parameters.values()))
    return bool(
        np.allclose(
            found,
            numbers,
            rtol=tolerances.FORMULA,
            atol=tolerances.FORMULA_ZERO * np.abs(numbers).max(),
        )
    )
