"""A model's graph as SymPy expressions."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy

from continuation.analysis.r0.algebra_task import AlgebraTask
from continuation.equations import graph
from continuation.equations.derivatives import corner
from continuation.equations.graph import Node

Expression = Any
State = Mapping[Expression, Expression]

_SIMPLE_DENOMINATOR = 10**6
_SAME_ROOT = 1e-7
_DIGITS = 40
_OPERATIONS: dict[str, Any] = {
    **graph.ARITHMETIC,
    "pow": sympy.Pow,
    "log10": lambda x: sympy.log(x) / sympy.log(10),
}


def exact(value: float) -> Expression:
    """The fraction that was probably typed."""
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    chosen = simple if float(simple) == value else Fraction(repr(value))
    return sympy.Rational(chosen.numerator, chosen.denominator)


class Equations:
    def __init__(self, task: AlgebraTask) -> None:
        self.task = task
        self.states = [sympy.Symbol(name) for name in task.states]
        self.parameters = [sympy.Symbol(name) for name in task.parameters]
        self.infected = [self.states[i] for i in task.infected]
        self.values = dict(zip(self.parameters, task.values, strict=True))
        roots = graph.fold(_rebuilt(task.listing), self._convert)
        self.rates = dict(zip(self.states, roots, strict=False))
        self.new_infections = roots[len(self.states) :]
        # The equations that fix an equilibrium, in which each total replaces one rate.
        self.conditions = dict(self.rates)
        for name, (*weights, value) in task.totals.items():
            terms = (exact(weight) * x for weight, x in zip(weights, self.states, strict=True))
            self.conditions[sympy.Symbol(name)] = sympy.Add(*terms) - exact(value)

    def _convert(self, node: Node, args: list[Expression]) -> Expression:
        if node.op == "constant":
            return exact(node.value)
        if not args:
            return (self.states if node.op == graph.STATE else self.parameters)[node.index]
        if node.op in graph.JUMPS:
            at_values = [graph.apply("floor", node.args[0] / node.args[-1]), node]
            turns, value = graph.evaluate(at_values, [], self.task.values)
            return args[0] - args[1] * exact(turns) if node.op == "mod" else exact(value)
        if node.op not in ("abs", "min", "max"):
            return (_OPERATIONS.get(node.op) or getattr(sympy, node.op))(*args)
        # The piece that holds at the disease-free state, with ties settled as in the kernels.
        (side,) = graph.evaluate([corner(node)], self.task.disease_free, self.task.values)
        if node.op == "abs":
            return args[0] if side >= 0 else -args[0]
        return args[0] if (side >= 0) == node.args[0].has_state else args[1]

    def number(self, expression: Expression) -> float:
        """At the model's values; NaN unless it is real there."""
        values = {name: sympy.Float(value, _DIGITS) for name, value in self.values.items()}
        value = sympy.N(sympy.S(expression).xreplace(values))
        return float(value) if value.is_real else math.nan

    def matches(self, expression: Expression, number: float) -> bool:
        return math.isclose(self.number(expression), number, rel_tol=_SAME_ROOT)

    def matching(self, roots: Iterable[Expression], number: float) -> Expression | None:
        return next((root for root in roots if self.matches(root, number)), None)


def _rebuilt(listing: list[Any]) -> list[Node]:
    *steps, roots = listing
    nodes: list[Node] = []
    for op, value, *args in steps:
        if args:
            nodes.append(graph.apply(op, *(nodes[k] for k in args)))
        else:
            nodes.append(graph.constant(value) if op == "constant" else graph.variable(op, value))
    return [nodes[k] for k in roots]


def slopes(rows: Iterable[Expression], columns: list[Expression], state: State) -> Expression:
    """The Jacobian of `rows` in the states `columns`, at `state`."""
    return sympy.Matrix(
        [[sympy.factor(row.diff(x).xreplace(state)) for x in columns] for row in rows]
    )


def solve_linear(matrix: Expression, right: Expression) -> Expression:
    return matrix.LUsolve(right, iszerofunc=lambda x: sympy.cancel(x) == 0).applyfunc(sympy.factor)
