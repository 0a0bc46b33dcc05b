"""R, as models for deSolve are written in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from continuation.equations.graph import constant
from continuation.readers.code import syntax as s
from continuation.readers.code.effects import forget, spoil
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.r import indexing, odin, shiny
from continuation.readers.code.r.forms import FORMS
from continuation.readers.code.r.functions import FUNCTIONS, OPERATORS
from continuation.readers.code.r.parsing import parse
from continuation.readers.code.r.solvers import SOLVERS, of_the_project
from continuation.readers.code.r.vectors import as_list, entries, is_list
from continuation.readers.code.standard import arrays
from continuation.readers.code.standard.forcing import asked_for
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Frame,
    Input,
    Items,
    Pairs,
    Scope,
    Value,
    logical,
    refuse,
)
from continuation.readers.formulas import TIME


class R(Language):
    operators, functions, solvers = OPERATORS, FUNCTIONS, SOLVERS
    loaders = frozenset(["source", "sys.source", "load", "child", "ref.label"])
    meddlers = frozenset(["eval", "evalq", "assign", "list2env", "rm", "unpack", "delayedAssign"])
    is_lazy = True
    endings = (".r", ".rmd", ".qmd")
    expected = "function(t, y, parms) that returns list(c(dS, dI))"

    def __init__(self) -> None:
        # What `eval` may be given: the texts that were parsed, and the names that quoted code sets.
        self._code: list[str | None] = []
        self._body: s.Body = ()

    def code_of(self, run: Evaluator, call: s.Call) -> str | None:
        if getattr(call.target, "name", "") not in ("eval", "evalq"):
            return s.texts_in(call)
        return None if None in self._code else " ".join(filter(None, self._code))

    def parse(self, text: str) -> s.Body:
        return parse(text)

    def undefined(self, run: Evaluator, name: str) -> Value:
        if name in ("NA", "NA_real_", "NaN", "Inf"):
            return run.placeholder(f"`{name}` is not a finite number")
        # As in `lapply(files, source)`.
        if name == "source" and not run.is_inside:
            run.load(name)
        # Within the rates, these are more often states that `with` was to find.
        if name in ("T", "F") and not run.is_inside:
            return logical(name == "T")
        # As in `apply(x, 1, sum)`. Most other functions' names are those of parameters too.
        if name in ("sum", "prod", "mean", "max", "min") or (
            name in SOLVERS and name not in ("rk", "euler")
        ):
            return FUNCTIONS[name]
        return constant(np.pi) if name == "pi" else ABSENT

    def callee(self, run: Evaluator, target: s.Syntax) -> Value:
        if not isinstance(target, s.Name):
            return run.evaluate(target)
        # A number named `c` does not hide the function, but what is unknown may be a function.
        found = run.find(target.name, _is_function)
        if found is not ABSENT:
            return found
        held = run.find(target.name)
        if run.is_inside and held is ABSENT and target.name not in FUNCTIONS:
            return of_the_project(run, target.name)
        if target.name in FUNCTIONS or not isinstance(held, Input) or not held.reason:
            return FUNCTIONS.get(target.name)
        return run.unknown(f"`{target.name}` is called, which is not read ({held.reason})")

    def script(self, run: Evaluator, body: s.Body) -> None:
        self._body = body
        if odin.is_model(body):
            odin.generator_of(run, body)
        else:
            run.script(body)

    def special_form(self, run: Evaluator, call: s.Call) -> Value:
        name = call.target.name if isinstance(call.target, s.Name) else ""
        if name not in FORMS or run.find(name, _is_function) is not ABSENT:
            return _forcing(run, name, call)
        return FORMS[name](run, call)

    def unread_call(self, run: Evaluator, call: s.Call, target: Value, pairs: Pairs) -> None:
        name = getattr(call.target, "name", "a function")
        if name in ("parse", "str2lang", "str2expression", "call", "as.call"):
            self._code.append(s.texts_in(call))
        elif name in ("quote", "bquote", "expression", "substitute"):
            self._code += s.assigned(call.arguments)
        problem = run.unknown(f"it is set inside `{name}`, which is not read")
        # A function decides whether, and where, its arguments are evaluated.
        if not isinstance(target, Builtin):
            forget(run, call.arguments, problem)
        for _, value in pairs:
            if isinstance(value, Scope) and value is not run.top:
                spoil(run, value, problem)

    def field(self, run: Evaluator, record: Value, name: str) -> Value:
        if isinstance(record, Builtin) and (record.name, name) == (odin.GENERATOR, "new"):
            return record
        is_form = isinstance(record, Input) and "input" in record.name.lower()
        if (
            is_form
            and name not in record.members
            and not (record.reason and record.name != "input")
        ):
            record.members[name] = shiny.asked(run, self._body, name)
        if isinstance(record, Frame):
            record = Items(record.columns, record.names)
        if isinstance(record, Items) and name not in record.names and not record.is_open:
            longer = [each for each in record.names if each.startswith(name)]
            name = longer[0] if len(longer) == 1 else name
        return arrays.field_of(run, record, name)

    def with_field(self, run: Evaluator, record: Value, name: str, value: Value) -> Value:
        if isinstance(record, Frame):
            return indexing.with_column(run, record, name, value)
        if isinstance(record, Items | Array) and (value is None or not is_list(record)):
            return indexing.with_element(run, as_list(run, record), [name], value, True)
        return arrays.with_field(run, record, name, value)

    def element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], picks_one: bool
    ) -> Value:
        return indexing.element(run, target, indices, picks_one)

    def with_element(
        self, run: Evaluator, target: Value, indices: Sequence[Value], value: Value, picks_one: bool
    ) -> Value:
        return indexing.with_element(run, target, indices, value, picks_one)

    def members(self, run: Evaluator, value: Value) -> Sequence[Value]:
        return [each for _, each in entries(run, value)]

    def state_vector(self, array: Any, names: tuple[str, ...], is_open: bool) -> Value:
        return Array(array, names, is_open=is_open)

    def rates(self, run: Evaluator, result: Value) -> Value:
        if not isinstance(result, Items) or not result.values:
            raise refuse(result, "a list that starts with the derivatives")
        return result.values[0]


def _is_function(value: Value) -> bool:
    return isinstance(value, Closure | Builtin)


def _forcing(run: Evaluator, name: str, call: s.Call) -> Value:
    """A function of time alone, which is handed in or made from data, is a missing value."""
    if not run.is_inside or name in FUNCTIONS or len(call.arguments) != 1:
        return ABSENT
    held, argument = run.find(name), call.arguments[0].value
    if (
        not isinstance(held, Input)
        or (held.reason and held is run.missing(name, held.reason))
        or run.find(name, _is_function) is not ABSENT
        or not isinstance(argument, s.Name)
        or run.find(argument.name) is not TIME
    ):
        return ABSENT
    return asked_for(run, name)
