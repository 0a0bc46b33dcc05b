"""Find the systems of equations in a script: the functions that a solver is, or could be, given."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from continuation.equations.graph import Node
from continuation.errors import abridged, quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.calls import matched
from continuation.readers.code.control import Leave
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.loops import rates_of_loop
from continuation.readers.code.loops.nesting import check_inner
from continuation.readers.code.loops.steps import steps_in
from continuation.readers.code.rates import Rates, rates_of
from continuation.readers.code.values import (
    Array,
    Closure,
    Discrete,
    Input,
    Items,
    LimitError,
    Pairs,
    Scope,
    Solve,
    Unknown,
    Unreadable,
    forced,
)

TIME_NAMES = re.compile(
    r"(?i)t|tt|t0|_t?|~|times?|timepoints?|tiempos?|temps|tempo|zeit|days?|t_?\w*(span|ime)"
    r"|t(ime)?_?(vec|range|points?|grid)|time_?steps?"
)
DERIVATIVE = re.compile(r"d[A-Z_.]\w*|d\w+_?dt|d[a-z]|\w*(dot|prime|deriv)\w*")
_CALLS_TRIED = 5
_IN_A_LOOP = (
    "It is solved in a loop. The model is that of the first turn, whatever later ones change."
)
# Solvers of other equations are handed functions of the same form.
_OTHER_SOLVERS = {
    "fractional": r"fo?de|frac|caputo|flmm|^fo_|^fint|^mt_|grunwald|atangana",
    "stochastic": r"sde|ito(int|euler|sri)|strat(int|heun|srs)|maruyama|milstein|gillespie|^ssa",
    "delay": r"dde",
    "implicit": r"dae|daspk",
    "difference": r"^iterat|discrete",
}


@dataclass
class CodedSystem:
    line: int
    rates: Rates | Unknown
    # The place of the solver's call, what is to be said of it, and how many calls there are.
    solved_at: str = ""
    note: str = ""
    calls: int = 0
    # The files that were loaded before it was solved.
    loads: tuple[tuple[str, str, int], ...] = ()
    # The function that the solver is given, and whether the script itself comes to that call.
    function: object = None
    is_run: bool = False


def find_systems(
    run: Evaluator, body: s.Body, *, in_other_files: bool = False
) -> list[CodedSystem]:
    functions = [each for each in s.walk(body) if isinstance(each, s.Function)]
    solved: dict[object, CodedSystem] = {}
    run.on_solve = partial(_on_solve, run, set(functions), solved)
    stepped: dict[s.Function, CodedSystem] = {}
    run.on_first_call = partial(_on_first_call, run, solved, stepped)
    run.language.script(run, body)
    for each in (*solved.values(), *stepped.values()):
        each.is_run = True
    others: dict[s.Function, CodedSystem | None] = {}
    try:
        if in_other_files:
            functions = _with_those_of_other_files(run, functions)
        _drive_uncalled(run, drivers := _drivers(run, functions, run.language.solvers), body)
        # A caller that lacks values must not hide the defaults of the function that it calls.
        for function in drivers:
            has_defaults = any(each.value for each in function.parameters)
            if has_defaults and not any(_is_whole(run, each) for each in solved.values()):
                _drive(run, run.closures.get(function) or Closure(function, run.top))
        for solve in list(run.unsolved.values()):
            run.guarded("odin", solve)
        uses = s.mentioned(_without_definitions(body))
        rest = (each for each in functions if each not in solved)
        others |= ((each, stepped.get(each) or _unsolved(run, each, uses)) for each in rest)
    except LimitError:
        # The search for further systems must not lose one that has been read.
        if not solved:
            raise
    tried = {key: system for key, system in others.items() if system and key not in run.helpers}
    likely = [system for function, system in tried.items() if _is_likely(function, system)]
    known = [system for key, system in solved.items() if isinstance(key, s.Function)]
    failed = [system for system in tried.values() if isinstance(system.rates, Unknown)]
    # A solver that is handed something unknown may well be handed one of the others.
    systems = known + likely or [*solved.values()] or failed * (not in_other_files)
    if in_other_files:
        return systems
    # A model that is only brought in, as for a comparison, follows the file's own.
    brought = [each for key, each in solved.items() if key not in functions]
    return sorted(systems, key=lambda each: (any(each is b for b in brought), each.line))


def _with_those_of_other_files(run: Evaluator, own: list[s.Function]) -> list[s.Function]:
    """The script's own calls come first, as they have its values."""
    functions = [*dict.fromkeys([*own, *run.closures])]
    drivers = _drivers(run, functions, run.language.solvers)
    _drive_uncalled(run, [each for each in drivers if each in own])
    # What a module defines is not the script's, as what is sourced is.
    sourced = [key for key, each in run.closures.items() if run.top in each.scope.chain()]
    return own if run.solved else [*dict.fromkeys([*own, *sourced])]


def find_loops(run: Evaluator, body: s.Body) -> list[CodedSystem]:
    """Return the systems that loops step by hand."""
    own = set(s.walk(body))
    found: dict[s.Loop, CodedSystem] = {}
    running: dict[int, s.Loop] = {}
    driven = False

    def on_loop(loop: s.Loop) -> None:
        if not run.is_inside:
            running[run.loops] = loop
        if not steps_in(loop):
            return
        if run.is_inside:
            check_inner(run, loop)
            return
        around = [running[depth] for depth in range(1, run.loops) if depth in running]
        if loop in found:
            found[loop].calls += 1
        elif rates := rates_of_loop(run, loop, around):
            # A turn of a loop around this one is many steps.
            for outer in around:
                found.pop(outer, None)
            line, note = loop.line if loop in own else 1, _IN_A_LOOP * bool(around)
            found[loop] = CodedSystem(
                line, rates, run.place, note, 1, tuple(run.loads), loop, not driven
            )
        else:
            return
        run.solved += 1

    run.on_loop = on_loop
    with suppress(LimitError):
        run.language.script(run, body)
        driven = True
        functions = [each for each in s.walk(body) if isinstance(each, s.Function)]
        steps = {name for each in own if isinstance(each, s.Loop) for name in steps_in(each)}
        _drive_uncalled(run, _drivers(run, functions, steps))
    read = [each for each in found.values() if isinstance(each.rates, Rates)]
    return sorted(found.values(), key=lambda each: each.line) if read else [*found.values()][:1]


def _on_solve(
    run: Evaluator, own: set[s.Function], solved: dict[object, CodedSystem], solve: Solve
) -> None:
    """Of several calls with one function, the first that gives all its values counts."""
    key, place = _innermost(run, solve.function), run.place
    earlier = solved.get(key)
    if earlier is None or (not _is_whole(run, earlier) and earlier.calls < _CALLS_TRIED):
        line = key.line if isinstance(key, s.Function) and key in own else run.line
        calls = earlier.calls if earlier else 0
        note = " ".join(filter(None, [solve.note, _IN_A_LOOP * bool(run.loops)]))
        system = CodedSystem(line, _read(run, solve), place, note, calls, tuple(run.loads), key)
        if earlier is None or _is_whole(run, system):
            solved[key] = system
    solved[key].calls += 1


def _on_first_call(
    run: Evaluator,
    solved: dict[object, CodedSystem],
    stepped: dict[s.Function, CodedSystem],
    closure: Closure,
    pairs: Pairs,
) -> None:
    """A script that steps its equations itself gives their values in its own call."""
    function = closure.function
    names = [each.name for each in function.parameters[len(closure.bound) :]][:2]
    given, extra = matched(names, pairs)
    if (is_time_first := _takes_time_first(run, function)) is None or function in solved:
        return
    if len(given) == 2:
        time, state = (forced(given[name]) for name in names[:: 1 if is_time_first else -1])
        place = run.place
        solve = Solve(closure, state, time, [(n, forced(v)) for n, v in extra], is_time_first)
        if isinstance(rates := rates_of(run, solve), Rates):
            note = (
                f"No solver is known, so values and initial values are those at {place}. Only the "
                "function is read, and nothing that the script does between its steps."
            )
            stepped[function] = CodedSystem(
                function.line, rates, place, note, loads=tuple(run.loads), function=function
            )


def _is_whole(run: Evaluator, system: CodedSystem) -> bool:
    if isinstance(system.rates, Unknown):
        return False
    return all(run.ledger.quantities[n].body for n in run.ledger.reached(system.rates.nodes))


def _is_likely(function: s.Function, system: CodedSystem) -> bool:
    """Whether a function that no solver is given is meant to give derivatives."""
    if any(DERIVATIVE.fullmatch(name) for name in (function.name, *s.assigned(function.body))):
        return True
    if isinstance(system.rates, Rates):
        return len(system.rates.nodes) > 1
    match function.body[-1:]:
        case (s.Jump(value=s.Operation(op="rows", operands=(_, _, *_))),):
            return True
    return False


def _read(run: Evaluator, solve: Solve) -> Rates | Unknown:
    if solve.problem:
        return run.unknown(solve.problem)
    function = solve.function
    if not isinstance(function, Closure):
        name = function if isinstance(function, str) else getattr(function, "name", "a function")
        why = f"the solver gets {quoted(name)}, which this file lacks; give the file that has it"
        reason = getattr(function, "reason", "")
        return Unknown(reason) if reason else run.unknown(why)
    return rates_of(run, solve)


def _innermost(run: Evaluator, function: object) -> object:
    """What `@(t, y) f(t, y, beta)` is short for."""
    if not isinstance(function, Closure):
        return function if isinstance(function, str) else getattr(function, "name", run.line)
    match function.function.body:
        case (s.Jump(value=s.Call(target=s.Name() | s.Field() as target)),):
            with run.within(function.scope, function.file):
                inner = run.language.callee(run, target)
            if isinstance(inner, Closure):
                return inner.function
    return function.function


def _drive_uncalled(run: Evaluator, drivers: list[s.Function], body: s.Body = ()) -> None:
    """One that the script's `body` never names gets the script's values of its arguments' names."""
    uses = s.mentioned(_without_definitions(body))
    for function in drivers:
        if function not in run.called and function in run.closures:
            closure = run.closures[function]
            is_idle = bool(body) and _is_idle(run, closure, uses)
            _drive(run, closure, _namesakes(run, function, 0) if is_idle else ())


def _is_idle(run: Evaluator, closure: Closure, uses: Collection[str]) -> bool:
    """Return whether the script defines this function at its top, and never `uses` it."""
    name = closure.function.name
    is_global = any(run.top.variables.get(each) is closure for each in (name, f"@{name}"))
    return is_global and name not in uses


def _drivers(
    run: Evaluator, functions: list[s.Function], goals: Collection[str]
) -> list[s.Function]:
    """The functions that name a goal or make a model; first those that no other one calls."""
    uses = {each: s.mentioned(each.body) for each in functions if each.kind != "class"}
    # One that makes a function may be making the model's.
    leading = {
        f: None
        for f in uses
        if any(isinstance(n, s.Function) and len(n.parameters) > 1 for n in s.walk(f.body))
    }
    names = {*goals, *(each.name for each in leading)}
    while more := [each for each in uses if each not in leading and uses[each] & names]:
        run.work(len(uses))
        leading.update(dict.fromkeys(more))
        names.update(each.name for each in more)
    used = {name for each in leading for name in uses[each] - {each.name}}
    return sorted(leading, key=lambda each: (each.name in used, each.line))


def with_self(run: Evaluator, closure: Closure) -> Closure:
    """A method, bound to an object of its class."""
    for scope in run.classes:
        if closure.function in (getattr(v, "function", None) for v in scope.variables.values()):
            made = (each for each in run.objects if scope in each.chain())
            instance = next(made, None) or run.call(scope, (), fills_in=True)
            if isinstance(instance, Scope) and closure.function.kind not in (
                "static",
                "of a class",
            ):
                return replace(closure, bound=(instance,))
    return closure


def _drive(run: Evaluator, closure: Closure, namesakes: Pairs = ()) -> None:
    try:
        solved = run.solved
        run.call(with_self(run, closure), namesakes, fills_in=True)
        if namesakes and run.solved > solved:
            names = abridged([name for name, _ in namesakes])
            note = f"Nothing calls `{closure.function.name}`, so it gets the script's own {names}."
            run.neighbours.notes[note] = None
    except (Leave, Unreadable):
        return


def _takes_time_first(run: Evaluator, function: s.Function) -> bool | None:
    """Return None if its first two arguments do not look like time and states."""
    names = [each.name for each in function.parameters if each.name not in ("self", "cls")]
    is_time = [bool(TIME_NAMES.fullmatch(name)) for name in names[:2]]
    if (
        len(names) < 2
        or function.kind == "class"
        or s.mentioned(function.body) & run.language.solvers
    ):
        return None
    is_like_desolve = len(names) == 3 and {"with", "list"} <= s.mentioned(function.body)
    if not (any(is_time) or is_like_desolve):
        return None
    return not is_time[1] or (is_time[0] and names[1] != "t")


def _without_definitions(body: s.Body) -> s.Body:
    """Return the statements without the names that they give to functions."""
    values = (getattr(each, "value", None) for each in body)
    return tuple(v if isinstance(v, s.Function) else e for e, v in zip(body, values, strict=True))


def _namesakes(run: Evaluator, function: s.Function, first: int = 2) -> Pairs:
    """Return the script's values that have the names of a function's arguments from the `first`."""
    names = (each.name for each in function.parameters[first:] if each.value is None)
    held = ((name, run.current(run.top.variables.get(name))) for name in names)
    return [pair for pair in held if isinstance(pair[1], Node | Discrete | Array | Items)]


def _unsolved(run: Evaluator, function: s.Function, uses: Collection[str]) -> CodedSystem | None:
    """A function that takes time and states, though the file hands it to no solver."""
    closure = run.closures.get(function) or Closure(function, run.top)
    is_time_first = _takes_time_first(run, function)
    if is_time_first is None or _innermost(run, closure) is not function:
        return None
    run.file, run.line = "", function.line
    for name in run.language.delayed_states & {each.name for each in function.parameters[2:3]}:
        why = f"`{name}` holds delayed states, but their lags are not known; add the solver's call"
        return CodedSystem(function.line, run.unknown(why))
    # A call that is not followed may give other values.
    extra = _namesakes(run, function) if _is_idle(run, closure, uses) else ()
    solve = Solve(with_self(run, closure), Input("y"), None, extra, is_time_first)
    names = abridged([name for name, _ in extra]) if extra else ""
    note = f"Nothing calls the function, so it is given the script's own {names}." * bool(extra)
    system = CodedSystem(function.line, rates_of(run, solve), "", note, 0, (*run.loads,), function)
    for handed, (name, place) in run.receivers.items():
        if _innermost(run, run.closures.get(handed)) is function:
            return _received(system, name, place)
    return system


def _received(system: CodedSystem, name: str, place: str) -> CodedSystem:
    """Return the system of a function that is handed to one that is not read."""
    for kind, pattern in _OTHER_SOLVERS.items():
        if re.search(pattern, name.rpartition(".")[2], re.IGNORECASE):
            why = f"{place}: {quoted(name)} solves {kind} equations, which are not read"
            return replace(system, rates=Unknown(why))
    note = (
        f"The function is handed to {quoted(name)} at {place}, which is not read. It is taken to "
        "give ordinary derivatives, and to get no values there."
    )
    return replace(system, note=note)
