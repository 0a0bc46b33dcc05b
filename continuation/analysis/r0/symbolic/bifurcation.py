"""The threshold, and Castillo-Chavez and Song's a and b, in closed form."""

from collections.abc import Iterator

import sympy

from continuation.analysis.r0.symbolic.expressions import (
    Equations,
    Expression,
    State,
    slopes,
    solve_linear,
)


def threshold(equations: Equations, state: State) -> Expression | None:
    """The value of the varied parameter at which the infected states' Jacobian is singular."""
    task, infected = equations.task, equations.infected
    assert task.threshold is not None
    varied = sympy.Symbol(task.vary)
    jacobian = slopes([equations.rates[x] for x in infected], infected, state)
    for block in jacobian.strongly_connected_components():
        determinant = sympy.numer(sympy.factor(jacobian[block, block].det(method="berkowitz")))
        if determinant.has(varied) and determinant.is_polynomial(varied):
            roots = sympy.roots(determinant, varied, cubics=False, quartics=False)
            if (root := equations.matching(roots, task.threshold)) is not None:
                return sympy.factor(root)
    return None


def coefficients(
    equations: Equations, state: State, critical: Expression | None
) -> Iterator[tuple[str, Expression]]:
    """a, then b. The threshold `critical` replaces the varied parameter where that is simpler."""
    task, states, infected = equations.task, equations.states, equations.infected
    varied = sympy.Symbol(task.vary)
    simple = critical is not None and _has_no_differences(critical)

    def at_threshold(expression: Expression) -> Expression:
        return sympy.factor(expression.xreplace({varied: critical}) if simple else expression)

    jacobian = slopes([equations.rates[x] for x in infected], infected, state)
    pivot = task.unit if task.unit in task.invaders else task.invaders[0]
    whole = slopes(equations.conditions.values(), states, state).applyfunc(at_threshold)
    right = _null_vector(whole, pivot)
    if task.disease_free[task.unit] == 0.0 and right[task.unit] != 0:
        right = (right / right[task.unit]).applyfunc(sympy.factor)
    left = _null_vector(jacobian.applyfunc(at_threshold).T, task.infected.index(pivot))
    growing = right[task.infected, :]
    product = sympy.Add(*(sympy.factor(v * w) for v, w in zip(left, growing, strict=True)))

    # Terms with the same pair of states stay together, since their signs tell the mechanisms.
    projected = sympy.Add(*(v * equations.rates[x] for v, x in zip(left, infected, strict=True)))
    terms = []
    for i, x in enumerate(states):
        for j, y in enumerate(states[: i + 1]):
            if right[i] != 0 and right[j] != 0:
                curvature = projected.diff(x, y).xreplace(state)
                terms.append(at_threshold((1 if i == j else 2) * curvature * right[i] * right[j]))
    yield "a", sympy.Add(*terms) / product
    yield "b", at_threshold((left.T * jacobian.diff(varied) * growing)[0]) / product


def _has_no_differences(expression: Expression) -> bool:
    terms = (term for each in expression.atoms(sympy.Add) for term in each.args)
    return expression.is_rational_function() and not any(
        term.could_extract_minus_sign() for term in terms
    )


def _null_vector(matrix: Expression, pivot: int) -> Expression:
    """Its entry `pivot` is 1. That row is the one that holds only at the threshold."""
    others = [i for i in range(matrix.rows) if i != pivot]
    if not others:
        return sympy.ones(1, 1)
    solution = solve_linear(matrix[others, others], -matrix[others, [pivot]])
    return solution.row_insert(pivot, sympy.ones(1, 1))
