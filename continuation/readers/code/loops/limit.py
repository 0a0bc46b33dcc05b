"""The value and the slope, at a step of length 0, of what one turn of a loop computes."""

from collections.abc import Mapping
from dataclasses import replace

from continuation.equations import graph
from continuation.equations.derivatives import chain_rule
from continuation.equations.graph import ONE, STATE, ZERO, Node
from continuation.readers.clips import unclipped
from continuation.readers.code.quantities import Ledger

_SMOOTH_AT_ZERO = ("add", "sub", "neg", "mul", "exp", "expm1", "log1p")
# The values of the other states, at which a clip is tried.
_TRIED = (1e-9, 1e-3, 1.0)


def _renamed(ledger: Ledger, leaf: Node, body: Node) -> Node:
    """Return a quantity like `leaf` with another body. One that is no formula needs no name."""
    quantity = ledger.quantities[leaf]
    if body is quantity.body:
        return leaf
    return ledger.add(replace(quantity, body=body)) if body.args else body


def substituted(ledger: Ledger, roots: list[Node], replacements: Mapping[Node, Node]) -> list[Node]:
    """Replace leaves also inside the quantities under `roots`, which keep their names."""
    new = dict(replacements)
    for leaf in ledger.reached(roots):
        if leaf not in new and (body := ledger.quantities[leaf].body):
            new[leaf] = _renamed(ledger, leaf, graph.substitute([body], new)[0])
    return graph.substitute(roots, new)


class Limit:
    """`values` and `slopes` hold each node that is smooth where the `step` is 0."""

    def __init__(self, ledger: Ledger, step: Node, roots: list[Node]) -> None:
        self._ledger = ledger
        self.values: dict[Node, Node] = {step: ZERO}
        self.slopes: dict[Node, Node] = {step: ONE}
        self.has_clips = False
        self._seen = {step}
        for leaf in ledger.reached(roots):
            if leaf is not step and (body := ledger.quantities[leaf].body):
                self._expand(body)
                self._seen.add(leaf)
                if body in self.values:
                    self.values[leaf] = _renamed(ledger, leaf, self.values[body])
                    self.slopes[leaf] = self.slopes[body]
        for root in roots:
            self._expand(root)

    def _expand(self, root: Node) -> None:
        for node in graph.ordered([root], self._seen):
            self._seen.add(node)
            if not all(arg in self.values for arg in node.args):
                continue
            values = tuple(self.values[arg] for arg in node.args)
            if values == node.args:
                self.values[node], self.slopes[node] = node, ZERO
            elif (kept := self._kept(node, values)) is not None:
                self.values[node], self.slopes[node] = self.values[kept], self.slopes[kept]
                self.has_clips = True
            elif _is_smooth(node, values):
                self.values[node] = graph.apply(node.op, *values)
                self.slopes[node] = chain_rule(node, [self.slopes[arg] for arg in node.args])

    def _kept(self, node: Node, values: tuple[Node, ...]) -> Node | None:
        """Return the side that a clip takes in a short step, as in min(new_cases, S)."""
        if node.op not in ("min", "max"):
            return None
        larger = unclipped(*map(self._ledger.resolved, values))
        if larger is None or (values[1 - larger].op != "constant"):
            return None
        # A clip binds where the amount can run out, as a stock of vaccine does.
        margin = self.slopes[node.args[larger]] - self.slopes[node.args[1 - larger]]
        rate, amount = map(self._ledger.resolved, (self._at_zero(margin), values[larger]))
        empty, used = (graph.inputs_used([each], STATE) for each in (amount, rate))
        for others in _TRIED:
            states = [others * (k not in empty) for k in range(max(used, default=0) + 1)]
            if graph.evaluate([rate], states, [])[0] < 0:
                return None
        return node.args[larger if node.op == "max" else 1 - larger]

    def slope(self, root: Node) -> Node | None:
        """Return None at a corner."""
        slope = self._at_zero(self.slopes[root])
        return None if any(each.op == "select" for each in graph.ordered([slope])) else slope

    def _at_zero(self, slope: Node) -> Node:
        def rule(node: Node, args: list[Node]) -> Node:
            if node in self.values or not args:
                return self.values.get(node, node)
            if node.op == "mul" and args[1].op == "div" and args[1].args[0] is ONE:
                return args[0] / args[1].args[1]
            return graph.apply("mul" if node.op == "scale" else node.op, *args)

        return graph.fold([slope], rule)[0]


def _is_smooth(node: Node, values: tuple[Node, ...]) -> bool:
    if node.op == "div":
        return values[1] is not ZERO
    if node.op == "pow":
        power = values[1]
        return values[0] is not ZERO or (power.op == "constant" and power.value >= 1)
    vanishes = any(new is ZERO is not old for new, old in zip(values, node.args, strict=True))
    return node.op in _SMOOTH_AT_ZERO or not (vanishes or node.op in graph.JUMPS)
