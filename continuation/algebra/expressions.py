"""A model's graph as SymPy expressions."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy

from continuation.algebra.rational import BeyondAlgebra
from continuation.algebra.task import AlgebraTask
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
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "step": lambda x: sympy.Heaviside(x, 1),
    "mod": sympy.Mod,
}
CORNERS = "the equations hold abs, min or max of a state"
_OUR_NAMES = {"R0_c": "R_0^c"}
# In a claim, the author's own R0.
R0 = sympy.Dummy("R0")


def exact(value: float) -> Expression:
    """The fraction that was probably typed."""
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    chosen = simple if float(simple) == value else Fraction(repr(value))
    return sympy.Rational(chosen.numerator, chosen.denominator)


class Equations:
    """`differences` are the sums and differences of parameters, as they are written."""

    def __init__(self, task: AlgebraTask) -> None:
        self.task, self.latex = task, _OUR_NAMES | task.latex
        self.states = [sympy.Symbol(name) for name in task.states]
        self.infected = [self.states[i] for i in task.infected]
        given = dict(zip(task.parameters, task.values, strict=True))
        self.values = {sympy.Symbol(k): v for k, v in given.items() if k not in task.fixed}
        self.parameters = list(self.values)
        self._inputs = [exact(v) if k in task.fixed else sympy.Symbol(k) for k, v in given.items()]
        self._inputs.append(R0)
        self.differences: list[Expression] = []
        self.has_pieces = self.has_corners = False
        nodes = _rebuilt(task.listing)
        claimed = len(nodes) - len(task.claims)
        roots = graph.fold(nodes[:claimed], self._convert)
        self.rates = dict(zip(self.states, roots, strict=False))
        self.new_infections = roots[len(self.states) :]
        claims = graph.fold(nodes[claimed:], self._as_written)
        self.claims = dict(zip(task.claims, claims, strict=True))
        # The equations that fix an equilibrium, in which each total replaces one rate.
        self.conditions = dict(self.rates)
        for name, (*weights, value) in task.totals.items():
            self.conditions[sympy.Symbol(name)] = self.weighted(weights, self.states) - exact(value)

    def weighted(self, weights: Iterable[float], terms: Iterable[Expression]) -> Expression:
        return sympy.Add(*(exact(w) * term for w, term in zip(weights, terms, strict=True)))

    def all_values(self, values: Mapping[Expression, float]) -> dict[str, float]:
        """By name, with the fixed parameters too."""
        own = zip(self.task.parameters, self.task.values, strict=True)
        return {name: values.get(sympy.Symbol(name), value) for name, value in own}

    def new_symbol(self, name: str, otherwise: str) -> Expression:
        """One that the model does not use."""
        while name in self.task.latex:
            name, otherwise = otherwise, f"{otherwise}_"
        return sympy.Symbol(name)

    def numbered_symbols(self, letters: str, first: int, count: int) -> list[Expression]:
        """With the first letter of which the model uses none."""
        series = [[f"{each}{first + n}" for n in range(count)] for each in letters]
        taken = {name.replace("_", "") for name in self.task.latex}
        names = next((each for each in series if taken.isdisjoint(each)), series[-1])
        return [self.new_symbol(name, f"{name}_") for name in names]

    def _as_written(self, node: Node, args: list[Expression]) -> Expression:
        if node.op == "constant":
            return exact(node.value)
        if not args:
            return (self.states if node.op == graph.STATE else self._inputs)[node.index]
        return (_OPERATIONS.get(node.op) or getattr(sympy, node.op))(*args)

    def _convert(self, node: Node, args: list[Expression]) -> Expression:
        if node.op not in (*graph.JUMPS, "abs", "min", "max"):
            converted = self._as_written(node, args)
            if node.op in ("add", "sub") and not node.has_state:
                self.differences.append(converted)
            return converted
        self.has_pieces, self.has_corners = True, self.has_corners or node.has_state
        if node.op in graph.JUMPS:
            at_values = [graph.apply("floor", node.args[0] / node.args[-1]), node]
            turns, value = graph.evaluate(at_values, [], self.task.values)
            return args[0] - args[1] * exact(turns) if node.op == "mod" else exact(value)
        if node.has_state and not self.task.disease_free:
            raise BeyondAlgebra(CORNERS)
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
