"""Python, as models for `odeint` and `solve_ivp` are written in it."""

import builtins
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, ClassVar

import numpy as np

from continuation.equations.graph import Node
from continuation.errors import quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.calls import spread
from continuation.readers.code.control import Leave
from continuation.readers.code.effects import MUTATORS, spoil
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.python import frames, numeric, records
from continuation.readers.code.python import functions as own
from continuation.readers.code.python.modules import imported, run_file, searched
from continuation.readers.code.python.numeric import members
from continuation.readers.code.python.parsing import parse
from continuation.readers.code.standard import arrays, spectra
from continuation.readers.code.standard.arrays import is_mask
from continuation.readers.code.standard.controls import control
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Discrete,
    Frame,
    Input,
    Items,
    Misfit,
    Pairs,
    Scope,
    Type,
    Unknown,
    Unreadable,
    Value,
    integer,
    refuse,
)

# These packages change none of their arguments, but through the functions and keywords below.
_ONLY_LOOK = frozenset(
    ["numpy", "scipy", "math", "pandas", "matplotlib", "pylab", "seaborn", "plotly", "streamlit"]
) | {"json", "pickle", "csv", "os", "sys", "logging", "pprint", "tqdm", "IPython", "sklearn"}
_CHANGE_THEIR_ARGUMENT = frozenset(
    ["fill_diagonal", "copyto", "put", "putmask", "place", "put_along_axis", "shuffle", "at"]
) | {"setattr", "delattr", "vars", "nditer"}
_KEYWORDS_THAT_CHANGE = ("copy", "overwrite", "inplace")
_OUTPUTS = {"dot": 2, "outer": 2, "round": 2, "clip": 3, "cumsum": 3, "sum": 3, "take": 3}


class Python(Language):
    first_index = 0
    operators = own.OPERATORS | {"import": imported}
    functions: ClassVar = {name: Builtin(name, function) for name, function in own.BUILT_IN.items()}
    functions["dict"] = Builtin("dict", own.record, takes_pairs=True)
    functions["_run"] = Builtin("%run", run_file)
    functions["_load"] = Builtin("%load", lambda run, command: run.load(command))
    solvers = frozenset(("odeint", "solve_ivp", "set_initial_value"))
    loaders = frozenset(("execfile",))
    meddlers = frozenset(("exec", "globals"))
    has_references = True
    endings = (".py",)
    expected = "def f(y, t, ...) or def f(t, y, ...)"

    def parse(self, text: str) -> s.Body:
        return parse(text)

    def undefined(self, run: Evaluator, name: str) -> Value:
        if name in ("__name__", "__file__"):
            return "__main__"
        for module in reversed(getattr(run.find("*"), "values", ())):
            # `from numpy import *` leaves Python's own max and min in place.
            if name not in ("max", "min") and not isinstance(
                found := imported(run, f"{module}.{name}"), Input
            ):
                return found
        return self.functions.get(name, ABSENT)

    def closure(self, run: Evaluator, function: s.Function) -> Value:
        if function.kind != "class":
            given = {
                each.name: run.evaluate(each.value) for each in function.parameters if each.value
            }
            return Closure(function, run.scope, run.file, defaults=given)
        bases = [run.evaluate(each.value) for each in function.parameters]
        parents = [each for each in bases if isinstance(each, Scope)]
        if len(parents) > 1:
            raise Unreadable("a class with several parents is not read")
        with run.within(Scope(run.scope), run.file):
            run.script(function.body)
            variables = run.scope.variables
        is_tuple = any(getattr(each, "module", "") == "typing.NamedTuple" for each in bases)
        if is_tuple and not any(isinstance(each, Closure) for each in variables.values()):
            return records.named_tuple(function.name, variables)
        run.classes.append(Scope(next(iter(parents), None), variables))
        # A method sees the module's names, and not its class's.
        scope = Scope(run.scope, {"__class__": run.classes[-1]})
        for name, value in variables.items():
            if isinstance(value, Closure) and value.function in s.walk(function.body):
                variables[name] = run.closures[value.function] = replace(value, scope=scope)
        return run.classes[-1]

    def construct(self, run: Evaluator, target: Value, pairs: Pairs, fills_in: bool) -> Value:
        if not isinstance(target, Scope):
            raise refuse(target, "a function")
        if target not in run.classes:
            return run.call(self.field(run, target, "__call__"), pairs)
        instance = Scope(target, is_inside=run.is_inside)
        run.objects.append(instance)
        known = records.attributes(target)
        if "__init__" not in known:
            for name, value in records.filled(run, known, pairs).items():
                self.with_field(run, instance, name, value)
            if "__post_init__" in known:
                run.call(self.field(run, instance, "__post_init__"), ())
        else:
            run.call(self.field(run, instance, "__init__"), pairs, fills_in=fills_in)
        return instance

    def field(self, run: Evaluator, record: Value, name: str) -> Value:
        if isinstance(record, Builtin) and record.module:
            return imported(run, f"{record.module}.{name}")
        if isinstance(record, Input) and record.module:
            found = imported(run, f"{record.module}.{name}")
            return record.members.setdefault(name, found) if isinstance(found, Input) else found
        if isinstance(record, Input | Node) and name in ("value", "val"):
            return record  # Of a slider, or of one of lmfit's parameters.
        if isinstance(record, Scope):
            held = (each.variables[name] for each in record.chain() if name in each.variables)
            value = next(held, ABSENT)
            if name == "__dict__":
                spoil(run, record, run.unknown("`__dict__` is used, which is not read"))
            if value is ABSENT:
                package = record.variables.get("__package__")
                return imported(run, f"{package}.{name}") if package else run.missing(name)
            if isinstance(value, Closure) and value.function.kind == "of a class":
                return replace(value, bound=(record if record in run.classes else record.parent,))
            if (
                not isinstance(value, Closure)
                or name in record.variables
                or value.function.kind == "static"
            ):
                return value
            method = replace(value, bound=(record,))
            return run.call(method, ()) if value.function.kind == "property" else method
        if isinstance(record, Frame):
            return frames.attribute(run, record, name)
        if isinstance(record, Array | Node | Discrete | spectra.Complex) and name in _ATTRIBUTES:
            return _ATTRIBUTES[name](run, record)
        if isinstance(record, str) and name in ("lower", "upper", "strip"):
            return Builtin(name, lambda run: getattr(record, name)())
        if isinstance(record, Items) and record.is_tuple and name in record.names:
            return arrays.field_of(run, record, name)
        methods = own.OF_DICTS if isinstance(record, Items) else numeric.METHODS
        if isinstance(record, Array) and name == "tolist":
            return Builtin(name, lambda run: _as_lists(record.data))
        if isinstance(record, Array | Items | spectra.Complex) and name in methods:
            return Builtin(
                name, lambda run, /, *args, **named: methods[name](run, record, *args, **named)
            )
        return arrays.field_of(run, record, name)

    def special_form(self, run: Evaluator, call: s.Call) -> Value:
        target, values = call.target, [each.value for each in call.arguments]
        if isinstance(target, s.Name) and target.name == "[scope]":
            with run.within(Scope(run.scope, is_inside=run.is_inside), run.file):
                return run.evaluate(values[0])
        match target:
            case s.Field(target=s.Field(name="path", target=s.Name(name="sys"))) if values:
                return searched(run, run.evaluate(values[-1]))
            case s.Field(name="update", target=s.Field(name="__dict__", target=holder)):
                if isinstance(record := run.evaluate(holder), Scope):
                    return self._update_attributes(run, record, call)
            case s.Field(name="get", target=holder) if values:
                if isinstance(record := run.evaluate(holder), Input) and not record.module:
                    return self._looked_up(run, record, *map(run.evaluate, values[:2]))
            case s.Field(name=method, target=holder) if method in MUTATORS:
                if isinstance(old := run.evaluate(holder), Array | Items):
                    new = run.guarded(method, _after, old, call)
                    run.change(holder, old, new)
                    # As with `pop`, which gives a value too.
                    return new if isinstance(new, Unknown) else None
        return ABSENT

    def _looked_up(self, run: Evaluator, record: Input, key: Value, default: Value = None) -> Value:
        """`options.get(key, default)` has its default, where nothing supplies the options."""
        is_new = not isinstance(key, str) or key not in record.members
        member = self.element(run, record, [key], False)
        is_argument = not record.reason and record is not run.missing(record.name)
        start = control(run, "", default).default if is_argument else None
        if isinstance(member, Input):
            member.default = start if is_new or member.default is start else None
        return member

    def _update_attributes(self, run: Evaluator, record: Scope, call: s.Call) -> None:
        new = run.guarded("update", _after, Items(()), call)
        if isinstance(new, Unknown):
            spoil(run, record, new)
            return
        for name, value in zip(new.names, new.values, strict=True):
            run.write(record, name, value)

    def unread_call(self, run: Evaluator, call: s.Call, target: Value, pairs: Pairs) -> None:
        name = getattr(call.target, "name", "")
        problem = run.unknown(f"it may be changed by {quoted(name)}, which is not read")
        if isinstance(call.target, s.Field) and isinstance(root := call.target.target, s.Name):
            holder = run.find(root.name)
            # A method that is not known may set any attribute of its object.
            if holder in run.objects:
                spoil(run, holder, problem)
            elif isinstance(holder, Frame) and (name in MUTATORS or "inplace" in dict(pairs)):
                run.set(root.name, run.named(root.name, problem))
        for value in _may_change(name, call, target, pairs):
            spoil(run, value, problem)

    def element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], picks_one: bool
    ) -> Value:
        if isinstance(target, Input):
            if (
                isinstance(span := indices[0], slice)
                and (span.stop or 0) > 0
                and (span.start or 0) >= 0
            ):
                return Items(tuple(target.member((k,)) for k in range(min(span.stop, 1000))[span]))
            return arrays.of_input(run, target, indices)
        is_list = (
            isinstance(target, Items) and target.values and not (target.names or target.is_open)
        )
        if (is_list or isinstance(target, Array)) and isinstance(indices[0], str):
            # Scripts count on this error, to tell a plain list from the parameters of a fit.
            raise Leave("stop")
        if isinstance(target, Items) and isinstance(indices[0], str):
            return arrays.field_of(run, target, indices[0])
        if isinstance(target, Frame):
            return frames.element(run, target, *indices)
        keys = tuple(_key(run, each, isinstance(target, Items)) for each in indices)
        try:
            if isinstance(target, spectra.Complex):
                return spectra.constants(target.data[keys])
            if isinstance(target, frames.ByPosition):
                return target.element(keys)
            if not isinstance(target, Items):
                return numeric.rearranged(run, target, itemgetter(keys))
            (key,) = keys
            if isinstance(key, slice):
                return Items(target.values[key], is_tuple=target.is_tuple)
            return target.values[key]
        except IndexError:
            raise Misfit("an element is read from an array that is too short") from None

    def with_element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], value: Value, picks_one: bool
    ) -> Value:
        if isinstance(indices[0], str):
            return arrays.with_field(run, target, indices[0], value)
        keys = tuple(_key(run, each, isinstance(target, Items)) for each in indices)
        if isinstance(target, Items):
            values, (key,) = list(target.values), keys
            values[key] = numeric.members(run, value) if isinstance(key, slice) else value
            return replace(target, values=tuple(values))
        data, new = run.sized(target).copy(), run.data(value)
        if new.size > 1 and not isinstance(data[keys], np.ndarray):
            raise Unreadable("one element is set to an array")
        new = numeric.converted(run, new, target.type)
        data[keys] = new.item() if new.size == 1 else new
        return replace(target, data=data)

    def unpacked(self, run: Evaluator, value: Value, count: int) -> Sequence[Value]:
        if isinstance(value, Input):
            return [value.member((k,)) for k in range(count)]
        if len(parts := numeric.members(run, value)) != count:
            raise Misfit(f"there are {len(parts)} values for {count} names")
        return parts

    def members(self, run: Evaluator, value: Value) -> Sequence[Value]:
        return numeric.members(run, value)


_ATTRIBUTES: dict[str, Callable[[Evaluator, Value], Value]] = {
    "T": numeric.METHODS["transpose"],
    "shape": numeric.shape_of,
    "size": lambda run, x: run.count(run.data(x).size, run.data(x)),
    "ndim": lambda run, x: integer(run.data(x).ndim),
    "real": spectra.real_part,
    # A difference of dates is a number of days.
    "days": lambda run, x: integer(run.whole(x, "a number of days")),
}


def _as_lists(data: Any) -> Value:
    return Items(tuple(map(_as_lists, data))) if isinstance(data, np.ndarray) else data


def _after(run: Evaluator, old: Value, call: s.Call) -> Value:
    """Return a list, a dict or an array as it is after a method that changes it."""
    method = getattr(call.target, "name", "")
    pairs = spread(run, [(each.name, run.evaluate(each.value)) for each in call.arguments])
    if isinstance(old, Items) and not old.is_open:
        if method == "update":
            return own.record(run, [("", old), *pairs])
        if method in ("sort", "reverse") and len(old.values) < 2:
            return old
        if method in ("append", "extend"):
            ((_, value),) = pairs
            return Items((*old.values, *([value] if method == "append" else members(run, value))))
    raise Unreadable(f"it is changed by {quoted(method)}, which is not read")


def _may_change(name: str, call: s.Call, target: Value, pairs: Pairs) -> list[Value]:
    """Return the arguments that a call which is not read may change."""
    values = [value for key, value in pairs if not key]
    package = getattr(target, "module", "").partition(".")[0]
    is_own = isinstance(target, Input) and not package and isinstance(call.target, s.Name)
    if (
        name in _CHANGE_THEIR_ARGUMENT
        or (is_own and not hasattr(builtins, name) and name != "display")
        or (package and package not in _ONLY_LOOK)
        or any(key.startswith(_KEYWORDS_THAT_CHANGE) for key, _ in pairs)
    ):
        return [value for _, value in pairs]
    # NumPy's functions put their result in `out`, which may follow the operands without its name.
    function = vars(np).get(name)
    first_output = function.nin if isinstance(function, np.ufunc) else _OUTPUTS.get(name)
    outputs = values[first_output:] if first_output else []
    return [*outputs, *(value for key, value in pairs if key == "out")]


def _key(run: Evaluator, index: Value, is_for_a_list: bool) -> Any:
    if index is None or isinstance(index, slice):
        return index
    if isinstance(index, Node | Discrete):
        return bool(run.whole(index)) if is_mask(index) and not is_for_a_list else run.whole(index)
    if getattr(index, "is_tuple", False):
        raise Unreadable("a tuple as an index is not read")
    if isinstance(index, Unknown | Input):
        raise refuse(index, "a known index")
    data = run.data(index)
    kind = bool if Array(data).type is Type.LOGICAL else int
    return np.array([run.whole(each) for each in data.flat], kind).reshape(data.shape)
