"""How a model depends on time: in its equations, and through its events."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.equations import graph
from continuation.equations.breaks import TOGETHER, BreakFinder, along_time, shortest
from continuation.equations.graph import PARAMETER, STATE, Node
from continuation.equations.periodicity import forcings, rhythm
from continuation.equations.piecewise import step, switched
from continuation.equations.vector_field import TIME_NAMES, VectorField
from continuation.errors import InputError
from continuation.readers.events import Event
from continuation.readers.formulas import STATE_EVENT

MAX_PIECES, MAX_SEARCHES = 200_000, 2000
_CYCLES_AT_ONCE, _BESIDE = 50, 1e-9
# Events may set off others at the same instant, until one has happened this often.
_CASCADE = 100


@dataclass(frozen=True, eq=False)
class Change:
    """An event as graphs. `assignments` give inputs their new values, all from the old ones."""

    number: int
    trigger: Node
    at_start: bool
    assignments: dict[Node, Node]
    persistent: bool
    values_at_trigger: bool

    def clashes_with(self, other: "Change") -> bool:
        """Whether it reads or sets what the other sets."""
        used = graph.ordered([*self.assignments, *self.assignments.values()])
        return not other.assignments.keys().isdisjoint(used)


@dataclass(frozen=True)
class Piece:
    """The equations are smooth from `start` to `end`, if time is kept from `first` to `last`."""

    start: float
    end: float
    first: float
    last: float


class Timing:
    """`field` has time as its last parameter. `period` is the one that the model states."""

    def __init__(self, written: VectorField, events: Sequence[Event], period: str | None) -> None:
        self.time, self.written = written.time, written
        name = next((n for n in TIME_NAMES if written.inputs.get(n) is self.time), " time")
        self.field = written.substituted({}, [name])
        self.changes = [self._change(number, each) for number, each in enumerate(events, 1)]
        self.period = None if period is None else self._constant("period", period)

    def _constant(self, place: str, text: str) -> Node:
        node = self.written.build(place, text)
        if node.has_state or self.time in graph.ordered([node]):
            raise InputError(f"{place}: must be a number, or an expression in the parameters")
        return node

    def _change(self, number: int, event: Event) -> Change:
        place, written = f"event {number}", self.written
        if event.when is None:
            trigger = step(self.time - self._constant(f"{place}, at", str(event.at)))
        elif (trigger := written.build(f"{place}, when", event.when)).has_state:
            raise InputError(f"{place}: {STATE_EVENT}")
        assignments = {
            written.inputs[name]: switched([written.build(f"{place}, set {name}", text)])[0]
            for name, text in event.changes.items()
        }
        return Change(
            number, trigger, event.at_start, assignments, event.persistent, event.values_at_trigger
        )

    @cached_property
    def forcings(self) -> list[Node]:
        return forcings(self.field.rates, self.time)

    @cached_property
    def is_off(self) -> list[Node]:
        """For each event, 1 while its trigger is not positive."""
        return switched([step(-each.trigger) for each in self.changes])

    @cached_property
    def finder(self) -> BreakFinder:
        return BreakFinder([*self.forcings, *self.is_off], self.time)

    def left_by_freezing(self, values: Sequence[float]) -> list[str]:
        """A sentence for each thing that a frozen model lacks."""
        sentences = []
        if any(target.op == STATE for each in self.changes for target in each.assignments):
            sentences.append("Events that set states, such as pulses of vaccination, are left out.")
        if rhythm(self.forcings, self.time, values).periods:
            sentences.append(
                "Its seasons are frozen too, so R0 is that of one moment, and no threshold: "
                f"the seasonal R0 needs a model that repeats, without {option('at')}."
            )
        return sentences


class Clock:
    """Leads a run through time. Events change `values`, and `state` if there is one."""

    def __init__(self, timing: Timing, values: Sequence[float], state: np.ndarray | None) -> None:
        self._timing, self.values, self.state = timing, list(values), state
        self._roots = [*timing.forcings, *timing.is_off]
        self._watched = sorted(graph.inputs_used(self._roots, PARAMETER) - {len(values)})
        self.happened: list[tuple[float, Change]] = []
        self.clashes: list[float] = []
        is_on = self._triggers(0.0)
        self._was_on = [on and not c.at_start for on, c in zip(is_on, timing.changes, strict=True)]

    def pieces(self, end: float) -> Iterator[Piece]:
        """Before each is given, and after the last, the events that are due have happened."""
        now, first = 0.0, self._pass(np.array([0.0, tolerances.TINY]), 0.0, end)
        count = searches = 0
        while now < end:
            if (searches := searches + 1) > MAX_SEARCHES:
                raise InputError(
                    f"events move the times of other events more than {MAX_SEARCHES:,} times "
                    f"before t = {now:g}; choose an earlier end"
                )
            watched = [self.values[k] for k in self._watched]
            for cluster in self._stops(now, first, end):
                if (count := count + 1) > MAX_PIECES:
                    raise InputError(
                        f"the model jumps or turns more than {MAX_PIECES:,} times before "
                        f"t = {now:g}; choose an earlier end"
                    )
                time = end if cluster[-1] >= end * (1 - TOGETHER) else shortest(cluster)
                yield Piece(now, time, first, max(cluster[0] * (1 - TOGETHER), first))
                now, first = time, self._pass(cluster, time, end)
                if now == end or watched != [self.values[k] for k in self._watched]:
                    break
            else:
                searches -= 1

    @property
    def causes(self) -> set[int]:
        """The parameters that have acted through events, and that no event has set."""
        past = [change.assignments for _, change in self.happened]
        changing = [c for c in self._timing.changes if any(t.op != STATE for t in c.assignments)]
        nodes = [node for each in past for target, node in each.items() if target.op != STATE]
        used = graph.inputs_used([*nodes, *(each.trigger for each in changing)], PARAMETER)
        return used - {target.index for each in past for target in each if target.op != STATE}

    def _stops(self, now: float, first: float, end: float) -> list[np.ndarray]:
        timing = self._timing
        ahead = _CYCLES_AT_ONCE * rhythm(self._roots, timing.time, self.values).shortest
        # No round time, at which a break is likely, ends a stretch.
        last = min(now + math.sqrt(0.9) * ahead, end)
        found = timing.finder.between(self.values, first, last * (1 + TOGETHER * (last == end)))
        stops = found.clusters
        if not stops or stops[-1][-1] < last * (1 - TOGETHER):
            stops.append(np.array([last]))
        known = [first, *(each[0] for each in stops)]
        for peak in found.peaks.tolist():
            if np.abs(np.subtract(known, peak)).min() > _BESIDE * last:
                known.append(peak)
                stops.append(np.array([peak]))
        return sorted(stops, key=lambda each: each[0])

    def _triggers(self, time: float) -> list[bool]:
        return (along_time(self._timing.is_off, self.values, np.array([time]))[:, 0] == 0).tolist()

    def _pass(self, cluster: np.ndarray, time: float, end: float) -> float:
        """Let the events of one instant happen. Return the first time after it."""
        after = max(cluster[-1] * (1 + TOGETHER), cluster[-1] + tolerances.TINY)
        # What happens only after the end has not happened at the end.
        instants = [*cluster.tolist(), after] if time < end else [*cluster[cluster < end], end]
        for instant in instants if self._timing.changes else ():
            self._fire(instant, time)
        return after

    def _fire(self, instant: float, time: float) -> None:
        """Let the due events happen in turn. Each may set off, or call off, another."""
        due: list[tuple[Change, dict[Node, float] | None]] = []
        counts = Counter[Change]()
        while True:
            was_on, self._was_on = self._was_on, self._triggers(instant)
            due = [(c, new) for c, new in due if c.persistent or self._was_on[c.number - 1]]
            due += [
                (change, self._new_values(change, time) if change.values_at_trigger else None)
                for change, before, on in zip(
                    self._timing.changes, was_on, self._was_on, strict=True
                )
                if on and not before
            ]
            if not due:
                return
            due.sort(key=lambda each: each[0].number)
            change, new = due.pop(0)
            counts[change] += 1
            if counts[change] > _CASCADE:
                raise InputError(f"events: at t = {time:g} they set each other off without end")
            self._apply(change, time, self._new_values(change, time) if new is None else new)

    def _new_values(self, change: Change, time: float) -> dict[Node, float]:
        given = {
            target: node
            for target, node in change.assignments.items()
            if target.op != STATE or self.state is not None
        }
        if self.state is None and any(node.has_state for node in given.values()):
            raise InputError(
                f"event {change.number}: at t = {time:g} it sets a parameter from a state, so the "
                "model cannot be frozen after that. `simulate` honours it"
            )
        states = [] if self.state is None else self.state.tolist()
        new = graph.evaluate(list(given.values()), states, [*self.values, time])
        return dict(zip(given, new, strict=True))

    def _apply(self, change: Change, time: float, new: dict[Node, float]) -> None:
        others = [other for when, other in self.happened[-_CASCADE:] if when == time]
        if any(change.clashes_with(other) or other.clashes_with(change) for other in others):
            self.clashes.append(time)
        self.happened.append((time, change))
        for target, value in new.items():
            if not math.isfinite(value):
                raise InputError(f"event {change.number}: a value is undefined at t = {time:g}")
            if target.op == STATE and self.state is not None:
                self.state[target.index] = value
            else:
                self.values[target.index] = value
