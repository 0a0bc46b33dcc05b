"""All equilibria at the model's values, or all folds in a window, with enclosures."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import mul

import sympy
from flint import arb

from continuation.algebra.elimination import System
from continuation.algebra.expressions import Equations, exact
from continuation.algebra.rational import BeyondAlgebra, Polynomial, Ratio, triangular
from continuation.algebra.ring import Ring, as_fmpq
from continuation.algebra.solutions import Solution, Solver
from continuation.algebra.task import AlgebraTask, Message


def run(task: AlgebraTask) -> Iterator[Message]:
    fixed = [name for name in task.parameters if name != task.vary]
    equations = Equations(replace(task, fixed=fixed))
    ring = Ring({}, [*equations.states, *equations.parameters])
    rates = [ring.ratio(each) for each in equations.conditions.values()]
    if ring.atoms:
        raise BeyondAlgebra(f"the constant {ring.meanings[ring.atoms[0]]} is not rational")
    for *weights, _ in task.totals.values():
        if ring.ratio(sympy.S(equations.weighted(weights, equations.rates.values()))):
            raise BeyondAlgebra("a total is conserved only to rounding")
    solver = Solver(frozenset(task.amounts))
    if task.window is None:
        yield {"points": [_bounds(s) for s in solver.solve(System.of(ring.states, rates))]}
        return
    folds = sorted(
        map(_bounds, _folds(solver, ring, rates, task.window)), key=lambda each: each[-1]
    )
    yield {"points": folds}
    # An equilibrium on each side of each fold, from which to trace its branch.
    ends = sorted({*task.window, *(each[-1][0] for each in folds)}) if folds else []
    seeds = []
    for value in ((low + high) / 2 for low, high in pairwise(ends) if math.isfinite(high)):
        system = System.of(ring.states, rates).putting(len(rates), ring.ratio(exact(value)))
        seeds += [[low for low, _ in _bounds(each)] for each in solver.solve(system)]
    yield {"seeds": seeds}


def _bounds(solution: Solution) -> list[list[float]]:
    return [_outwards(solution.balls[x]) for x in sorted(solution.balls)]


def _outwards(ball: arb) -> list[float]:
    middle = float(ball)
    if ball == arb(middle):
        return [middle, middle]
    return [math.nextafter(middle, -math.inf), math.nextafter(middle, math.inf)]


def _folds(
    solver: Solver, ring: Ring, rates: list[Ratio], window: list[float]
) -> Iterator[Solution]:
    """Where the Jacobian is singular, but for its column of the parameter: no branches cross."""
    size, (low, high) = len(rates), window
    slopes = [[rate.derivative(x) for x in ring.states] for rate in rates]

    def determinant(values: dict[int, Ratio]) -> Polynomial:
        rows = triangular([[each.put_all(values) for each in row[:size]] for row in slopes])
        return reduce(mul, (row[k] for k, row in enumerate(rows))).top if rows else None

    system = System.of(ring.states, rates)
    if not low < 0.0 < high:
        # Most models degenerate at a rate of zero.
        system = system.without_zeros_of(ring.context.gen(size))
    amounts = solver.amounts | ({size} if low >= 0.0 else set())
    for each in Solver(amounts, determinant).solve(system):
        value = each.balls[size]
        is_inside = value > as_fmpq(exact(low)) and (
            high == math.inf or value < as_fmpq(exact(high))
        )
        if is_inside and _has_full_rank(each, slopes):
            yield each


def _has_full_rank(solution: Solution, matrix: list[list[Ratio]]) -> bool:
    rows = [[solution.residue(each) for each in row] for row in matrix]
    while rows:
        row = rows.pop()
        if (k := next((k for k, each in enumerate(row) if each), None)) is None:
            return False
        rows = [
            [
                (a * row[k] - b * other[k]) % solution.minimal
                for a, b in zip(other, row, strict=True)
            ]
            if other[k]
            else other
            for other in rows
        ]
    return True
