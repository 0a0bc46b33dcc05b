"""Functions of time that jump, written in the graph's three: step, floor and mod."""

from collections.abc import Callable, Sequence

from continuation.equations.graph import ONE, ZERO, Node, apply, constant, fold, total

JUMP_IN_A_STATE = "write a corner with min or max, and a jump as a steep tanh"


def step(x: Node) -> Node:
    return apply("step", x)


def negation(truth: Node) -> Node:
    is_negated = truth.op == "sub" and truth.args[0] is ONE
    return truth.args[1] if is_negated else ONE - truth


def compare(op: str, left: Node, right: Node) -> Node:
    """1 where the comparison holds, and 0 elsewhere."""
    at_least, at_most = step(left - right), step(right - left)
    holds = {">=": at_least, "<=": at_most, "==": at_least * at_most}
    opposite = {"<": ">=", ">": "<=", "!=": "=="}
    return holds[op] if op in holds else negation(holds[opposite[op]])


def is_truth(node: Node) -> bool:
    """Whether its form makes it 0 or 1."""
    while node.op == "mul" or (node.op == "sub" and node.args[0] is ONE):
        if not is_truth(node.args[1]):
            return False
        node = node.args[0]
    return node.op == "step" or node in (ZERO, ONE)


def truth(node: Node) -> Node:
    return node if is_truth(node) else compare("!=", node, ZERO)


def choice(test: Node, then: Node, otherwise: Node) -> Node:
    """`test` is 0 or 1. What the two sides share stays outside the choice."""
    shared: list[tuple[Node, int]] = []
    while then.op == otherwise.op and then.args and then is not otherwise:
        differing = [k for k, arg in enumerate(then.args) if arg is not otherwise.args[k]]
        if len(differing) > 1 or not then.has_state:
            break
        shared.append((then, differing[0]))
        then, otherwise = then.args[differing[0]], otherwise.args[differing[0]]
    node = then if then is otherwise else test * then + negation(test) * otherwise
    for outer, k in reversed(shared):
        node = apply(outer.op, *outer.args[:k], node, *outer.args[k + 1 :])
    return node


def switched(roots: Sequence[Node]) -> list[Node]:
    """A factor that is switched off may be undefined, as in step(t - 5)*sqrt(t - 5)."""

    def rule(node: Node, args: list[Node]) -> Node:
        for k in (0, 1) if node.op == "mul" else ():
            if node.args[k].args and is_truth(node.args[k]):
                return apply("scale", args[k], args[1 - k])
        return apply(node.op, *args) if args else node

    return fold(roots, rule)


def _table(time: Node, period: Node, *values: Node) -> Node:
    """Each value holds for an equal share of the period."""
    place = apply("mod", time, period) * constant(len(values)) / period
    begun = [ONE, *(step(place - constant(k)) for k in range(1, len(values))), ZERO]
    return total(value * (begun[k] * negation(begun[k + 1])) for k, value in enumerate(values))


def _interpolate(time: Node, period: Node, *values: Node) -> Node:
    """Straight lines through the values, each at the middle of its share."""
    count = constant(len(values))

    def weight(k: int) -> Node:
        after = apply("mod", time * count / period + constant(0.5 - k), count)
        return apply("max", ZERO, ONE - apply("abs", after - ONE))

    return total(value * weight(k) for k, value in enumerate(values))


# Each with the least and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Node], int, int]] = {
    "step": (step, 1, 1),
    "sign": (lambda x: step(x) - step(-x), 1, 1),
    "floor": (lambda x: apply("floor", x), 1, 1),
    "ceil": (lambda x: -apply("floor", -x), 1, 1),
    "mod": (lambda x, y: apply("mod", x, y), 2, 2),
    "table": (_table, 4, 368),
    "interpolate": (_interpolate, 4, 368),
}
