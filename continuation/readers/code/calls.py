"""From a call's arguments to a function's variables."""

from collections.abc import Callable, Sequence
from functools import partial

from continuation.equations.graph import Node
from continuation.errors import quoted
from continuation.readers.code.control import Control
from continuation.readers.code.syntax import Syntax, mentioned
from continuation.readers.code.values import (
    Closure,
    Input,
    Items,
    Pairs,
    Promise,
    Unreadable,
    Value,
    forced,
    refuse,
)

# Among a call's arguments, it stands for any number that the file does not give.
UNKNOWN_ARGUMENTS = "?"


def promised(run: Control, work_out: Callable[[], Value]) -> Promise:
    """Put work off. It is done in the scope, and on the side of the solver, that is in hand now."""
    scope, file, callers, is_inside = run.scope, run.file, run.callers[:], run.is_inside

    def in_its_place() -> Value:
        outer, run.callers = run.callers, callers
        try:
            with run.within(scope, file), run.inside(is_inside):
                return work_out()
        finally:
            run.callers = outer

    return Promise(in_its_place)


def delayed(run: Control, node: Syntax | None) -> Promise:
    return promised(run, lambda: run.evaluate(node))


def completed(names: Sequence[str], pairs: Pairs) -> Pairs:
    """Return the arguments with whole names, since R accepts the start of one."""
    free = [name for name in names if name not in dict(pairs)]

    def whole(start: str) -> str:
        longer = [name for name in free if start and name.startswith(start)]
        return longer[0] if len(longer) == 1 and start not in names else start

    return [(whole(name), value) for name, value in pairs]


def spread(run: Control, pairs: Pairs) -> Pairs:
    """With Python's `*args` and `**named` written out."""
    flat: list[tuple[str, Value]] = []
    is_python = run.language.has_references
    for name, value in pairs:
        # MATLAB's `c{:}` and R's `...` hand on what a list holds, and R's with its names.
        if name == "*" and isinstance(dots := forced(value), Items) and not is_python:
            flat += zip(dots.names or [""] * len(dots.values), dots.values, strict=True)
        elif name == "*":
            flat += [("", each) for each in run.language.members(run, forced(value))]
        elif name != "**":
            flat.append((name, value))
        elif (
            isinstance(value, Items) and len(value.names) == len(value.values) and not value.is_open
        ):
            flat += zip(value.names, value.values, strict=True)
        else:
            raise refuse(value, "a dict")
    return flat


def matched(names: list[str], pairs: Pairs) -> tuple[dict[str, Value], Pairs]:
    """By name and then by position; and the arguments that are left over."""
    given = {name: value for name, value in pairs if name in names}
    free = [name for name in names if name not in given]
    rest = []
    for name, value in pairs:
        if not name and free:
            given[free.pop(0)] = value
        elif name not in names:
            rest.append((name, value))
    return given, rest


def bind(run: Control, closure: Closure, pairs: Pairs, fills_in: bool) -> None:
    """Set the variables of the scope in hand."""
    parameters = closure.function.parameters
    # Only a name reaches the parameters after `*args`.
    names = [each.name for each in parameters]
    last = next((k for k, name in enumerate(names) if name.startswith("*")), len(names))
    # Then the parameters that are left may all have been given, whatever their defaults.
    unknown = dict(pairs).get(UNKNOWN_ARGUMENTS)
    pairs = [pair for pair in pairs if pair[0] != UNKNOWN_ARGUMENTS]
    is_lazy = run.language.is_lazy
    given, rest = matched(names[:last], completed(names[:last], pairs) if is_lazy else pairs)
    given |= {name: value for name, value in rest if name in names}
    rest = [pair for pair in rest if pair[0] not in names]
    variables = run.scope.variables
    for name in (each for each in names if each.startswith("*")):
        taken = [pair for pair in rest if bool(pair[0]) == name.startswith("**") or is_lazy]
        rest = [pair for pair in rest if pair not in taken]
        keys = tuple(key for key, _ in taken)
        items = Items(tuple(forced(v) for _, v in taken), keys if any(keys) else ())
        # Keywords that only override an object's defaults need not be given.
        is_optional = name.startswith("**") and "setattr" in mentioned(closure.function.body)
        is_missing = fills_in and not (taken or is_optional) and (not is_lazy or unknown)
        variables[name.lstrip("*")] = Input(name.lstrip("*")) if is_missing else items
    if rest:
        what = f"the argument {quoted(rest[0][0])}" if rest[0][0] else "so many arguments"
        raise Unreadable(f"{quoted(closure.function.name or 'the function')} does not take {what}")
    # A helper's own names would displace those that the model gives its numbers.
    is_helper = run.is_inside and len(run.callers) > 1

    def received(name: str, value: Value, is_default: bool = False) -> Value:
        value = forced(value)
        is_plain = isinstance(value, Node) and value.op in ("state", "time")
        keeps_name = not is_default and (is_helper or is_plain)
        return value if keeps_name else run.named(name, value, is_passed=True)

    def receive(name: str, value: Value, is_default: bool = False) -> None:
        work_out = partial(received, name, value, is_default)
        variables[name] = promised(run, work_out) if isinstance(value, Promise) else work_out()

    for name, value in given.items():
        receive(name, value)
    for each in parameters:
        if each.name in given or each.name.startswith("*"):
            continue
        if unknown is not None or (each.name not in closure.defaults and each.value is None):
            value = Input(each.name, getattr(unknown, "reason", ""))
        elif each.name in closure.defaults:
            value = closure.defaults[each.name]
        else:
            value = delayed(run, each.value) if is_lazy else run.evaluate(each.value)
        receive(each.name, value, is_default=True)
