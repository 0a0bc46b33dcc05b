"""odin's models. Their lines are put in order, as the body of a function for deSolve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

from continuation.equations.graph import ONE, ZERO, constant
from continuation.errors import quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.calls import matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.r.vectors import entries, is_list
from continuation.readers.code.standard import arrays
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Input,
    Items,
    Pairs,
    Scope,
    Solve,
    Unknown,
    Unreadable,
    Value,
    objects,
    refuse,
)

GENERATOR = "odin's generator"
_INDICES = "ij"
_TIME, _STATES = "[time]", "[states]"
_GIVEN = ("user", "parameter")


@dataclass(frozen=True)
class _Line:
    """`role(name[indices]) <- value`. A plain assignment has no role."""

    line: int
    role: str
    name: str
    indices: tuple[s.Syntax | None, ...]
    value: s.Syntax

    @property
    def variable(self) -> str:
        if self.role == "deriv":
            return f"d{self.name}_dt"
        return f"{self.name}_{self.role}" if self.role else self.name

    @property
    def size(self) -> s.Name:
        return s.Name(self.line, f"{self.name}_dim")


def _lines(body: s.Body) -> Iterator[_Line]:
    """The parser has made `deriv(S) <- x` into S <- `deriv<-`(S, x)."""
    for node in body:
        if not isinstance(node, s.Assign):
            if isinstance(node, s.Unsupported) and not isinstance(node, s.Tilde):
                raise Unreadable(Unknown(f"line {node.line}: {node.why}"))
            continue
        role, value, targets = "", node.value, [node.target]
        setter = getattr(getattr(value, "target", None), "name", "")
        if isinstance(value, s.Call) and setter.endswith("<-"):
            *others, last = (each.value for each in value.arguments[1:] if each.value)
            role, value, targets = setter.removesuffix("<-"), last, [node.target, *others]
        if role == "update":
            why = "`update` steps a map, not differential equations"
            raise Unreadable(Unknown(f"line {node.line}: {why}"))
        for target in targets if role in ("", "deriv", "initial", "dim") else ():
            indices = tuple(each.value for each in getattr(target, "arguments", ()))
            yield _Line(node.line, role, "".join(s.root_names(target)), indices, value)


def is_model(body: s.Body) -> bool:
    setters = (getattr(getattr(each, "value", None), "target", None) for each in body)
    return any(getattr(each, "name", "") in ("deriv<-", "update<-") for each in setters)


def _call(line: int, name: str, *arguments: s.Syntax) -> s.Call:
    return s.Call(line, s.Name(line, name), s.positional(*arguments))


def _set(line: int, name: str, value: s.Syntax) -> s.Assign:
    return s.Assign(line, s.Name(line, name), value)


@dataclass
class _Model:
    """`given` holds the user's values, which replace the defaults."""

    lines: list[_Line]
    given: dict[str, Value] = field(default_factory=dict)

    def _users_value(self, each: _Line, call: s.Call) -> s.Syntax:
        if each.role == "dim":
            return _call(each.line, "[size]", s.Name(each.line, each.name))
        defaults = [x.value for x in call.arguments if x.name in ("", "default") and x.value]
        has_default = defaults and each.name not in self.given
        return defaults[0] if has_default else s.Name(each.line, f"[{each.name}]")

    def _steps(self) -> dict[str, list[s.Syntax]]:
        """Return the statements that set each variable."""
        steps: dict[str, list[s.Syntax]] = {}
        for each in self.lines:
            own, line, value = steps.setdefault(each.variable, []), each.line, each.value
            if isinstance(value, s.Call) and getattr(value.target, "name", "") in _GIVEN:
                own.append(_set(line, each.variable, self._users_value(each, value)))
            elif not each.indices:
                own.append(_set(line, each.variable, value))
            else:
                zeros = _call(line, "array", s.Literal(line, 0.0), each.size)
                own += [*[_set(line, each.variable, zeros)] * (not own), _loops(each)]
        return steps

    def _function(self, role: str) -> s.Function:
        """Return function(t, y), which gives the derivatives or else the initial values."""
        states = {each.name: each for each in self.lines if each.role == "deriv"}
        line, steps = next(iter(states.values())).line, self._steps()
        offset: s.Syntax = s.Literal(line, 0.0)
        for name, each in states.items():
            size = each.size if each.indices else s.Literal(line, None)
            taken = _call(line, "[take]", s.Name(line, _STATES), offset, size)
            start = s.Name(line, f"{name}_initial")
            steps[name] = [_set(line, name, taken if role == "deriv" else start)]
            count = _call(line, "prod", size) if each.indices else s.Literal(line, 1.0)
            offset = s.Operation(line, "add", (offset, count))
        for name in ("t", "time"):
            steps.setdefault(name, [_set(line, name, s.Name(line, _TIME))])
        results = [replace(each, role=role).variable for each in states.values()]
        result = _call(line, "list", _call(line, "c", *(s.Name(line, name) for name in results)))
        parameters = tuple(s.Argument(line, name, None) for name in (_TIME, _STATES))
        body = (*_in_order(steps, results), s.Jump(line, "return", result))
        return s.Function(line, "", parameters, body)

    def solve(self, run: Evaluator, times: Value = None, given: Value = None) -> Value:
        held = {f"[{x.name}]": self.given.get(x.name, Input(x.name)) for x in self.lines}
        try:
            functions = [self._function(role) for role in ("deriv", "initial")]
        except Unreadable as error:
            return run.solve(Solve(run.caught(error), None))
        rates, start = (Closure(f, Scope(None, held | _HELPERS), run.file) for f in functions)
        initial = run.call(start, [("", ZERO), ("", None)]) if given is None else Items((given,))
        return run.solve(Solve(rates, getattr(initial, "values", [initial])[0], times))


def _loops(each: _Line) -> s.Syntax:
    """`x[, 2:n] <- value` sets x[i, j] for each i and j."""
    line = each.line
    if len(each.indices) > len(_INDICES):
        why = "an array with more than two dimensions is not read"
        return s.Unsupported(line, why, (each.variable,))
    counters = [s.Name(line, letter) for letter in _INDICES[: len(each.indices)]]
    element = s.Index(line, s.Name(line, each.variable), s.positional(*counters))
    step: s.Syntax = s.Assign(line, element, each.value)
    for axis, span in reversed([*enumerate(each.indices)]):
        size = s.Index(line, each.size, s.positional(s.Literal(line, axis + 1.0)))
        over = span or _call(line, "seq_len", size)
        # A range whose end is below its start is empty, as in C.
        if isinstance(over, s.Operation) and over.op == ":":
            over = _call(line, "[range]", *over.operands)
        step = s.Loop(line, counters[axis], over, (step,))
    return step


def _in_order(steps: dict[str, list[s.Syntax]], results: list[str]) -> list[s.Syntax]:
    """Return the statements that the results need, each after those that it uses."""
    needs: dict[str, list[str]] = {}
    pending = list(results)
    while pending:
        if (name := pending.pop()) not in needs and name in steps:
            needs[name] = sorted(s.mentioned(tuple(steps[name])) & steps.keys() - {name})
            pending += needs[name]
    sorter = TopologicalSorter({name: needs[name] for name in steps if name in needs})
    try:
        return [step for name in sorter.static_order() for step in steps[name]]
    except CycleError as error:
        name = error.args[1][0]
        why = f"line {steps[name][0].line}: {quoted(name)} depends on itself"
        raise Unreadable(Unknown(why)) from None


def _take(run: Evaluator, states: Value, offset: Value, size: Value) -> Value:
    start = run.whole(offset)
    if size is None:
        (place,) = arrays.within([start], states.data.size)
        return states.data[place]
    shape = [run.whole(each, "a size") for each in run.sized(size).flat]
    return Array(states.data[start : start + math.prod(shape)].reshape(shape, order="F"))


def _size(run: Evaluator, x: Value, axis: Value = None) -> Value:
    sizes = [*map(constant, run.sized(x).shape or (1,))]
    return Array(objects(sizes)) if axis is None else sizes[run.whole(axis) - 1]


def _range(run: Evaluator, first: Value, last: Value) -> Value:
    return Array(arrays.progression(run, first, ONE, last))


_HELPERS = {
    "[take]": Builtin("a state", _take),
    "[range]": Builtin("a range", _range),
    **dict.fromkeys(("[size]", "dim"), Builtin("dim", _size)),
}


def _values(run: Evaluator, pairs: Pairs) -> dict[str, Value]:
    """They come by name, or in a list."""
    given: dict[str, Value] = {}
    for name, value in pairs:
        if name in ("", "user", "pars"):
            if not is_list(value) or value.is_open:
                raise refuse(value, "a list of odin's values")
            given |= dict(entries(run, value))
        else:
            given[name] = value
    return given


def _instance(lines: list[_Line], run: Evaluator, pairs: Pairs) -> Value:
    """Return what `generator$new(...)` does: an object that can be given values, and be run."""
    model = _Model(lines)

    def set_user(run: Evaluator, pairs: Pairs) -> None:
        try:
            model.given |= _values(run, pairs)
        except Unreadable as error:
            reason = run.caught(error).reason
            model.given = {each.name: Input(each.name, reason) for each in lines}

    set_user(run, pairs)
    run.unsolved[id(lines)] = model.solve

    def solve(run: Evaluator, t: Value, y: Value = None, **options: Value) -> Value:
        run.unsolved.pop(id(lines), None)
        return model.solve(run, t, y)

    return Items((Builtin("run", solve), Builtin("set_user", set_user, True)), ("run", "set_user"))


def generator(run: Evaluator, call: s.Call) -> Value:
    """`odin({...})`, or `odin("model.R")`."""
    code = call.arguments[0].value if call.arguments else None
    if isinstance(code, s.Compound):
        return generator_of(run, code.body)
    name = run.evaluate(code)
    body = run.neighbours.parsed(name) if isinstance(name, str) else None
    return ABSENT if body is None else generator_of(run, body)


def generator_of(run: Evaluator, body: s.Body) -> Value:
    try:
        lines = list(_lines(body))
        if not any(each.role == "deriv" for each in lines):
            raise Unreadable("odin is given no `deriv`")
    except Unreadable as error:
        return run.solve(Solve(run.caught(error), None))
    run.unsolved[id(lines)] = _Model(lines).solve
    return Builtin(GENERATOR, partial(_instance, lines), takes_pairs=True)


def created(run: Evaluator, pairs: Pairs) -> Value:
    """odin2's `dust_system_create(generator, values)`."""
    given, _ = matched(["generator", "pars"], pairs)
    return run.call(given["generator"], [("pars", given["pars"])] if "pars" in given else ())
