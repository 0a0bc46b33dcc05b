"""Exact derivatives of expression graphs, by the chain rule in forward mode."""

import math
from collections.abc import Callable, Mapping, Sequence

from continuation.equations.graph import ONE, STATE, TWO, ZERO, Node, apply, constant, fold, ordered

# The slope of y = function(x), from x and y.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda x, y: y,
    "expm1": lambda x, y: apply("exp", x),
    "log1p": lambda x, y: ONE / (ONE + x),
    "log": lambda x, y: ONE / x,
    "log10": lambda x, y: constant(1 / math.log(10)) / x,
    "sqrt": lambda x, y: constant(0.5) / y,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: -apply("sin", x),
    "tan": lambda x, y: ONE + y * y,
    "tanh": lambda x, y: apply("pow", apply("sech", x), TWO),
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "sech": lambda x, y: -y * apply("tanh", x),
    "csch": lambda x, y: -y / apply("tanh", x),
    "asin": lambda x, y: ONE / apply("sqrt", (ONE - x) * (ONE + x)),
    "acos": lambda x, y: -ONE / apply("sqrt", (ONE - x) * (ONE + x)),
    "atan": lambda x, y: ONE / (ONE + x * x),
    "acot": lambda x, y: -ONE / (ONE + x * x),
    "asinh": lambda x, y: apply("sech", y),
    "acosh": lambda x, y: apply("csch", y),
    "atanh": lambda x, y: ONE / ((ONE - x) * (ONE + x)),
}


def corner(node: Node) -> Node:
    """For abs, min or max: a quantity that changes sign at the corner."""
    if node.op == "abs":
        return node.args[0]
    first, second = node.args if node.args[0].has_state else node.args[::-1]
    return first - second if node.op == "max" else second - first


def corners(roots: Sequence[Node]) -> list[Node]:
    return [corner(node) for node in ordered(roots) if node.op in ("abs", "min", "max")]


def chain_rule(node: Node, changes: Sequence[Node]) -> Node:
    """The change in `node`, from the changes in its arguments."""
    if changes.count(ZERO) == len(changes) or node.op in ("step", "floor"):
        return ZERO
    op, x, y, dx, dy = node.op, node.args[0], node.args[-1], changes[0], changes[-1]
    if op in ("add", "sub", "neg"):
        return apply(op, *changes)
    if op in ("mul", "scale"):
        return apply(op, dx, y) + apply(op, x, dy)
    if op == "div":
        return (dx - node * dy) * (ONE / y)
    if op == "pow":
        by_base = apply("scale", y, apply("pow", x, y - ONE))
        by_exponent = apply("scale", node, apply("log", x))
        return apply("scale", dx, by_base) + apply("scale", dy, by_exponent)
    if op == "atan2":
        square = x * x + y * y
        return apply("scale", dx, y / square) - apply("scale", dy, x / square)
    if op == "mod":
        return dx - dy * apply("floor", x / y)
    if op == "select":
        return _either(x, changes[1], changes[2])
    if op == "abs":
        return _either(x, dx, -dx)
    if op in ("min", "max"):
        # At a tie the state's side wins, so that max(0, I) has slope 1 at I = 0.
        return _either(corner(node), *((dx, dy) if x.has_state else (dy, dx)))
    return apply("scale", dx, _SLOPES[op](x, node))


def _either(test: Node, if_not_negative: Node, otherwise: Node) -> Node:
    if if_not_negative is otherwise:
        return otherwise
    return apply("select", test, if_not_negative, otherwise)


def derivative(roots: Sequence[Node], along: Mapping[Node, Node]) -> list[Node]:
    """The directional derivative of `roots` when each input in `along` changes at its rate."""

    def rule(node: Node, changes: list[Node]) -> Node:
        return chain_rule(node, changes) if changes else along.get(node, ZERO)

    return fold(roots, rule)


def jacobian(roots: Sequence[Node]) -> list[dict[int, Node]]:
    """For each root, its derivative in each state that it depends on."""

    def rule(node: Node, gradients: list[dict[int, Node]]) -> dict[int, Node]:
        if node.op == STATE:
            return {node.index: ONE}
        if node.op in ("add", "sub"):
            # Entries of the left side pass through, which keeps long sums cheap.
            left, right = gradients
            return left | {i: apply(node.op, left.get(i, ZERO), d) for i, d in right.items()}
        states = {index: None for gradient in gradients for index in gradient}
        return {i: chain_rule(node, [each.get(i, ZERO) for each in gradients]) for i in states}

    return [{i: d for i, d in row.items() if d is not ZERO} for row in fold(roots, rule)]
