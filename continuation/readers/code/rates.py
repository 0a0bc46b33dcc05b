"""Call a model's function with symbols, and learn how many states it has and their names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.equations.vector_field import MAX_STATES
from continuation.readers.code import syntax as s
from continuation.readers.code.calls import UNKNOWN_ARGUMENTS, spread
from continuation.readers.code.control import Leave
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.values import (
    Array,
    Closure,
    Input,
    Items,
    Outputs,
    Pairs,
    Solve,
    Unknown,
    Unreadable,
    element_name,
    objects,
    real,
)
from continuation.readers.delays import Guard, present_parts
from continuation.readers.formulas import TIME

# Without initial values, each number of states up to this is tried.
_MOST_STATES_TRIED = 64
_OF_START = re.compile(r"(?i)^(init|start|state|[xyu][._]?(0|ini|start))")
_OF_STATE = re.compile(
    r"d[_.]?(.+?)[_.]?dt(\w*)|(?:d|delta|dot|diff|rhs|der|deriv)[_.](.+)|(.+?)[_.]?(?:dot|prime)|d(.+)"
)


@dataclass(frozen=True)
class Rates:
    """`labels` are the states that the derivatives' own names, such as dS, speak of."""

    nodes: list[Node]
    states: list[str]
    labels: list[str]
    initial: dict[int, float]
    notes: list[str]
    # The time at which the solver starts, if that is known.
    start: float | None = 0.0
    past: str = ""
    guards: Sequence[Guard] = ()


def rates_of(run: Evaluator, solve: Solve) -> Rates | Unknown:
    outer = run.callers, run.loops, run.line
    try:
        solve = _unwrapped(run, solve)
        run.callers, run.loops = [], 0
        start = _start(run, solve)
        run.start = start or 0.0
        rates = _sized(run, solve)
        if isinstance(rates, Unknown):
            return rates
        return replace(rates, start=start, past=solve.past)
    finally:
        run.callers, run.loops, run.line = outer


def _start(run: Evaluator, solve: Solve) -> float | None:
    times = solve.times
    if times is None:
        return 0.0
    if isinstance(times, Unknown | Input):
        return times.start
    try:
        first = times.values[0] if isinstance(times, Items) else run.data(times).flat[0]
        value = run.ledger.resolved(run.node(first))
    except (IndexError, Unreadable):
        return None
    return value.value if value.op == "constant" else None


def _unwrapped(run: Evaluator, solve: Solve) -> Solve:
    """The call that `@(t, y) f(t, y, beta)` makes, so that f's own names are the model's."""
    closure = solve.function
    own = [each.name for each in closure.function.parameters]
    match closure.function.body:
        case (s.Jump(value=s.Call(target=s.Name() | s.Field() as target, arguments=arguments)),):
            first = [getattr(each.value, "name", "") for each in arguments[:2] if not each.name]
            others = arguments[2:]
            if (
                closure.bound
                or len(own) != 2
                or sorted(first) != sorted(own)
                or s.mentioned(others) & set(own)
            ):
                return solve
            with run.within(closure.scope, closure.file):
                inner = run.language.callee(run, target)
                extra = [(each.name, run.evaluate(each.value)) for each in others]
            if isinstance(inner, Closure):
                extra = [
                    (UNKNOWN_ARGUMENTS if "*" in name and not _is_known(value) else name, value)
                    for name, value in extra
                ]
                is_first = solve.is_time_first == (first == own)
                return replace(solve, function=inner, extra=extra, is_time_first=is_first)
    return solve


def _is_known(value: object) -> bool:
    return not isinstance(value, Input | Unknown)


def _sized(run: Evaluator, solve: Solve) -> Rates | Unknown:
    try:
        start = [*map(real, run.sized(solve.initial).ravel("F"))]
    except (Unreadable, ValueError):
        start = []
    if len(start) > MAX_STATES:
        return run.unknown(f"{len(start):,} states; the limit is {MAX_STATES:,}")
    if not start:
        return _searched(run, solve)
    rates = _attempt(run, solve, len(start), tuple(getattr(solve.initial, "names", ())))
    if isinstance(rates, Rates) and len(rates.nodes) == len(start):
        return with_initial(run, rates, start)
    # What the file does not give may be several numbers.
    is_lacking = any(run.ledger.resolved(each).op != "constant" for each in start)
    if is_lacking and isinstance(searched := _searched(run, solve), Rates):
        return searched
    if isinstance(rates, Unknown):
        return rates
    return run.unknown(
        f"{len(rates.nodes)} derivatives are returned for {len(start)} initial values"
    )


def with_initial(run: Evaluator, rates: Rates, start: Sequence[Node | None]) -> Rates:
    sure = {k: each for k, each in enumerate(start) if each and not run.ledger.is_presumed(each)}
    for leaf in run.ledger.reached([*sure.values()]):
        run.ledger.quantities[leaf].sets_start = True
    values = {k: run.ledger.at_defaults(each) for k, each in sure.items()}
    initial = {k: each.value for k, each in values.items() if each.op == "constant"}
    return replace(rates, initial=initial)


def _searched(run: Evaluator, solve: Solve) -> Rates | Unknown:
    """The one number of states for which the function gives as many derivatives."""
    problem, count = None, 1
    while count <= _MOST_STATES_TRIED:
        rates = _attempt(run, solve, count, (), is_open=True)
        if isinstance(rates, Rates) and len(rates.nodes) == count:
            return _confirmed(run, solve, rates)
        if isinstance(rates, Rates):
            count = (
                max(len(rates.nodes), count + 1) if len(rates.nodes) <= MAX_STATES else count + 1
            )
            continue
        if not rates.is_misfit:
            return rates
        problem, count = rates, count + 1
    run.line = solve.function.function.line
    why = "the number of states cannot be told; add the initial values and the call of the solver"
    return run.unknown(why + (f" ({problem.reason})" if problem else ""))


def _confirmed(run: Evaluator, solve: Solve, rates: Rates) -> Rates | Unknown:
    count, line = len(rates.nodes), solve.function.function.line
    # Parameters that are all 0 would hide the states.
    bodies = (run.ledger.quantities[leaf].body for leaf in run.ledger.reached(rates.nodes))
    parts = [*filter(None, (*rates.nodes, *bodies))]
    if run.ledger.has_delays and all(rates.labels):
        # Delayed states come by position, even where the present ones are found by name.
        parts = present_parts(parts)
    if not any(each.has_state for each in parts):
        starts = [
            v
            for name, v in run.top.variables.items()
            if _OF_START.search(name) and isinstance(v, Array) and len(v.names) == count
        ]
        if len({each.names for each in starts}) == 1 and solve.initial is not starts[0]:
            return _sized(run, replace(solve, initial=starts[0]))
        # R's `with` finds states by name, and only dS, dI and so on tell which names these are.
        # A state whose derivative is 0 needs no name: a parameter can stand for it.
        pairs = enumerate(zip(rates.labels, rates.nodes, strict=True), 1)
        labels = [label or f"y{k}" * (node is graph.ZERO) for k, (label, node) in pairs]
        if all(labels) and len(set(labels)) == count:
            used = s.mentioned(solve.function.function.body)
            # Beside S and I, an `r` is a rate and not the state R.
            has_capitals = any(label in used for label in labels if not label.islower())
            names = [
                label.lower() if not has_capitals and label.lower() in used else label
                for label in labels
            ]
            named = _attempt(run, solve, count, tuple(names))
            if isinstance(named, Unknown) or any(
                run.ledger.resolved(n).has_state for n in named.nodes
            ):
                return named
        run.line = line
        return run.unknown(
            "the states cannot be told from the parameters; add the call of the solver"
        )
    for more in (count + 1, 2 * count):
        other = _attempt(run, solve, more, (), is_open=True)
        if isinstance(other, Rates):
            fits = len(other.nodes) == more and run.ledger.resolved(other.nodes[-1]).has_state
        else:
            # It may fail only for want of a matrix, which one group can do without.
            fits = run.counts_states and more == 2 * count
        if fits:
            run.line = line
            return run.unknown(
                "the function takes any number of states; add the initial values and the call of "
                "the solver"
            )
    return rates


def _attempt(
    run: Evaluator, solve: Solve, count: int, names: tuple[str, ...], *, is_open: bool = False
) -> Rates | Unknown:
    states = [graph.variable(graph.STATE, k) for k in range(count)]
    outer_notes, run.notes, run.state_names = run.notes, {}, {}
    run.states, run.guards, run.counts_states = states, [], False
    try:
        with run.recording() as journal, run.inside():
            vector = run.language.state_vector(objects(states), names, is_open)
            first: Pairs = [("", TIME), ("", vector)][:: 1 if solve.is_time_first else -1]
            if solve.lags:
                past = [run.ledger.earlier(x, TIME - lag) for x in states for lag in solve.lags]
                first = [*first, ("", Array(objects(past).reshape(count, -1)))]
            result = run.call(solve.function, [*first, *spread(run, solve.extra)], fills_in=True)
            result = result.first if isinstance(result, Outputs) else result
            is_vector = solve.is_bare and isinstance(result, Array)
            nodes = _flat(run, result if is_vector else run.language.rates(run, result))
    except Unreadable as error:
        return run.caught(error)
    except Leave as leave:
        return leave.value
    finally:
        notes, run.notes = list(run.notes), outer_notes
        run.undo(journal)
    # The count of the derivatives is checked against that of the states.
    nodes = [_unwrapped_number(run, node) for node in nodes]
    labels = [_label(run, node) for node in nodes]
    chosen = _state_names(run, solve, states, names, labels)
    return Rates(nodes, chosen, labels, {}, notes, guards=run.guards)


def _flat(run: Evaluator, result: object) -> list[Node]:
    if isinstance(result := run.current(result), Items):
        return [node for each in result.values for node in _flat(run, each)]
    return [*map(real, run.data(result).ravel("F"))]


def _unwrapped_number(run: Evaluator, node: Node) -> Node:
    while (quantity := run.ledger.quantities.get(node)) and quantity.presumes and quantity.body:
        node = quantity.body
    return node


def _label(run: Evaluator, node: Node) -> str:
    quantity = run.ledger.quantities.get(node)
    if quantity is None or not quantity.is_inside or quantity.is_element:
        return ""
    return state_of(quantity.name)


def state_of(derivative: str) -> str:
    """Return S for a name such as dS_dt, and else the empty name."""
    match = _OF_STATE.fullmatch(derivative)
    return "".join(filter(None, match.groups())) if match else ""


def _state_names(
    run: Evaluator, solve: Solve, states: list[Node], names: tuple[str, ...], labels: list[str]
) -> list[str]:
    """The code's name for each; else that of its initial value, of its derivative, or y3."""
    own = [each.name for each in solve.function.function.parameters][len(solve.function.bound) :]
    stem = own[solve.is_time_first] if len(own) > 1 else "y"
    has_labels = len(set(labels)) == len(states) and all(each[:1].isalpha() for each in labels)
    chosen: list[str] = []
    for k, state in enumerate(states):
        numbered = element_name(stem, [k + run.first_index])
        name, is_own = run.state_names.get(state, (numbered, False))
        # In place of its past, a state may be given the name that its delayed value has.
        is_own &= not (names and any(each.early is state for each in run.guards))
        choices = [name] * is_own + [*names[k : k + 1]] + labels[k : k + 1] * has_labels
        if len(states) == 1:
            choices.append(stem)
        chosen.append(
            next((c for c in (*choices, name) if c.strip("_") and c not in chosen), numbered)
        )
    return chosen
