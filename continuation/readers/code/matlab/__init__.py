"""MATLAB and Octave, as models for `ode45` are written in them."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from continuation.equations.graph import ONE, ZERO, constant, substitute
from continuation.errors import quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.control import Leave
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.matlab.functions import OPERATORS, PLAIN, matrix, result, sized
from continuation.readers.code.matlab.parsing import parse
from continuation.readers.code.standard import arrays, spectra
from continuation.readers.code.standard.arrays import EVERYTHING
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Input,
    Items,
    Outputs,
    Pairs,
    Scope,
    Solve,
    Type,
    Unknown,
    Unreadable,
    Value,
    objects,
    real,
    refuse,
    type_of,
)
from continuation.readers.delays import NOT_READ, OF_TIME, OTHER_VALUES
from continuation.readers.formulas import TIME

_SOLVERS = ["ode45", "ode23", "ode113", "ode15s", "ode23s", "ode23t", "ode23tb", "ode78", "ode89"]
_OTHER_KINDS = {"ddesd": "state-dependent delay", "ddensd": "neutral delay", "ode15i": "implicit"}
# These options change how the equations are solved, and not what they are.
_OPTIONS = frozenset(
    ["reltol", "abstol", "normcontrol", "nonnegative", "outputfcn", "outputsel", "refine", "stats"]
) | {"initialstep", "maxstep", "minstep", "jacobian", "jpattern", "jconstant", "vectorized", "bdf"}
_OPTIONS |= {"maxorder", "events", "initialy", "jumps"}
_NOT_NUMBERS = ("rand", "randn", "Inf", "inf", "NaN", "nan", "clock", "now", "toc", "cputime")


def _function(run: Evaluator, name: Value, *, is_needed: bool = False) -> Value:
    """By its name: from this file, a file of that name beside it, or MATLAB's own.

    One that the rates need is sought in the whole project, as people add folders by a menu.
    """
    if not isinstance(name, str):
        return name
    if (found := run.find(f"@{name}")) is not ABSENT:
        return found
    if name in Matlab.functions:
        return Matlab.functions[name]
    file = run.neighbours.elsewhere(f"{name}.m") if is_needed else f"{name}.m"
    body = run.neighbours.parsed(file) if name.isidentifier() else None
    functions = [
        each
        for each in body or ()
        if "".join(s.root_names(getattr(each, "target", None))).startswith("@")
    ]
    if not body or len(functions) < len(body):
        return Input(name)
    with run.within(Scope(), file):
        run.script(body)
        return next(iter(run.scope.variables.values()))


def _solver(
    run: Evaluator, function: Value, span: Value, start: Value, options: Value = None, *extra: Value
) -> Value:
    names = [name.lower() for name in options.names] if isinstance(options, Items) else []
    note = "The solver's events are left out." * any(name.startswith("ev") for name in names)
    pairs = [("", each) for each in extra]
    name = function.name if isinstance(function, Input) else function
    found = _function(run, name, is_needed=True)
    found = function if isinstance(found, Input) and name is not function else found
    if (
        isinstance(function, str)
        and isinstance(found, Closure)
        and extra
        and len(found.function.parameters) > len(extra) + 2
    ):
        # A function that is named in text also gets a flag, before the other arguments.
        pairs.insert(0, ("", ""))
    return run.solve(Solve(found, start, span, pairs, True, _problem_of(options), note))


def _dde23(
    run: Evaluator, function: Value, lags: Value, history: Value, span: Value, *rest: Value
) -> Value:
    """The history is the initial values, or a function that gives the states up to the start."""
    options, *extra = rest or (None,)
    pairs, problem = [("", each) for each in extra], _problem_of(options)
    start, past = _history(run, history, span, pairs)
    if isinstance(options, Items):
        for name, value in zip(options.names, options.values, strict=False):
            if name.lower() == "initialy":
                start, past = value, OTHER_VALUES
    try:
        is_one = isinstance(lags, Input) and not lags.is_unsized
        lengths = [*map(real, (run.data if is_one else run.sized)(lags).ravel("F"))]
    except Unreadable:
        lengths, problem = [], "the lags of `dde23` are not known; write them as a list of numbers"
    name = function.name if isinstance(function, Input) else function
    found = _function(run, name, is_needed=True)
    return run.solve(Solve(found, start, span, pairs, problem=problem, lags=lengths, past=past))


def _history(run: Evaluator, history: Value, span: Value, pairs: Pairs) -> tuple[Value, str]:
    """Return the initial values, and words for a past that is not those."""
    name = history.name if isinstance(history, Input) else history
    function = _function(run, name)
    if not isinstance(function, Closure):
        return history, NOT_READ * isinstance(history, Input | Unknown | str)
    try:
        value = run.call(function, [("", TIME), *pairs])
        value = value.first if isinstance(value, Outputs) else value
        states = [*map(real, run.sized(value).ravel("F"))]
        past = OF_TIME * any(map(run.ledger.varies, states))
        first = {TIME: real(run.data(span).flat[0])} if past else {}
        return Array(objects(substitute([*map(run.ledger.resolved, states)], first))), past
    except (Leave, Unreadable):
        return Input("y"), NOT_READ


def _problem_of(options: Value) -> str:
    if reason := getattr(options, "reason", ""):
        return f"the solver's options are not known ({reason})"
    for name in options.names if isinstance(options, Items) else ():
        if name.lower().startswith("mas"):
            return "a mass matrix is not read; divide each equation by its factor"
        # MATLAB accepts the start of an option's name.
        if not any(each.startswith(name.lower()) for each in _OPTIONS):
            return f"the solver's option {quoted(name)} is not read"
    return ""


def _other_solver(name: str, run: Evaluator, function: Value, *rest: Value) -> Value:
    problem = f"`{name}` solves {_OTHER_KINDS[name]} equations, which are not read"
    return run.solve(Solve(_function(run, function), Input("y"), problem=problem))


def _lsode(run: Evaluator, function: Value, start: Value, times: Value, *_: Value) -> Value:
    return run.solve(Solve(_function(run, function), start, times, is_time_first=False))


def _options(run: Evaluator, *parts: Value) -> Value:
    """`odeset`: earlier options, and then names and values in turn."""
    count = next((k for k, each in enumerate(parts) if isinstance(each, str)), len(parts))
    earlier = (each for each in parts[:count] if isinstance(each, Items))
    given = {k: x for each in earlier for k, x in zip(each.names, each.values, strict=False)}
    for name, value in zip(parts[count::2], parts[count + 1 :: 2], strict=True):
        if not isinstance(name, str):
            raise refuse(name, "an option's name")
        given |= {} if isinstance(value, Array) and not value.data.size else {name: value}
    reason = next((each.reason for each in parts[:count] if getattr(each, "reason", "")), "")
    return Items((*given.values(),), (*given,), reason=reason)


def _add_path(run: Evaluator, *folders: Value) -> None:
    run.neighbours.added += [each for each in folders if isinstance(each, str)]


def _run(run: Evaluator, name: Value) -> None:
    if not (isinstance(name, str) and run.run_file(f"{name.removesuffix('.m')}.m", run.scope)):
        run.load("run")


def _clear(run: Evaluator, *names: Value) -> None:
    variables = run.scope.variables
    everything = set(names) <= {"all", "variables"}
    for name in [*variables] if everything else () if "-except" in names else names:
        if name in variables and not name.startswith("@") and name != "nargin":
            del variables[name]


def _is_the_only_struct(run: Evaluator, value: Value, indices: Sequence[Value]) -> bool:
    """Return whether this is `p(1)` of a struct, which is an array of one."""
    is_struct = isinstance(value, Items) and (value.names or not value.values)
    return bool(is_struct) and all(run.whole(each) == 1 for each in indices)


class Matlab(Language):
    operators = OPERATORS | {"handle": _function, "load": lambda run: run.load("load")}
    functions: ClassVar = {
        name: Builtin(name, function)
        for name, function in (
            PLAIN
            | dict.fromkeys(_SOLVERS, _solver)
            | {name: partial(_other_solver, name) for name in _OTHER_KINDS}
            | {"lsode": _lsode, "odeset": _options, "clear": _clear, "clearvars": _clear}
            | {"run": _run, "source": _run}
            | {"dde23": _dde23}
            | {"ddeset": _options}
            | {"addpath": _add_path, "genpath": lambda run, folder: folder}
        ).items()
    }
    solvers = frozenset([*_SOLVERS, *_OTHER_KINDS, "lsode", "dde23"])
    delayed_states = frozenset(["Z", "ydel", "ylag", "xlag", "xdel"])
    loaders = frozenset[str]()
    meddlers = frozenset(["eval", "evalc", "evalin", "assignin", "v2struct"])
    endings = (".m",)
    expected = "function dy = f(t, y), or f = @(t, y) [...]"

    def parse(self, text: str) -> s.Body:
        return parse(text)

    def script(self, run: Evaluator, body: s.Body) -> None:
        run.global_scope = Scope()
        run.script(body)

    def closure(self, run: Evaluator, function: s.Function) -> Value:
        if function.kind == "nested":
            return Closure(function, run.scope, run.file)
        if function.kind == "function":
            # It sees the file's functions, and none of the script's variables.
            run.scope.parent = run.scope.parent or Scope()
            closure = Closure(function, run.scope.parent, run.file)
            run.scope.parent.variables[f"@{function.name}"] = closure
            return closure
        # An anonymous function keeps the values that its variables have now.
        names = s.mentioned(function.body)
        seen = {key: run.find(key) for name in sorted(names) for key in (name, f"@{name}")}
        kept = {name: value for name, value in seen.items() if value is not ABSENT}
        return Closure(function, Scope(None, kept, is_inside=run.is_inside), run.file)

    def entered(self, run: Evaluator, count: int) -> None:
        is_model = run.is_inside and len(run.callers) == 1
        given = sum(isinstance(each, Input) for each in run.scope.variables.values()) * is_model
        run.scope.variables["nargin"] = constant(count + given)

    def undefined(self, run: Evaluator, name: str) -> Value:
        if name == "end" and run.indexed:
            target, position, count = run.indexed[-1]
            if isinstance(target, Items):
                return constant(len(target.values))
            data = sized(run, target)
            return constant(data.size if count == 1 else (*data.shape, *[1] * count)[position])
        if name in _NOT_NUMBERS:
            return run.unknown(f"`{name}` is used, which is not a fixed, finite number")
        function = _function(run, name)
        if isinstance(function, Input) or (
            isinstance(function, Builtin) and name not in ("pi", "eps", "true", "false", "struct")
        ):
            return ABSENT
        return run.call(function, ())

    def callee(self, run: Evaluator, target: s.Syntax) -> Value:
        if isinstance(target, s.Name) and run.find(target.name) is ABSENT:
            return _function(run, target.name, is_needed=run.is_inside)
        return run.evaluate(target)

    def special_form(self, run: Evaluator, call: s.Call) -> Value:
        """Round brackets index a variable; and a bare name may be a script beside this one."""
        if isinstance(call.target, s.Name) and run.find(name := call.target.name) is ABSENT:
            if call.arguments or not isinstance(_function(run, name), Input):
                return ABSENT
            if body := run.neighbours.parsed(f"{name}.m"):
                with run.within(run.scope, f"{name}.m"):
                    return run.script(body)
            return ABSENT
        target = run.evaluate(call.target)
        if isinstance(target, Closure | Builtin):
            return ABSENT
        return run.element(target, call.arguments, False) if call.arguments else target

    def element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], picks_one: bool
    ) -> Value:
        is_all = len(indices) == 1 and indices[0] is EVERYTHING
        if isinstance(target, Input):
            return target if is_all else arrays.of_input(run, target, indices)
        if picks_one and isinstance(indices[0], str):
            return self.field(run, target, indices[0])
        if isinstance(target, Items) and picks_one and not target.names:
            (index,) = indices
            chosen = [target.values[k] for k in arrays.positions(run, index, len(target.values))]
            if len(chosen) == 1:
                return chosen[0]
            return Outputs(tuple(chosen), run.unknown("several cells are used as one value"))
        if picks_one:
            raise refuse(target, "a cell array")
        if isinstance(target, Items) and _is_the_only_struct(run, target, indices):
            return target
        if isinstance(target, spectra.Complex):
            (index,) = indices
            return spectra.constants(target.data[arrays.positions(run, index, target.data.size)])
        data = matrix(run, target)
        if len(indices) > 1:
            return result(arrays.submatrix(run, data, indices))
        places = arrays.within(arrays.positions(run, indices[0], data.size), data.size)
        picked = data.ravel("F")[places]
        like = (-1, 1) if is_all or indices[0] is None else matrix(run, indices[0]).shape
        if arrays.is_mask(indices[0]):
            like = (1, -1) if like[0] == 1 else (-1, 1)
        if is_all or (1 in like and 1 in data.shape and data.size > 1):
            like = (1, -1) if data.shape[0] == 1 and not is_all else (-1, 1)
        return result(picked.reshape(like, order="F"))

    def with_element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], value: Value, picks_one: bool
    ) -> Value:
        if picks_one and isinstance(indices[0], str):
            return self.with_field(run, target, indices[0], value)
        is_struct = target is ABSENT or isinstance(target, Items)
        if not picks_one and is_struct and _is_the_only_struct(run, value, indices):
            return value
        if picks_one or (isinstance(value, Array) and not value.data.size):
            raise Unreadable("setting a cell, or deleting an element, is not read")
        data = arrays.filled((0, 0), ZERO).data if target is ABSENT else sized(run, target)
        new = matrix(run, value)
        if data.size and arrays.is_mask(Array(data)):
            numbers = [real(each) for each in new.flat if type_of(each) is not Type.LOGICAL]
            if not {*map(run.ledger.resolved, numbers)} <= {ZERO, ONE}:
                raise Unreadable("a number is stored in a logical array, which may make it 1")
        if len(indices) > 1:
            return result(arrays.with_submatrix(run, data, indices, new))
        flat = arrays.with_submatrix(run, data.ravel("F"), indices, new)
        shape = data.shape if flat.size == data.size else (1, -1) if data.shape[0] <= 1 else (-1, 1)
        if flat.size > data.size and min(data.shape) > 1:
            raise Unreadable("a matrix is grown by a single index")
        return result(flat.reshape(shape, order="F"))

    def unpacked(self, run: Evaluator, value: Value, count: int) -> Sequence[Value]:
        if isinstance(value, Input):
            return [value.member((k + 1,)) for k in range(count)]
        values = value.values if isinstance(value, Outputs) else [value]
        if isinstance(value, Unknown) or len(values) < count:
            raise refuse(value, f"a list of {count} results")
        return values

    def members(self, run: Evaluator, value: Value) -> Sequence[Value]:
        if isinstance(value, Items):
            return [Items((each,)) for each in value.values]
        return [result(column[:, None]) for column in sized(run, value).T]

    def rates(self, run: Evaluator, result: Value) -> Value:
        if isinstance(result, Items):
            raise Unreadable("a struct or a cell array is returned in place of the derivatives")
        return result

    def state_vector(self, array: Any, names: tuple[str, ...], is_open: bool) -> Value:
        return result(array[:, None])
