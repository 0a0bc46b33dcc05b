"""From the rates of a script to a model: which quantities are parameters, and by what names."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.equations.printing import to_definitions
from continuation.errors import InputError, abridged
from continuation.readers.code.quantities import Ledger
from continuation.readers.code.rates import Rates
from continuation.readers.code.settings import plain
from continuation.readers.delays import Guard, past_of
from continuation.readers.description import Description
from continuation.readers.formulas import NOW, TIME, time_name
from continuation.readers.reading import MISSING, Reading, usable_initial


def describe(
    ledger: Ledger, rates: Rates, given: Collection[str]
) -> tuple[Reading, dict[str, Node]]:
    """Return the model, and the quantity that first held each parameter's value.

    A value that the user gives is a parameter's, if there is one of its name. Or else it replaces
    a formula, or lies behind a number that the script has worked out.
    """
    reading, origins = _Parts(ledger, rates, given, (), ()).reading()
    if not (replacing := {*given} - {*reading.description.parameters}):
        return reading, origins
    reading, origins = _Parts(ledger, rates, given, replacing, ()).reading()
    model = reading.description
    behind = replacing - {*model.parameters, *(model.definitions or ())}
    return (
        _Parts(ledger, rates, given, replacing, behind).reading() if behind else (reading, origins)
    )


class _Parts:
    def __init__(
        self,
        ledger: Ledger,
        rates: Rates,
        given: Collection[str],
        replacing: Collection[str],
        behind: Collection[str],
    ) -> None:
        self.ledger, self.rates, self.quantities = ledger, rates, ledger.quantities
        self.given = given
        self.roots = [
            self._derivative(*each) for each in zip(rates.nodes, rates.labels, strict=True)
        ]
        reached = ledger.reached(self.roots)
        for leaf in reached:
            self._check(leaf, reached)
        self.bodies = {leaf: self.quantities[leaf].body for leaf in reached}
        self.names = {leaf: self._name(leaf) for leaf in reached}
        self.notes: list[str] = []
        self._cut_off_the_script(replacing, behind)
        self._merge_aliases()

    def _derivative(self, node: Node, label: str) -> Node:
        """An equation is the formula for dS, and not the name."""
        quantity = self.quantities.get(node)
        if quantity and quantity.body and quantity.is_inside:
            is_own = label or quantity.is_element or self.ledger.resolved(node).has_state
            return quantity.body if is_own else node
        return node

    def _check(self, leaf: Node, reached: list[Node]) -> None:
        quantity = self.quantities[leaf]
        if quantity.problem:
            raise InputError(quantity.problem)
        # The user gives one number for each missing value that the rates use.
        for unsized in (self.quantities[each] for each in quantity.presumes if each not in reached):
            assert unsized.source is not None
            raise InputError(
                f"the rates depend on the length of `{unsized.name}`, which is not known "
                f"({unsized.source.reason})"
            )
        if (source := quantity.source) and any(each.node for each in source.members.values()):
            raise InputError(
                f"`{source.name}` is used both whole and by its elements, "
                "and the file does not give it"
            )

    def _name(self, leaf: Node) -> str:
        quantity = self.quantities[leaf]
        return plain(quantity.source.name if quantity.source else quantity.name)

    def _leaves(self, nodes: list[Node]) -> list[Node]:
        return [node for node in graph.ordered(nodes) if node in self.quantities]

    def _live(self) -> list[Node]:
        """What the equations still use, in the order of its making."""
        live = set(self._leaves(self.roots))
        for leaf in reversed(self.bodies):
            if leaf in live and (body := self.bodies[leaf]):
                live.update(self._leaves([body]))
        return [leaf for leaf in self.bodies if leaf in live]

    def _cut_off_the_script(self, replacing: Collection[str], behind: Collection[str]) -> None:
        """A number from the script is a parameter, unless it is made of other parameters alone."""
        inside = [b for leaf, b in self.bodies.items() if b and self.quantities[leaf].is_inside]
        taken = set(self._leaves([*self.roots, *inside]))
        # What follows from a value `behind` stays a formula, and its other inputs become numbers.
        following: set[Node] = set()
        for leaf, body in self.bodies.items():
            if body and self.names[leaf] not in self.given:
                inputs = self._leaves([body])
                if any(each in following or self.names[each] in behind for each in inputs):
                    following.add(leaf)
                    taken.update(inputs)
        for leaf, body in self.bodies.items():
            quantity, value = self.quantities[leaf], self.ledger.resolved(leaf)
            if body is None or body.op == "constant" or leaf in following:
                continue
            is_given = self.names[leaf] in replacing and body not in self.quantities
            if is_given and not quantity.is_spent and not self.ledger.varies(leaf):
                self.bodies[leaf] = value if value.op == "constant" else None
            elif leaf in taken and not quantity.is_inside and value.op == "constant":
                inputs = self._leaves([body])
                if quantity.is_passed or quantity.is_element or not taken.issuperset(inputs):
                    self.bodies[leaf] = value
                    shared = [self.names[each] for each in inputs if each in taken]
                    if shared and body not in self.quantities:
                        self.notes.append(f"{self.names[leaf]} (from {', '.join(shared)})")

    def _merge_aliases(self) -> None:
        """After `beta = p(2)`, and no other use of p(2), the parameter is beta."""
        live = self._live()
        users = [*self.roots, *(body for leaf in live if (body := self.bodies[leaf]))]
        uses = Counter(leaf for node in users for leaf in self._leaves([node]))
        spellings = Counter(self.names[leaf] for leaf in live)
        for leaf in live:
            body = self.bodies[leaf]
            if body in self.quantities and body is not None:
                inner = self.quantities[body]
                is_made_up = inner.is_element or (inner.source and not inner.source.is_named)
                if (uses[body] == 1 or is_made_up) and spellings[self.names[leaf]] == 1:
                    while self.names[body] == "" and (deeper := self.bodies[body]):
                        body = deeper
                    self.names[body], self.names[leaf] = self.names[leaf], ""

    def reading(self) -> tuple[Reading, dict[str, Node]]:
        states = _distinct([plain(name) for name in self.rates.states], set())
        live = self._live()
        spellings = Counter(self.names[leaf] for leaf in live)
        numbers = [leaf for leaf in live if self._is_number(leaf, spellings)]
        taken = set(states)
        # Of two numbers with one name, the one that the user is to give keeps it.
        ranked = sorted(numbers, key=lambda leaf: self.quantities[leaf].source is None)
        names = dict(zip(ranked, _distinct([self.names[n] for n in ranked], taken), strict=True))
        # A name that is set several times stands for its last formula; the others are written out.
        written: dict[Node, Node] = {}
        formulas: dict[Node, Node] = {}
        last = {self.names[leaf]: leaf for leaf in live}
        for leaf in live:
            if leaf not in names and (body := self.bodies[leaf]):
                name = self.names[leaf]
                is_kept = name and last[name] is leaf and name not in taken and body is not TIME
                (formulas if is_kept else written)[leaf] = graph.substitute([body], written)[0]
        names |= {leaf: self.names[leaf] for leaf in formulas}
        parameters: dict[str, float | str] = {}
        reasons, functions, asked = {}, {}, []
        for leaf in numbers:
            body, quantity = self.bodies[leaf], self.quantities[leaf]
            if body and quantity.is_spent:
                formulas[leaf] = body
            elif (
                not body and quantity.source and isinstance(start := quantity.source.default, Node)
            ):
                parameters[names[leaf]] = start.value
                asked.append(names[leaf])
            else:
                parameters[names[leaf]] = body.value if body else MISSING
            if quantity.source and quantity.source.reason:
                reasons[names[leaf]] = quantity.source.reason
                if quantity.source.is_function_of_time:
                    functions[names[leaf]] = "time"
        roots = [*graph.substitute(self.roots, written), *formulas.values()]
        notes = self._notes(states)
        if asked:
            notes.append(f"The program asks for {abridged(asked)}; its own defaults are taken.")
        if self.ledger.has_delays:
            notes += (
                f"`{self.names[leaf]}` is set in two places, so `{names[leaf]}` is a parameter of "
                "its own. To vary them together, set it once."
                for leaf in numbers
                if self.names[leaf] and names[leaf] != self.names[leaf] in parameters
            )
        if self.rates.start != 0 and TIME in graph.ordered(roots):
            roots = graph.substitute(roots, {TIME: TIME + graph.constant(self.rates.start or 0)})
            notes.append(_start_note(self.rates.start))
        labels = {graph.variable(graph.STATE, k): name for k, name in enumerate(states)} | names
        labels[TIME] = time_name(list(labels.values()), roots)
        labels[NOW] = labels[TIME]
        texts, shared = to_definitions(roots, labels)
        defined = zip((names[leaf] for leaf in formulas), texts[len(states) :], strict=True)
        known = {states[k]: value for k, value in self.rates.initial.items()}
        unknown = [name for name in states if name not in known]
        initial, lacking = usable_initial(known, unknown, self.given)
        description = Description(
            equations=dict(zip(states, texts, strict=False)),
            definitions=dict(defined) | shared,
            parameters=parameters,
            initial=initial,
            past=self.rates.past or past_of(self._guards(), self._before_start),
        )
        origins = {names[x]: self.ledger.origin(x) for x in numbers if names[x] in parameters}
        notes += lacking
        return Reading(description, notes, reasons, functions=functions, unset=unknown), origins

    def _guards(self) -> list[Guard]:
        ledger, guards = self.ledger, self.rates.guards
        used = {*graph.ordered([*map(ledger.resolved, self.roots)])} if guards else ()
        if self.rates.start is None:
            # A run may start before the time that a test takes for its start.
            guards = [replace(each, is_idle=False) for each in guards]
        return [each for each in guards if ledger.resolved(each.late) in used]

    def _before_start(self, node: Node) -> float | None:
        """Return the value after a constant past, unless it follows the present."""
        node, initial = self.ledger.at_defaults(node), self.rates.initial
        past = (x for x in graph.ordered([node]) if x.op == graph.EARLIER)
        known = {x: graph.constant(initial[k]) for x in past if (k := x.args[0].index) in initial}
        (value,) = graph.substitute([node], known)
        return value.value if value.op == "constant" else None

    def _is_number(self, leaf: Node, spellings: Counter[str]) -> bool:
        body, name = self.bodies[leaf], self.names[leaf]
        # `N = 0`, before a loop adds to it.
        starts_a_sum = (
            body is graph.ZERO and spellings[name] > 1 and self.quantities[leaf].is_inside
        )
        return body is None or (body.op == "constant" and bool(name) and not starts_a_sum)

    def _notes(self, states: list[str]) -> list[str]:
        notes = list(self.rates.notes)
        if self.notes:
            notes.append(
                "These were computed from other parameters, and are now numbers of their own: "
                f"{'; '.join(self.notes)}."
            )
        swapped = [
            f"d{label} for {state}"
            for state, label in zip(states, self.rates.labels, strict=True)
            if label != state and label in states
        ]
        if swapped:
            notes.append(
                f"The function returns {', '.join(swapped)}. A solver goes by position, and so "
                "does this model; check the order."
            )
        return notes


def _start_note(start: float | None) -> str:
    if start is None:
        return "The time at which the solver starts is not known, and is taken as 0."
    return (
        f"The solver starts at time {start:.15g}. The model's time starts at 0, so "
        f"{start:.15g} is added to it in the rates."
    )


def _distinct(names: list[str], taken: set[str]) -> list[str]:
    result, counts = [], Counter[str]()
    for name in names:
        unique = name
        while unique in taken or (unique != name and unique in names):
            counts[name] += 1
            unique = f"{name}_{counts[name] + 1}"
        taken.add(unique)
        result.append(unique)
    return result
