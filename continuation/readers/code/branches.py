"""Comparisons, and the joining of two branches' values where the test cannot be decided."""

import math
from dataclasses import replace

import numpy as np

from continuation.equations import graph, piecewise
from continuation.equations.graph import ONE, ZERO, Node
from continuation.readers.clips import DROPPED, is_amount, is_guard, unclipped
from continuation.readers.code.machine import ABSENT, Machine
from continuation.readers.code.quantities import Quantity
from continuation.readers.code.values import (
    Array,
    Discrete,
    Items,
    Misfit,
    Outputs,
    Unknown,
    Unreadable,
    Value,
    copied,
    forced,
    real,
    type_of,
    typed,
)
from continuation.readers.conditions import in_time
from continuation.readers.corners import as_corner
from continuation.readers.delays import guard_of
from continuation.readers.formulas import OF_CONSTANTS, operate

_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "==", "!=": "!="}
_ON_A_STATE = f"a condition on a state makes the rates jump; {piecewise.JUMP_IN_A_STATE}"
_LATE_GUARD = (
    "A delayed state is replaced by a number until a time that is not its lag. That is taken as "
    "the past, so the model is the one after that time."
)


def stepwise(run: Machine, op: str, *args: Node) -> Node:
    """A comparison, a logical operation or a rounding: of constants, of time, or of a state."""
    ledger = run.ledger
    resolved = [ledger.resolved(arg) for arg in args]
    if all(each.op == "constant" for each in resolved):
        values = [ledger.number(arg, op) for arg in args]
        if op in ("mod", "rem") and _is_on_an_edge(*values):
            raise Unreadable("a remainder is 0 but for rounding, which MATLAB alone takes as 0")
        exact = {"mod": lambda x, y: x % y}
        return graph.constant((exact.get(op) or OF_CONSTANTS[op])(*values))
    if op in ("and", "or"):
        for arg, each in zip(args, resolved, strict=True):
            if each.op == "constant":
                if bool(ledger.number(arg, op)) == (op == "or"):
                    return ONE if op == "or" else ZERO
                return stepwise(run, op, *(other for other in args if other is not arg))
    if any(each.has_state or _is_test(run, each) for each in resolved):
        if op in _MIRRORED:
            return _state_test(run, op, *args)
        if op in ("and", "or") and len(args) == 1 and _is_test(run, args[0]):
            return args[0]
        why = _ON_A_STATE if op in ("and", "or", "not") else f"`{op}` is applied to a state"
        return ledger.add(Quantity("", problem=f"{run.place}: {why}", test=(op, ZERO, ZERO)))
    if op in ("mod", "rem", "==", "!=") and ledger.counts_turns(*args):
        raise Unreadable("the loop picks out single turns by its counter, which is no rate in time")
    return in_time(op, args)


def _is_on_an_edge(x: float, y: float) -> bool:
    return bool(y % 1 and math.fmod(x, y)) and math.isclose(x / y, round(x / y), rel_tol=1e-15)


def _is_test(run: Machine, node: Node) -> bool:
    return node in run.ledger.quantities and run.ledger.quantities[node].test is not None


def _state_test(run: Machine, op: str, left: Node, right: Node) -> Node:
    if not run.ledger.resolved(left).has_state:
        op, left, right = _MIRRORED[op], right, left
    amount, limit = run.ledger.resolved(left), run.ledger.resolved(right)
    if op in ("<", ">=") and limit is ZERO and is_amount(amount):
        run.notes[DROPPED] = None
        return ZERO if op == "<" else ONE
    problem = f"{run.place}: {_ON_A_STATE}"
    return run.ledger.add(Quantity("", problem=problem, test=(op, left, right)))


def largest(run: Machine, first: Node, second: Node) -> Node:
    pair = (first, second)
    kept = unclipped(*map(run.ledger.resolved, pair))
    # A parameter that happens to be 0 is no guard.
    if kept is None or (
        pair[1 - kept].op != "constant" and run.ledger.resolved(pair[1 - kept]) is ZERO
    ):
        return operate("max", pair)
    run.notes[DROPPED] = None
    return pair[kept]


def absolute(run: Machine, x: Node) -> Node:
    if not is_amount(run.ledger.resolved(x)):
        return operate("abs", [x])
    run.notes[DROPPED] = None
    return x


def decided(run: Machine, test: Value) -> bool | None:
    if isinstance(test := real(test), Node) and run.ledger.resolved(test).op == "constant":
        return bool(run.ledger.number(test, "a condition"))
    return None


def joined(run: Machine, test: Node | Unknown, then: Value, otherwise: Value) -> Value:
    """The value that is `then` where `test` holds, and `otherwise` elsewhere."""
    then, otherwise = forced(then), forced(otherwise)
    if then is otherwise or (isinstance(then, str) and then == otherwise):
        return then
    for value in (test, then, otherwise):
        if isinstance(value, Unknown):
            return replace(value, is_steady=False)
    assert isinstance(test, Node)
    if then is ABSENT or otherwise is ABSENT:
        return run.unknown("a variable is set in only one branch of a condition")
    if isinstance(then, Array | Items) and then.cell is not getattr(otherwise, "cell", None):
        then, otherwise = run.current(then), run.current(otherwise)
        then = copied(then) if isinstance(then, Array | Items) else then
    if isinstance(then, Items | Outputs) and type(then) is type(otherwise):
        names = (getattr(each, "names", ()) for each in (then, otherwise))
        if len(then.values) == len(otherwise.values) and len(set(names)) == 1:
            pairs = zip(then.values, otherwise.values, strict=True)
            return replace(then, values=tuple(joined(run, test, *pair) for pair in pairs))
    try:
        first, second = (
            each.data if isinstance(each, Array) else run.data(each) for each in (then, otherwise)
        )
        are_arrays = isinstance(then, Array) and isinstance(otherwise, Array)
        if first.size == second.size == 1 and not are_arrays:
            return chosen(run, test, first.item(), second.item())
        if run.ledger.has_delays and 1 in (first.size, second.size):
            # One number often stands in for all the delayed states.
            first, second = np.broadcast_arrays(first, second)
            are_arrays = False
        if first.shape != second.shape:
            raise Misfit("the branches of a condition give arrays of different sizes")
        data = np.frompyfunc(lambda a, b: chosen(run, test, a, b), 2, 1)(first, second)
        return replace(then, data=data) if are_arrays else Array(data)
    except Unreadable as error:
        return run.caught(error)


def chosen(run: Machine, test: Node | Discrete, *numbers: Node | Discrete) -> Node | Discrete:
    """Return the first of two numbers where `test` holds, and the second elsewhere."""
    return typed(_joined_numbers(run, real(test), *map(real, numbers)), max(map(type_of, numbers)))


def _is_set_to_zero(run: Machine, node: Node) -> bool:
    quantity = run.ledger.quantities.get(node)
    return bool(
        quantity and quantity.is_inside and not quantity.is_passed and quantity.body is ZERO
    )


def _is_a_divisor(run: Machine, total: Node) -> bool:
    ledger = run.ledger
    inside = [each.body for each in ledger.quantities.values() if each.body and each.is_inside]
    divisors = {node.args[1] for node in graph.ordered(inside) if node.op == "div"}
    return ledger.resolved(total) in map(ledger.resolved, divisors)


def _joined_numbers(run: Machine, test: Node, then: Node, otherwise: Node) -> Node:
    if then is otherwise:
        return then
    if (holds := decided(run, test)) is not None:
        return then if holds else otherwise
    if not _is_test(run, test):
        if run.ledger.resolved(test).has_state:
            raise Unreadable(_ON_A_STATE)
        ledger = run.ledger
        if ledger.has_delays and (
            guard := guard_of(test, then, otherwise, ledger.resolved, run.start)
        ):
            run.guards.append(guard)
            if not (guard.is_exact or guard.is_idle):
                run.notes[_LATE_GUARD] = None
            return guard.late
        return piecewise.choice(piecewise.truth(test), then, otherwise)
    quantity = run.ledger.quantities[test]
    assert quantity.test is not None
    op, *sides = quantity.test
    below, above = (then, otherwise) if op in ("<", "<=", "==") else (otherwise, then)
    left, right, if_below, if_above = run.ledger.opened([*sides, below, above])
    run.work(len(graph.ordered([if_below, if_above])))
    if op in _MIRRORED and is_guard(right) and is_amount(run.ledger.resolved(left)):
        # At 0 the other branch agrees, or is undefined and is only being kept from dividing.
        divides = any(n.op == "div" and n.args[1] is left for n in graph.ordered([if_above]))
        terms = graph.ordered([left])
        is_sum = all(each.op in ("add", graph.STATE) for each in terms)
        emptied = dict.fromkeys(terms if is_sum else [left], ZERO)
        # A function may return zeros at once where a total that it divides by is empty.
        is_total = is_sum and left.op == "add" and if_below is ZERO and _is_a_divisor(run, left)
        if divides or is_total or graph.substitute([if_above], emptied)[0] is if_below:
            run.notes[DROPPED] = None
            return above
    # `if x < 0: x = 0` names its 0, which is no parameter for that.
    if right is ZERO and _is_set_to_zero(run, below):
        if_below = ZERO
    if op in ("<", "<=", ">", ">=") and (corner := as_corner(left, right, if_below, if_above)):
        return largest(run, *corner.args) if corner.op == "max" else corner
    raise Unreadable(Unknown(quantity.problem))
