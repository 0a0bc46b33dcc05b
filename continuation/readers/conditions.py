"""The conditions and roundings of other formats, where they depend on time."""

from collections.abc import Callable, Sequence
from functools import reduce

from continuation.equations.graph import ONE, ZERO, Node, apply
from continuation.equations.parser import checked_apply
from continuation.equations.piecewise import FUNCTIONS, choice, compare, negation, step, truth
from continuation.errors import InputError, quoted

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


def _both(*tests: Node) -> Node:
    return reduce(lambda first, second: first * second, map(truth, tests), ONE)


def _either(*tests: Node) -> Node:
    return negation(_both(*(negation(truth(each)) for each in tests)))


def _differ(first: Node, second: Node) -> Node:
    return _both(_either(first, second), negation(_both(first, second)))


def _remainder(x: Node, y: Node) -> Node:
    """With the sign of x."""
    above, below = (checked_apply("mod", [each, apply("abs", y)]) for each in (x, -x))
    return choice(step(x), above, -below)


_OPERATIONS: dict[str, Callable[..., Node]] = {
    **{name: FUNCTIONS[name][0] for name in ("sign", "floor", "ceil")},
    "heav": step,
    "and": _both,
    "or": _either,
    "xor": lambda *tests: reduce(_differ, tests, ZERO),
    "not": lambda test: negation(truth(test)),
    "implies": lambda premise, conclusion: _either(negation(truth(premise)), conclusion),
    "mod": lambda x, y: checked_apply("mod", [x, y]),
    "rem": _remainder,
    "quotient": lambda x, y: (x - _remainder(x, y)) / y,
}


def in_time(op: str, args: Sequence[Node]) -> Node:
    if op not in (*_OPERATIONS, *COMPARISONS):
        raise InputError(f"{quoted(op)} is supported for constants only, and is applied to time")
    try:
        return compare(op, *args) if op in COMPARISONS else _OPERATIONS[op](*args)
    except TypeError:
        raise InputError(f"{quoted(op)} cannot take {len(args)} argument(s)") from None
