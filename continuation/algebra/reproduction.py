"""The disease-free state, R0 and the threshold in closed form."""

import sympy

from continuation.algebra.expressions import (
    Equations,
    Expression,
    State,
    slopes,
    solve_linear,
)


def disease_free(equations: Equations) -> State | None:
    numbers = dict(zip(equations.states, equations.task.disease_free, strict=True))
    zeros = {x: sympy.S.Zero for x in equations.states if numbers[x] == 0.0}
    # A state that is zero only because some parameter is zero still has a formula.
    while fed := [x for x in zeros if sympy.cancel(equations.conditions[x].xreplace(zeros)) != 0]:
        if set(fed) & set(equations.infected):
            return None
        zeros = {x: zero for x, zero in zeros.items() if x not in fed}
    unknowns = [x for x in equations.states if x not in zeros]
    if not unknowns:
        return zeros
    conditions = [equations.conditions[x].xreplace(zeros) for x in unknowns]
    for root in sympy.solve(conditions, unknowns, dict=True, simplify=False, check=False):
        if all(x in root and equations.matches(root[x], numbers[x]) for x in unknowns):
            return zeros | {x: sympy.factor(root[x]) for x in unknowns}
    return None


def reproduction_number(
    equations: Equations, state: State, strain: list[int] | None = None
) -> Expression | None:
    """The largest of the spectral radii of the irreducible blocks of F V^-1, or of one strain's."""
    gain_of = dict(zip(equations.infected, equations.new_infections, strict=True))
    infected = equations.infected if strain is None else [equations.states[i] for i in strain]
    new = slopes([gain_of[x] for x in infected], infected, state)
    losses = [gain_of[x] - equations.rates[x] for x in infected]
    # Only the states at infection have rows, so the other eigenvalues are zero.
    rows = [i for i in range(len(infected)) if any(new.row(i))]
    if not rows:
        return sympy.S.Zero
    times = solve_linear(slopes(losses, infected, state), sympy.eye(len(infected))[:, rows])
    new = new[rows, :]
    generations = (new * times).applyfunc(sympy.factor)
    radii = [
        _sum_over_routes(new[block, :], times[:, block])
        if _has_rank_one(generations[block, block])
        else _spectral_radius(equations, generations[block, block])
        for block in generations.strongly_connected_components()
    ]
    if any(radius is None for radius in radii):
        return None
    distinct = list(dict.fromkeys(radius for radius in radii if radius != 0)) or [sympy.S.Zero]
    return distinct[0] if len(distinct) == 1 else sympy.Max(*distinct, evaluate=False)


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


def _has_rank_one(k: Expression) -> bool:
    minors = (k[0, 0] * k[i, j] - k[i, 0] * k[0, j] for i in range(k.rows) for j in range(k.rows))
    return all(sympy.factor(minor) == 0 for minor in minors)


def _sum_over_routes(new: Expression, times: Expression) -> Expression:
    """The trace of F V^-1, with one term for each state that transmits."""
    return sympy.Add(*(sympy.factor(times.row(j).dot(new.col(j))) for j in range(new.cols)))


def _spectral_radius(equations: Equations, k: Expression) -> Expression | None:
    if k.rows == 2:
        if k.trace() == 0:
            return sympy.sqrt(sympy.factor(k[0, 1] * k[1, 0]))
        root = sympy.sqrt((k[0, 0] - k[1, 1]) ** 2 + 4 * sympy.factor(k[0, 1] * k[1, 0]))
        return sympy.Mul(sympy.S.Half, k.trace() + root, evaluate=False)
    x = sympy.Dummy()
    polynomial = sympy.numer(sympy.factor((x * sympy.eye(k.rows) - k).det(method="berkowitz")))
    # The general cubic and quartic have formulas, but none that a paper could print.
    roots = sympy.roots(polynomial, x, cubics=False, quartics=False)
    return equations.matching(roots, equations.task.r0)
