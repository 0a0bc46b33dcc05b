"""Work out one turn of a loop, with a symbol for each number that an earlier turn may have set."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.errors import quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.control import Leave
from continuation.readers.code.effects import forget_calls, spoil
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.loops.histories import (
    MARK,
    Path,
    Rewriting,
    Slot,
    incremented,
    syntax_of,
    written,
)
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.quantities import Quantity
from continuation.readers.code.values import (
    Array,
    Closure,
    Discrete,
    Input,
    Items,
    Scope,
    Type,
    Unknown,
    Unreadable,
    Value,
    copied,
    element_name,
    objects,
    real,
)
from continuation.readers.formulas import TIME

# A longer array is a record of the run.
_MOST_SYMBOLS = 2000


@dataclass(eq=False)
class Carried:
    """One number that a turn hands to the next: its symbol, its first value and its new one."""

    name: str
    variable: str
    symbol: Node
    first: Node | None
    new: Node | Unknown


def _whole(run: Evaluator, value: Value) -> int | None:
    with suppress(Unreadable):
        return run.whole(value)
    return None


def _counters(run: Evaluator, loop: s.Loop) -> dict[str, int]:
    """Return the variables that rise by one in each turn, with their first values."""
    once = written(loop.body)
    names = [name for name in map(incremented, loop.body) if once[name,] == 1]
    firsts = {name: _whole(run, run.find(name)) for name in names}
    over = run.evaluate(loop.over) if loop.target else None
    if isinstance(loop.target, s.Name) and isinstance(over, Unknown | Input):
        firsts[loop.target.name] = None if over.start is None else int(over.start)
    elif loop.target and not isinstance(over, Unknown | Input):
        turns = []
        for member in run.language.members(run, over)[:2]:
            run.assign(loop.target, member)
            turns.append({n: _whole(run, run.find(n)) for n in s.root_names(loop.target)})
        for name, first in turns[0].items() if turns else ():
            rises = first is not None and turns[-1][name] == first + len(turns) - 1
            firsts[name] = first if rises and not once[name,] else None
    return {name: first for name, first in firsts.items() if first is not None}


class Turn:
    """It changes the script's variables, so the caller must take that back.

    With a `step`, each of the ledger's `counters` is the time in such steps.
    """

    def __init__(self, run: Evaluator, loop: s.Loop, step: Node | None) -> None:
        self.run, self._line, self.step = run, loop.line, step
        run.ledger.counters = set()
        counters = _counters(run, loop)
        self._wholes = {path: self._held(syntax_of(path, loop.line)) for path in written(loop.body)}
        is_variable = ("end",) in self._wholes or run.find("end", forces=False) is not ABSENT
        self._has_own_end = is_variable and "end" in s.mentioned(loop.body)
        rewriting = Rewriting(loop.body, counters, self._last_of, run.language.has_references)
        self.body, self._slots = rewriting.body, rewriting.slots
        self._set = [path[0] for path in written(self.body)]
        self._histories = {each.path for each in self._slots.values() if each.position is not None}
        firsts = {slot: self._first(slot) for slot in self._slots.values()}
        helpers = [
            held
            for name in sorted(s.mentioned(loop.body))
            for key in (name, f"@{name}")
            if isinstance(held := run.find(key, forces=False), Closure)
        ]
        self._forget(helpers, [*counters, *s.root_names(loop.target)])
        for name, first in counters.items() if step else ():
            turns = graph.constant(first) + TIME / run.ledger.resolved(step or graph.ONE)
            counter = run.ledger.add(Quantity(name, turns, is_inside=True))
            run.ledger.counters.add(counter)
            run.set(name, counter)
        # The names that the model's own function gives to the states count, if there is one.
        run.callers, run.loops, run.state_names = [run.scope] * (not helpers), 0, {}
        self.carried: list[Carried] = []
        with run.inside(), run.within(Scope(run.scope, is_inside=True), run.file):
            symbols = {slot: self._fill(slot, firsts) for slot in self._slots.values()}
            try:
                run.block(self.body)
            except Leave as leave:
                cause = leave.value if isinstance(leave.value, Unknown) else None
                raise Unreadable(cause or "the loop is left within a step") from None
            for slot, carried in symbols.items():
                self._collect(slot, carried)
            unseen = sorted(run.scope.variables.keys() - self._slots.keys())
        # A script or `assign` sets variables that the loop's own text does not show.
        for name in (each for each in unseen if run.find(each, forces=False) is not ABSENT):
            raise Unreadable(f"{quoted(name)} is changed in a way that is not read")
        # States come in the order in which the loop sets them.
        by_name = {slot.later.name: carried for slot, carried in symbols.items()}
        self.carried = [each for name in self._set for each in by_name.get(name, ())]

    def _held(self, node: s.Syntax) -> Value:
        (name,) = s.root_names(node)
        if self.run.find(name) is ABSENT:
            return ABSENT
        value = self.run.evaluate(node)
        return copied(value) if isinstance(value, Array | Items) else value

    def _first(self, slot: Slot) -> Value:
        head = getattr(self._wholes[slot.path], "head", None)
        is_head = head and (slot.position, slot.rank) == (self.run.first_index, 1)
        return head if is_head else self._held(slot.syntax(self._line))

    def _last_of(self, path: Path) -> int | None:
        whole = self._wholes[path]
        # Outside MATLAB, `end` may be any index.
        if self._has_own_end:
            return None
        if isinstance(whole, Items):
            return len(whole.values) - 1 + self.run.first_index
        if isinstance(whole, Array | Node | Discrete):
            data = self.run.data(whole)
            return (data.size - 1 + self.run.first_index) if self.run.first_index else len(data) - 1
        return None

    def _forget(self, helpers: list[Closure], counters: list[str]) -> None:
        """Whatever reaches the loop's variables by another way must not see their first values."""
        run = self.run
        run.line = self._line
        problem = run.unknown("it is set by a loop, and is used in a way that is not read")
        changes_arguments = forget_calls(run, helpers, problem)
        for path, whole in self._wholes.items():
            if whole is ABSENT:
                continue
            value = run.evaluate(node := syntax_of(path, self._line))
            is_lost = isinstance(value, Unknown | Input) and not isinstance(whole, Unknown | Input)
            own = Slot(path).name
            is_also_whole = own in self._slots and (changes_arguments or own in self._set)
            if is_lost or (path in self._histories and is_also_whole):
                raise Unreadable(f"{quoted(path[-1])} is changed in a way that is not read")
            has_integers = isinstance(whole, Array) and whole.type is Type.INTEGER
            if has_integers and path in self._histories and run.language.has_references:
                raise Unreadable(f"{quoted(path[-1])} holds integers, so each step is cut off")
            spoil(run, value, problem)
            if len(path) == 1:
                run.set(path[0], problem)
            else:
                run.assign(node, run.placeholder(f"{quoted(path[-1])} is set by a loop"))
        for name in counters:
            run.set(name, run.unknown(f"the rates depend on {quoted(name)}, which the loop counts"))

    def _fill(self, slot: Slot, firsts: dict[Slot, Value]) -> list[Carried]:
        """Set a slot to symbols, or to numbers that must not be read."""
        run, stem, first = self.run, slot.path[-1], firsts[slot]
        run.line = self._line
        why = f"{quoted(stem)} is read from a step that is not the last one"
        if slot.position is None and (first is ABSENT or slot.path in self._histories):
            run.set(slot.name, run.unknown(why))
            return []
        is_carried = slot.later.name in self._set
        shape = first
        if slot.position is not None and not is_carried:
            shape = firsts.get(replace(slot, position=slot.position - 1), first)
        try:
            is_lacking = shape is ABSENT or isinstance(shape, Unknown)
            data = np.full(1, None) if is_lacking else run.data(shape)
        except (Unreadable, ValueError):
            data = objects([])
        if not 0 < data.size <= _MOST_SYMBOLS:
            run.set(slot.name, run.unknown(f"{quoted(stem)} changes in a way that is not read"))
            return []
        names = getattr(shape, "names", ())
        start, lost = len(self.carried), run.unknown(why)
        for k, value in enumerate(data.ravel("F") if is_carried else ()):
            name = stem if data.size == 1 else element_name(stem, [k + run.first_index])
            symbol = graph.variable(graph.STATE, start + k)
            self.carried.append(
                Carried(names[k] if names else name, slot.path[0], symbol, real(value), lost)
            )
        carried = self.carried[start:]
        numbers = [each.symbol for each in carried] or [run.placeholder(why)] * data.size
        filled = objects(numbers).reshape(data.shape, order="F")
        if isinstance(shape, Items) and data.ndim == 1:
            run.set(slot.name, Items(tuple(numbers), names, is_tuple=shape.is_tuple))
        elif isinstance(shape, Array):
            run.set(slot.name, Array(filled, names, shape.dimnames))
        else:
            run.set(slot.name, Array(filled) if data.size > 1 else numbers[0])
        return carried

    def _collect(self, slot: Slot, carried: list[Carried]) -> None:
        run = self.run
        try:
            new = [*map(real, run.data(run.find(slot.later.name)).ravel("F"))] if carried else []
            if len(new) != len(carried):
                raise Unreadable(f"{quoted(slot.path[-1])} changes its size in a loop")
        except ValueError:
            return
        except Unreadable as error:
            new = [run.caught(error)] * len(carried)
        for each, value in zip(carried, new, strict=True):
            each.new = value
            own, is_own = run.state_names.get(each.symbol, ("", False))
            if is_own and len(carried) > 1 and MARK not in own:
                each.name = own
