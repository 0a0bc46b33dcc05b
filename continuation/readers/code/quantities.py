"""The numbers to which a script gives names, and what each was computed from."""

from dataclasses import dataclass

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.readers.code.settings import Settings
from continuation.readers.code.values import Input, Unreadable
from continuation.readers.delays import earlier
from continuation.readers.formulas import TIME

QUANTITY = "quantity"


@dataclass(eq=False)
class Quantity:
    """One assignment. It has a `body`; or a `source` that the user must give; or a `problem`."""

    name: str
    body: Node | None = None
    source: Input | None = None
    problem: str = ""
    is_inside: bool = False
    # Its name is made up from a position, such as `p3`.
    is_element: bool = False
    # It was handed to the model by name.
    is_passed: bool = False
    # It has decided a branch or an index, so setting it could have no effect there.
    is_spent: bool = False
    # The same outside the rates, where that may have no bearing on the model.
    has_decided: bool = False
    # An initial value is worked out from it.
    sets_start: bool = False
    # For a comparison with a state: the operator and its two sides.
    test: tuple[str, Node, Node] | None = None
    # Its value is right only if these unknown values are single numbers.
    presumes: tuple[Node, ...] = ()


class Ledger:
    """Each quantity is a leaf of the graph, so that equations keep the author's names."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.quantities: dict[Node, Quantity] = {}
        self.spends = False
        self.has_delays = False
        # Those of the loop that is being read, if they tell the time.
        self.counters: set[Node] = set()
        self._resolved: dict[Node, Node] = {}
        self._unsized: set[Node] = set()
        self._presumed: set[Node] = set()

    def add(self, quantity: Quantity) -> Node:
        leaf = graph.variable(QUANTITY, len(self.quantities))
        self.quantities[leaf] = quantity
        if quantity.body and (edits := self.settings.edits):
            quantity.body = edits.get((quantity.name, self.resolved(quantity.body)), quantity.body)
        self._resolved[leaf] = leaf if quantity.body is None else self.resolved(quantity.body)
        if quantity.presumes or (quantity.body and self.is_presumed(quantity.body)):
            self._presumed.add(leaf)
        return leaf

    def settled(self, source: Input) -> Input | Node | str:
        """Return the number or the text that is set for a missing value, or else the value."""
        if source.node is not None:
            return source.node if self.quantities[source.node].body else source
        value = self.settings.value_of(source)
        return self.of_input(source) if isinstance(value, Node) else value or source

    def of_input(self, source: Input) -> Node:
        if source.node is None:
            value = self.settings.value_of(source)
            body = value if isinstance(value, Node) else None
            source.node = self.add(Quantity(source.name, body, source))
            if source.is_unsized and not body:
                self._unsized.add(source.node)
        return source.node

    def resolved(self, node: Node) -> Node:
        """In states, time and missing values alone."""
        known = self._resolved
        pending = [node]
        while pending:
            top = pending[-1]
            if waiting := [arg for arg in top.args if arg not in known]:
                pending += waiting
                continue
            if pending.pop() not in known:
                known[top] = (
                    graph.apply(top.op, *map(known.__getitem__, top.args)) if top.args else top
                )
        return known[node]

    def earlier(self, state: Node, when: Node) -> Node:
        """Return a state at a time, which the script may have worked out under another name."""
        bodies: dict[Node, Node] = {}
        for leaf in self.reached([when]):
            body = self.quantities[leaf].body
            if body and TIME in graph.ordered([self.resolved(leaf)]):
                (bodies[leaf],) = graph.substitute([body], bodies)
        self.has_delays = True
        return earlier(state, graph.substitute([when], bodies)[0])

    def at_defaults(self, node: Node) -> Node:
        """Return it resolved, with each control where it starts."""
        leaves = (n for n in graph.ordered([self.resolved(node)]) if n in self.quantities)
        sources = {leaf: self.quantities[leaf].source for leaf in leaves}
        starts = {leaf: each.default for leaf, each in sources.items() if each}
        defaults = {leaf: each for leaf, each in starts.items() if isinstance(each, Node)}
        return graph.substitute([self.resolved(node)], defaults)[0]

    def varies(self, node: Node) -> bool:
        resolved = self.resolved(node)
        return resolved.has_state or TIME in graph.ordered([resolved])

    def counts_turns(self, *nodes: Node) -> bool:
        return bool(self.counters and self.counters.intersection(self.reached([*nodes])))

    def is_missing(self, node: Node) -> bool:
        """Whether it is a fixed number that the file does not give."""
        leaves = (self.quantities.get(each) for each in graph.ordered([self.resolved(node)]))
        return not self.varies(node) and any(each and each.source for each in leaves)

    @property
    def has_unsized(self) -> bool:
        return bool(self._unsized)

    def unsized(self, nodes: list[Node]) -> tuple[Node, ...]:
        """Return the results of unread calls under `nodes`. Each may be many numbers."""
        if not self._unsized:
            return ()
        return tuple(n for n in graph.ordered([*map(self.resolved, nodes)]) if n in self._unsized)

    def presuming(self, node: Node, unsized: tuple[Node, ...]) -> Node:
        """Return `node` as a value that depends on where, or how many, other values are."""
        return self.add(Quantity("", node, presumes=unsized)) if unsized else node

    def is_presumed(self, node: Node) -> bool:
        return bool(self._presumed) and not self._presumed.isdisjoint(graph.ordered([node]))

    def number(self, node: Node, use: str) -> float:
        """The value of what must be known now, as an index must."""
        resolved = self.resolved(node)
        if resolved.op != "constant":
            leaves = [self.quantities[n] for n in graph.ordered([resolved]) if n in self.quantities]
            names = ", ".join(f"`{each.source.name}`" for each in leaves if each.source)
            if self.varies(node) or not names:
                raise Unreadable(f"{use} depends on a state or on time, or is undefined")
            raise Unreadable(f"{use} depends on {names}, which the file does not give")
        if self.is_presumed(node):
            raise Unreadable(f"{use} depends on the length of a value that is not known")
        self.spend(node)
        return resolved.value

    def whole(self, node: Node, use: str) -> int:
        value = self.number(node, use)
        if value != int(value):
            raise Unreadable(f"{use} is {value:g}, which is not a whole number")
        return int(value)

    def spend(self, node: Node) -> None:
        pending = [node]
        while pending:
            for quantity in filter(None, map(self.quantities.get, graph.ordered([pending.pop()]))):
                if not (quantity.is_spent or (quantity.has_decided and not self.spends)):
                    quantity.is_spent, quantity.has_decided = self.spends, True
                    pending += [quantity.body] if quantity.body else []

    def origin(self, leaf: Node) -> Node:
        """Return the quantity of which this is only another name."""
        while (body := self.quantities[leaf].body) and body in self.quantities:
            leaf = body
        return leaf

    def opened(self, nodes: list[Node]) -> list[Node]:
        """With aliases, and quantities that hold a state, written out."""
        bodies: dict[Node, Node] = {}
        for leaf in self.reached(nodes):
            body = self.quantities[leaf].body
            if body and (self._resolved[leaf].has_state or body in self.quantities):
                (bodies[leaf],) = graph.substitute([body], bodies)
        return graph.substitute(nodes, bodies)

    def reached(self, roots: list[Node]) -> list[Node]:
        """The quantities under `roots`, in the order of their making."""
        found: set[Node] = set()
        while roots:
            new = [n for n in graph.ordered(roots) if n in self.quantities and n not in found]
            found.update(new)
            roots = [body for n in new if (body := self.quantities[n].body)]
        return sorted(found, key=lambda leaf: leaf.index)
