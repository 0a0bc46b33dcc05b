"""Functions that give derivatives, though no solver would take them as they stand."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from continuation.equations import graph
from continuation.equations.graph import STATE, Node
from continuation.errors import abridged, quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.rates import Rates, rates_of, state_of
from continuation.readers.code.standard.arrays import within
from continuation.readers.code.systems import DERIVATIVE, TIME_NAMES, CodedSystem, with_self
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Input,
    LimitError,
    Scope,
    Solve,
    Unknown,
    Value,
    objects,
)
from continuation.readers.formulas import TIME

_STATES, _TIME = "[states]", "[time]"
_FIRST_ARGUMENTS, _MOST_APART = 3, 12
_ONE_DERIVATIVE = re.compile(r"d_?[A-Z]\w{0,2}|d_?\w{1,3}?_?dt\w*|\w{1,3}_?(dot|prime)")
# So small a value of what is missing keeps any step of a map from turning a state negative.
_SMALL = 1e-3


def _state(run: Evaluator, states: Value, position: Value) -> Value:
    numbers = run.data(states).ravel()
    (place,) = within([run.whole(position)], numbers.size)
    return numbers[place]


_HELPERS = {
    "[state]": Builtin("a state", _state),
    "[rates]": Builtin("the rates", lambda run, *rates: Array(objects([*map(run.node, rates)]))),
}


def find_bare(run: Evaluator, body: s.Body) -> list[CodedSystem]:
    """Return those without time, with the states as separate arguments, or one for each state."""
    functions = [e for e in s.walk(body) if isinstance(e, s.Function) and _may_be_rates(run, e)]
    named, others = [], []
    with suppress(LimitError):
        closures = [with_self(run, run.closures.get(e) or Closure(e, run.top)) for e in functions]
        for closure in closures:
            if rates := _with_named_rates(run, closure):
                named.append(_system(run, closure, rates, ""))
            elif system := next(_other_forms(run, closure), None):
                others.append(system)
        others = others or [*_one_for_each_state(run, closures)]
    return [_unless_called_otherwise(run, each, body) for each in named or others]


def _unless_called_otherwise(run: Evaluator, system: CodedSystem, body: s.Body) -> CodedSystem:
    """The file's calls are not followed, so they must hand on just what the function names."""
    functions = {each.name: each for each in s.walk(body) if isinstance(each, s.Function)}
    own = getattr(system.function, "name", "")
    names = {own} if own else {*filter(_ONE_DERIVATIVE.fullmatch, functions)}
    loops = [each for each in s.walk(body) if isinstance(each, s.Loop)]
    changing, held = {name for each in loops for name in s.assigned(each.body)}, s.assigned(body)
    assert isinstance(system.rates, Rates)
    used = {run.ledger.quantities[each].name for each in run.ledger.reached(system.rates.nodes)}
    states = {each.lower() for each in system.rates.states}

    def is_plain(name: str, value: s.Syntax | None) -> bool:
        if isinstance(value, s.Operation) and value.op in ("mul", "div", "*", "/"):
            return bool(TIME_NAMES.fullmatch(name))
        if name.lower() in states or TIME_NAMES.fullmatch(name) or name not in held:
            return True
        return name not in used or (getattr(value, "name", "") == name and name not in changing)

    for node in s.walk(body):
        if (name := s.called(_subtracted(node))) in names:
            why = f"line {node.line}: {quoted(name)} is subtracted, so it gives no derivative"
            return replace(system, rates=Unknown(why))
        if isinstance(node, s.Call) and (name := s.called(node)) in names & functions.keys():
            formals = [e.name for e in functions[name].parameters if e.name not in ("self", "cls")]
            pairs = zip(formals, node.arguments, strict=False)
            for formal, argument in ((each.name or formal, each) for formal, each in pairs):
                if not is_plain(formal, argument.value):
                    why = (
                        f"line {node.line}: what this call hands to {quoted(name)} as "
                        f"{quoted(formal)} is not followed; add the call of a solver"
                    )
                    return replace(system, rates=Unknown(why))
    return system


def _subtracted(node: s.Syntax) -> s.Syntax | None:
    match node:
        case s.Operation(op="sub") | s.Operation(operands=(s.Literal(value="sub"), *_)):
            return node.operands[-1]
    return None


def _may_be_rates(run: Evaluator, function: s.Function) -> bool:
    nodes = s.walk(function.body, into_functions=False)
    returns = any(isinstance(each, s.Jump) and each.value for each in nodes)
    return returns and s.mentioned(function.body).isdisjoint(run.language.solvers)


def _system(run: Evaluator, closure: Closure, rates: Rates, note: str) -> CodedSystem:
    function = closure.function
    return CodedSystem(function.line, rates, note=note, loads=tuple(run.loads), function=function)


def _own(closure: Closure) -> tuple[s.Argument, ...]:
    return closure.function.parameters[len(closure.bound) :]


def _rates(
    run: Evaluator,
    closure: Closure,
    header: Sequence[s.Argument],
    states: Sequence[str] = (),
) -> Rates | None:
    """Read it with a `header` that starts with time and the states, whose names are `states`."""
    function, line = closure.function, closure.function.line
    taken = (s.positional(s.Name(line, _STATES), s.Literal(line, k)) for k in range(len(states)))
    calls = (s.Call(line, s.Name(line, "[state]"), each) for each in taken)
    first = (s.Assign(line, s.Name(line, name), e) for name, e in zip(states, calls, strict=True))
    parameters = (*function.parameters[: len(closure.bound)], *header)
    function = replace(function, parameters=parameters, body=(*first, *function.body))
    scope = Scope(closure.scope, dict(_HELPERS)) if states else closure.scope
    solve = Solve(replace(closure, function=function, scope=scope), Input("y"), is_bare=True)
    rates = rates_of(run, solve)
    return rates if isinstance(rates, Rates) and len(rates.nodes) > 1 else None


def _with_named_rates(run: Evaluator, closure: Closure) -> Rates | None:
    """Read f(y, ...), which returns dS, dI and so on by name."""
    if not _own(closure) or not any(map(DERIVATIVE.fullmatch, s.assigned(closure.function.body))):
        return None
    rates = _rates(run, closure, (s.Argument(closure.function.line, _TIME, None), *_own(closure)))
    return rates if rates and all(rates.labels) else None


def _other_forms(run: Evaluator, closure: Closure) -> Iterator[CodedSystem]:
    line, name = closure.function.line, quoted(closure.function.name or "the function")
    times = [each for each in _own(closure) if TIME_NAMES.fullmatch(each.name) and each.name != "T"]
    time = times[0] if len(times) == 1 else s.Argument(line, _TIME, None)
    others = [each for each in _own(closure) if each is not time]
    plain = [each for each in others if not each.name.startswith("*")]
    taken = f"No solver is given {name}. It is taken to return the derivatives of"
    for vector in plain[:_FIRST_ARGUMENTS]:
        rates = _rates(run, closure, (time, vector, *(e for e in others if e is not vector)))
        if rates and _are_rates(run, rates.nodes):
            yield _system(run, closure, rates, f"{taken} {quoted(vector.name)}.")
    for count in range(min(len(plain), _MOST_APART), 1, -1):
        states = [each.name for each in others[:count]]
        header = (time, s.Argument(line, _STATES, None), *others[count:])
        rates = _rates(run, closure, header, states)
        if rates and _are_in_order(rates, states) and _are_rates(run, rates.nodes, rates.labels):
            yield _system(run, closure, rates, f"{taken} {abridged(rates.states)}.")


def _are_in_order(rates: Rates, states: Sequence[str]) -> bool:
    """Without names such as dS, there must be one result for each of the arguments."""
    if all(rates.labels):
        return [e.lower() for e in rates.labels[: len(states)]] == [e.lower() for e in states]
    return len(rates.nodes) == len(states) and all(len(each) <= 2 for each in states)


def _are_rates(run: Evaluator, nodes: list[Node], labels: Sequence[str] = ()) -> bool:
    """States meet in them, and one is negative where its state is alone, unlike a map's values.

    If `labels` are lacking, no other may be, as it would be if they were in another order.
    """
    resolved = [*map(run.ledger.resolved, nodes)]
    parts = graph.ordered(resolved)
    if not any(e.op in ("mul", "div") and all(arg.has_state for arg in e.args) for e in parts):
        return False
    unknown = [each for each in parts if each in run.ledger.quantities or each is TIME]
    rates = graph.substitute(resolved, dict.fromkeys(unknown, graph.constant(_SMALL)))
    if any(not each.args and each.op not in ("constant", STATE) for each in graph.ordered(rates)):
        return False
    count = len(rates)
    alone = ([1.0 if k == own else _SMALL**4 for k in range(count)] for own in range(count))
    rows = [graph.evaluate(rates, x, []) for x in alone]
    others = (x for own, row in enumerate(rows) for k, x in enumerate(row) if k != own)
    is_ordered = all(labels) or not any(x < -(_SMALL**3) for x in others)
    return is_ordered and any(row[own] < 0 for own, row in enumerate(rows))


def _one_for_each_state(run: Evaluator, closures: Sequence[Closure]) -> Iterator[CodedSystem]:
    """Read dS(S, I), dI(S, I) and so on, whose arguments are matched by their names."""
    chosen = [each for each in closures if _ONE_DERIVATIVE.fullmatch(each.function.name)]
    arguments = {each.name.lower(): each.name for one in chosen for each in _own(one)}
    spelt = {each.name for one in chosen for each in _own(one)}
    labels = [state_of(each.function.name) for each in chosen]
    states = [each if each in spelt else arguments.get(each.lower(), each) for each in labels]
    if len(states) < 2 or len({*states}) < len(states):
        return
    line = chosen[0].function.line

    def call(position: int, closure: Closure) -> s.Call:
        names = (e.name for e in _own(closure) if e.value is None or e.name in (*states, "t"))
        given = tuple(s.Argument(line, name, s.Name(line, name)) for name in names)
        return s.Call(line, s.Name(line, f"[{position}]"), given)

    calls = (call(*each) for each in enumerate(chosen))
    result = s.Jump(line, "return", s.Call(line, s.Name(line, "[rates]"), s.positional(*calls)))
    scope = Scope(run.top, {f"[{k}]": each for k, each in enumerate(chosen)})
    whole = Closure(s.Function(line, "", (), (result,)), scope)
    header = [s.Argument(line, name, None) for name in ("t", _STATES)]
    rates = _rates(run, whole, header, states)
    if rates and _are_rates(run, rates.nodes):
        names = abridged([quoted(each.function.name) for each in chosen])
        yield _system(run, whole, rates, f"The functions {names} are taken as one system.")
