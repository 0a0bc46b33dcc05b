"""What every part of the evaluator shares: variables, the place in the file, and the limits."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.readers.code.quantities import Ledger, Quantity
from continuation.readers.code.settings import Settings
from continuation.readers.code.values import (
    BIRTHS,
    Array,
    Cell,
    Discrete,
    Input,
    Items,
    LimitError,
    Misfit,
    Scope,
    Type,
    Unknown,
    Unreadable,
    Value,
    cast,
    check_count,
    element_name,
    forced,
    integer,
    objects,
    real,
    refuse,
    type_of,
    typed,
)
from continuation.readers.delays import Guard

MAX_STEPS = 400_000
ABSENT = object()
# `dV = T` gives V a rate, and does not rename T.
_DERIVATIVE = re.compile(r"d[A-Z]\w*|d\w+dt")

Journal = dict[tuple[Scope, str], Value]


def _parts(value: Value) -> list[Value]:
    if isinstance(value, Items):
        return [part for each in value.values for part in _parts(each)]
    return [*map(real, value.data.flat if isinstance(value, Array) else [value])]


class TooLong(Exception):
    """One statement of the script has used up its share of the work."""


class Machine:
    """`is_inside` holds while the rates are computed, as against the script around them."""

    def __init__(self, first_index: int, settings: Settings) -> None:
        self.first_index = first_index
        self.ledger = Ledger(settings)
        self.top = self.scope = self.global_scope = Scope()
        self.callers: list[Scope] = []
        self.file, self.line = "", 1
        self.is_inside = False
        self.steps = self.loops = 0
        self.deadline = math.inf
        # How often something was unknown or missing, and so may have been an error.
        self.doubts = 0
        self._first_inner_cell = 0
        self.notes: dict[str, None] = {}
        # Of the rates that are being worked out: the states, the first time, and tests of the past.
        self.states: list[Node] = []
        self.start, self.guards = 0.0, list[Guard]()
        # Each state's names, with whether the code gave that name to it alone.
        self.state_names: dict[Node, tuple[str, bool]] = {}
        # Whether the rates have asked how many states there are.
        self.counts_states = False
        # The functions of time that are asked for as constants.
        self.forcings: dict[str, Input] = {}
        self._journals: list[Journal] = []
        self._missing: dict[tuple[str, str], Input] = {}

    def missing(self, name: str, reason: str = "") -> Input:
        self.doubts += 1
        return self._missing.setdefault((name, reason), Input(name, reason))

    @property
    def place(self) -> str:
        return f"line {self.line}" + f" of {self.file}" * bool(self.file)

    def unknown(self, why: str, *, is_steady: bool = False) -> Unknown:
        self.doubts += 1
        return Unknown(f"{self.place}: {why}", is_steady)

    def caught(self, error: Unreadable) -> Unknown:
        if isinstance(error.cause, Unknown):
            return error.cause
        return replace(self.unknown(error.cause), is_misfit=isinstance(error, Misfit))

    @contextmanager
    def inside(self, is_inside: bool = True) -> Iterator[None]:
        outer = self.is_inside, self.ledger.spends, self._first_inner_cell
        if is_inside and not self.is_inside:
            self._first_inner_cell = next(BIRTHS)
        self.is_inside = self.ledger.spends = is_inside
        try:
            yield
        finally:
            self.is_inside, self.ledger.spends, self._first_inner_cell = outer

    def placeholder(self, why: str) -> Node:
        """A number, such as NaN, that may fill an array but must not reach the rates."""
        return self.ledger.add(Quantity("", problem=f"{self.place}: {why}"))

    def work(self, steps: int = 1) -> None:
        self.steps += steps
        if self.steps > self.deadline and not self.is_inside:
            raise TooLong
        if self.steps > MAX_STEPS:
            raise LimitError(
                f"{self.place}: too much to work out: the limit is {MAX_STEPS:,} steps"
            )

    @contextmanager
    def within(self, scope: Scope, file: str) -> Iterator[None]:
        outer = self.scope, self.file, self.line
        self.scope, self.file = scope, file
        try:
            yield
        finally:
            self.scope, self.file, self.line = outer

    def find(
        self, name: str, accepts: Callable[[Value], bool] | None = None, *, forces: bool = True
    ) -> Value:
        for scope in self.scope.chain():
            holder = self.global_scope if name in scope.globals else scope
            value = holder.variables.get(name, ABSENT)
            value = forced(value) if forces else value
            if value is not ABSENT and (accepts is None or accepts(value)):
                return value
        return ABSENT

    def set(self, name: str, value: Value, *, is_outer: bool = False) -> None:
        scope = self.scope
        if name in scope.globals:
            scope = self.global_scope
        elif is_outer or (scope.shares_parent and name not in scope.variables):
            holders = (each for each in scope.chain()[1:] if name in each.variables)
            scope = next(holders, self.top if is_outer else scope)
        self.write(scope, name, value)

    def write(self, scope: Scope, name: str, value: Value) -> None:
        old = scope.variables.get(name, ABSENT)
        is_inner = (
            scope.birth > self._first_inner_cell if isinstance(scope, Cell) else scope.is_inside
        )
        if self.is_inside and not is_inner and old is not value:
            self._remembers(name, old, value)
        for journal in self._journals:
            journal.setdefault((scope, name), old)
        scope.variables[name] = value

    def _remembers(self, name: str, old: Value, new: Value) -> None:
        """The next call would see the new value, so the old one must not count."""
        kept = {id(each) for each in _parts(new)}
        for part in _parts(old):
            node = self.node(part) if isinstance(part, Input) else part
            if isinstance(node, Node) and node in self.ledger.quantities and id(part) not in kept:
                quantity = self.ledger.quantities[node]
                quantity.problem = (
                    f"{self.place}: `{name or quantity.name}` is changed from one call of the "
                    "function to the next"
                )

    def current(self, value: Value) -> Value:
        """Return an array or a list as it is now, after changes through any of its names."""
        if not isinstance(value, Array | Items):
            return value
        content = value.cell.variables.get("", value.seen)
        if content is value.seen:
            return value
        if isinstance(content, Items):
            return replace(content, cell=value.cell, seen=content)
        if isinstance(content, Array) and isinstance(value, Array):
            return replace(value, data=content.data[self.places(value)], seen=content)
        return content

    def places(self, array: Array) -> NDArray[Any]:
        """Return where the elements lie in the array's cell, which is filled if it is empty."""
        if array.places is not None:
            return array.places
        array.cell.first = array.cell.first or Array(array.data.flatten())
        return np.arange(array.data.size).reshape(array.data.shape)

    def mutated(self, old: Array | Items, new: Value) -> Value:
        """Change an array or a list in place, so that all its names see `new`."""
        places = self.places(old) if isinstance(old, Array) else None
        content: Value = old.cell.variables.setdefault("", old.cell.first or old)
        if places is not None and not isinstance(new, Unknown):
            data = content.data.copy()
            data[places] = new.data
            new = Array(data)
        self.write(old.cell, "", self.named("", new))
        return self.current(old)

    @contextmanager
    def recording(self) -> Iterator[Journal]:
        """Yields the value that each variable had before it was first set."""
        self._journals.append({})
        try:
            yield self._journals[-1]
        finally:
            self._journals.pop()

    def undo(self, journal: Journal) -> Journal:
        """Returns the values that are taken back."""
        taken = {(scope, name): scope.variables.pop(name, ABSENT) for scope, name in journal}
        for (scope, name), old in journal.items():
            if old is not ABSENT:
                scope.variables[name] = old
        return taken

    def node(self, value: Value) -> Node:
        return real(self.number(value))

    def number(self, value: Value) -> Node | Discrete:
        """Return one number, with its type."""
        if isinstance(value := self.current(value), Array) and value.data.size == 1:
            value = value.data.item()
        if isinstance(value, Input):
            return self.ledger.of_input(value)
        if not isinstance(value, Node | Discrete):
            raise refuse(value, "one number")
        return value

    def data(self, value: Value) -> NDArray[Any]:
        """Return a number, an array or a list of them as an array of numbers of one type."""
        if isinstance(value := self.current(value), Array):
            self.work(value.data.size // 4)
            return value.data
        if not isinstance(value, Items):
            return np.array(self.number(value), dtype=object)
        parts = [self.data(each) for each in value.values]
        check_count(sum(part.size for part in parts))
        return Array(np.stack(parts)).data if parts else objects([])

    def sized(self, value: Value) -> NDArray[Any]:
        """As `data`, where the answer depends on how many numbers there are."""
        if isinstance(value, Input):
            raise refuse(value, "an array of known size")
        return self.data(value)

    def presuming(self, number: Node | Discrete, unsized: tuple[Node, ...]) -> Node | Discrete:
        return typed(self.ledger.presuming(real(number), unsized), type_of(number))

    def count(self, size: int, data: NDArray[Any]) -> Node | Discrete:
        """Return a size of `data`, which holds only if its unknown values are single numbers."""
        self.counts_states |= self.is_inside and [*data.flat] == self.states
        return self.presuming(integer(size), self.ledger.unsized([*map(real, data.flat)]))

    @contextmanager
    def starting_at(self, first: Value) -> Iterator[None]:
        """Keep the first number of a range that cannot be made: a solver may start there."""
        try:
            yield
        except Unreadable as error:
            cause = self.caught(error)
            value = self.ledger.resolved(self.node(first))
            start = value.value if value.op == "constant" else None
            raise Unreadable(replace(cause, start=start)) from None

    def whole(self, value: Value, use: str = "an index") -> int:
        return self.ledger.whole(self.node(value), use)

    def named(self, name: str, value: Value, *, is_passed: bool = False) -> Value:
        """`value`, remembered under the name that the code gives it."""
        if not name:
            is_steady = isinstance(value, Unknown) and not self.is_inside
            return replace(value, is_steady=True) if is_steady else value
        if isinstance(value, Discrete):
            return replace(value, node=self._named_number(name, value.node, is_passed))
        if isinstance(value, Unknown) and (value.is_steady or not self.is_inside):
            return Input(name, value.reason, is_unsized=True, start=value.start)
        if self.is_inside and _DERIVATIVE.fullmatch(name) and isinstance(value, Input):
            value = self.node(value) if value.is_named else value
        if isinstance(value, Input) and not value.is_named:
            value.name, value.is_named = name, True
        elif isinstance(value, Input) and self.is_inside and not value.members and value.reason:
            value.name = name
        if isinstance(value, Node):
            return self._named_number(name, value, is_passed)
        if isinstance(value, Array) and value.data.size == 1 and not value.names:
            number = self.named(name, value.data.item(), is_passed=is_passed)
            return replace(value, data=np.full(value.data.shape, number, dtype=object))
        if isinstance(value, Array):
            return self._named_array(name, value)
        if isinstance(value, Items) and not value.names:
            self.work(value.size // 32)
            members = enumerate(value.values, self.first_index)
            return replace(value, values=tuple(self._member(name, (k,), v) for k, v in members))
        return value

    def _named_number(self, name: str, node: Node, is_passed: bool) -> Node:
        if node.op == graph.STATE and not _DERIVATIVE.fullmatch(name):
            if not self.state_names.get(node, ("", False))[1] and len(self.callers) == 1:
                self.state_names[node] = name, name != "_"
            return node
        if self.is_inside and self.loops and node.op == "constant":
            return node
        known = self.ledger.quantities.get(node)
        if known and (known.name == name or known.test):
            known.is_passed |= is_passed
            return node
        return self.ledger.add(Quantity(name, node, is_inside=self.is_inside, is_passed=is_passed))

    def _named_array(self, name: str, array: Array) -> Array:
        data = array.data.copy()
        if data.size == 1:
            data.fill(self.named(name, data.item()))
        elif array.type is not Type.LOGICAL and set(cast(data).flat) - {graph.ZERO, graph.ONE}:
            self.work(data.size // 4)
            is_vector = data.size == max(data.shape, default=1)
            # An array of rates does not name a state that happens to be one of them.
            has_rates = any(real(each).op != graph.STATE for each in data.flat)
            for count, position in enumerate(np.ndindex(data.shape)):
                if has_rates and real(data.item(position)).op == graph.STATE:
                    continue
                shown = [k + self.first_index for k in ((count,) if is_vector else position)]
                data[position] = self._member(name, shown, data[position])
        return replace(array, data=data)

    def _member(self, stem: str, position: Any, value: Value) -> Value:
        name = element_name(stem, position)
        if isinstance(value, Items) and not value.names:
            members = enumerate(value.values, self.first_index)
            inner = (self._member(stem, (*position, k), each) for k, each in members)
            return replace(value, values=tuple(inner))
        if isinstance(value, Discrete):
            return replace(value, node=self._member(stem, position, value.node))
        known = self.ledger.quantities.get(value) if isinstance(value, Node) else None
        if not isinstance(value, Node) or (known and not known.presumes):
            return value
        if value.op == graph.STATE and len(self.callers) == 1:
            if not self.state_names.get(value, ("", False))[1]:
                self.state_names[value] = name, False
            return value
        if self.is_inside and (value.op != "constant" or value is graph.ZERO or self.loops):
            return value
        return self.ledger.add(Quantity(name, value, is_inside=self.is_inside, is_element=True))
