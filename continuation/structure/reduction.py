"""Rewrite an epidemic model as one that the solver handles: one with isolated equilibria."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

from continuation.advice import table
from continuation.diagnostics import Code, Diagnostic, note
from continuation.equations import graph
from continuation.equations.delays import Delays
from continuation.equations.graph import ONE, STATE, ZERO, Node
from continuation.equations.vector_field import VectorField
from continuation.errors import InputError, abridged
from continuation.model.model import Model, inner_model, variant
from continuation.structure.balance import unbalanced_note
from continuation.structure.delays import with_pools
from continuation.structure.infections import Scope
from continuation.structure.invariants.totals import conserved
from continuation.structure.reading import Reading, Split, read
from continuation.structure.shares import Shares
from continuation.structure.strains import InfectionGraph, StrainStates
from continuation.structure.terms import negative_logarithms

# Initial values that are this near to a total were meant to add up to it.
_ROUGHLY = 0.05


class Reduction:
    """The rewritten equations. `kept[k]` is the written model's index of their state k.

    The state `unit` has been set to 1, for want of initial values.
    """

    def __init__(self, reading: Reading, shares: tuple[Shares, ...], unit: int | None) -> None:
        self.reading, self.shares, self._unit = reading, shares, unit
        written, names = reading.vector_field, list(reading.vector_field.states)
        self.kept = list(range(len(names))) if reading.is_outbreak else reading.kept
        place = {i: k for k, i in enumerate(self.kept)}
        self.left_out = tuple(name for i, name in enumerate(names) if i not in place)
        self.infected = tuple(place[i] for i in reading.infected)
        self.infected_names = tuple(names[i] for i in reading.infected)
        self._renamed = {graph.variable(STATE, i): ZERO for i in range(len(names))}
        self._renamed |= {
            graph.variable(STATE, i): graph.variable(STATE, k) for k, i in enumerate(self.kept)
        }
        self._dilution = {
            i: graph.variable(STATE, i) * each.growth for each in shares for i in each.states
        }
        rates = reading.outbreak.at_rest(written.rates) if reading.is_outbreak else written.rates
        rates = self.renumbered([rates[i] - self._dilution.get(i, ZERO) for i in self.kept])
        kept_names = [names[i] for i in self.kept]
        self.vector_field = written
        if rates != written.rates:
            delays = written.delays and self._delays(written.delays, place)
            self.vector_field = written.rewritten(kept_names, rates, delays)
        self.fractions = [each for each in shares if each.are_fractions]
        self.imposed = [{place[i] for i in each.counted} for each in shares]
        self.notes = [*self._notes(names)]

    def _delays(self, delays: Delays, place: dict[int, int]) -> Delays:
        """Rewrite the delayed rates just as those at rest have been."""
        written = self.reading.vector_field
        if any(each.are_fractions for each in self.shares):
            raise InputError(
                "delays are not supported in a population that has no size to settle at",
                advice="give it constant births, or write the equations in fractions",
                code=Code.DELAYS,
            )
        rates, at_rest = ([each[i] for i in self.kept] for each in (delays.rates, written.rates))
        read = {i % len(written.rates) for i in graph.inputs_used(rates, STATE)}
        for i in read - graph.inputs_used(at_rest, STATE) - place.keys():
            raise InputError(
                f"{list(written.states)[i]} acts only through its change over a lag, which is not "
                "supported; use the states that make it change",
                code=Code.DELAYS,
            )
        still = self.reading.outbreak.at_rest if self.reading.is_outbreak else list
        rates = [
            delays.rates[i] - (written.rates[i] - kept) - self._dilution.get(i, ZERO)
            for i, kept in enumerate(still(written.rates))
        ]
        return delays.renumbered([rates[i] for i in self.kept], place)

    def renumbered(self, nodes: Sequence[Node]) -> list[Node]:
        return graph.substitute(nodes, self._renamed) if self.left_out else list(nodes)

    def _notes(self, names: list[str]) -> Iterable[Diagnostic]:
        if self.reading.unbalanced:
            yield unbalanced_note(self.reading.unbalanced)
        if self.left_out:
            yield note(
                Code.STATES_LEFT_OUT,
                f"No equation reads {abridged(self.left_out)}, so equilibria leave "
                f"{'it' if len(self.left_out) == 1 else 'them'} out. Time courses keep every "
                "state.",
            )
        if self._unit is not None:
            yield note(
                Code.CONSERVED_TOTAL,
                "There are no initial values, and R0 is the same for a population of any size. "
                f"So {names[self._unit]} starts at 1, and the states are fractions of that.",
            )
        for each in self.shares:
            total = abridged([names[i] for i in each.counted], " + ")
            if each.are_fractions:
                yield note(
                    Code.IN_FRACTIONS,
                    f"The total {total} has no size to settle at, so "
                    f"{abridged([names[i] for i in each.states])} are given as fractions of it. "
                    "R0 is their threshold, in which growth dilutes infection.",
                )
            else:
                (value,) = self.reading.vector_field.text_of([each.total])
                yield note(
                    Code.CONSERVED_TOTAL,
                    f"The equations keep {total} = {value} only if it starts so; it is imposed.",
                )

    @property
    def has_a_pool(self) -> bool:
        """Whether the susceptible are written as N - I - R, and so need no initial value."""
        return bool(self.reading.populations.infections.pools)

    def splits(self, scope: Scope) -> list[Split]:
        """F and V of each infected state, in the rewritten model."""
        infected = self.reading.infected
        return self._rewritten(infected, self.reading.splits(infected, scope, self.born))

    def withdrawn(self) -> list[Split]:
        return self._rewritten(self.reading.infected, self.reading.withdrawn(self.reading.infected))

    def invasion_splits(self, absent: Sequence[int], scope: Scope) -> list[Split]:
        written = [self.kept[k] for k in absent]
        return self._rewritten(written, self.reading.invasion_splits(written, scope, self.born))

    def _rewritten(self, states: Sequence[int], splits: Sequence[Split]) -> list[Split]:
        new = self.renumbered([each[0] for each in splits])
        rest = [v + self._dilution.get(i, ZERO) for i, (_, v) in zip(states, splits, strict=True)]
        return list(zip(new, self.renumbered(rest), strict=True))

    @cached_property
    def active_rates(self) -> list[Node]:
        """Of the kept states, without the terms that are switched off."""
        return self.renumbered([self.reading.rates[i] for i in self.kept])

    @cached_property
    def parameters_without_infection(self) -> frozenset[int]:
        """Those that the rates still hold when nobody is infected."""
        zeros = {graph.variable(STATE, i): ZERO for i in self.infected}
        rates = graph.substitute(self.vector_field.rates, zeros)
        return frozenset(graph.inputs_used(rates, graph.PARAMETER))

    @cached_property
    def infection_graph(self) -> InfectionGraph:
        return InfectionGraph(self.active_rates, self.infected)

    @cached_property
    def patches(self) -> int:
        """How many different susceptible states are infected into different states."""
        contacts = self.reading.populations.infections.contacts
        return min(len({f.source for f in contacts}), len({f.target for f in contacts}))

    @cached_property
    def has_travel(self) -> bool:
        """Whether one population spans several patches, unlike groups that only meet."""
        populations = self.reading.populations
        return any(len(each & populations.susceptible) > 2 for each in populations)

    @cached_property
    def strains(self) -> list[StrainStates]:
        place = {i: k for k, i in enumerate(self.kept)}
        moves = [
            (place[flow.source], place[flow.target])
            for flow in self.reading.populations.moves
            if flow.source in place and flow.target in place
        ]
        return self.infection_graph.strains(self._new_infections(Scope.GROWTH), moves)

    def _new_infections(self, scope: Scope) -> list[Node]:
        return self.renumbered(
            [new for new, _ in self.reading.splits(self.reading.infected, scope)]
        )

    @cached_property
    def born(self) -> frozenset[int]:
        """The written states of the strains that pass only from parent to young, beside others."""
        if len(self.strains) < 2:
            return frozenset()
        caught = {
            x.cycle for x in self.infection_graph.strains(self._new_infections(Scope.CONTACTS))
        }
        return frozenset(
            self.kept[i] for x in self.strains if x.cycle not in caught for i in x.cycle
        )

    @cached_property
    def vertical_note(self) -> str | None:
        """For an R0 whose F holds contacts alone."""
        reading = self.reading
        found = {i: x for i, x in reading.vertical_transmission().items() if i not in self.born}
        if reading.vector_field.new_infections or not found:
            return None
        names, text_of = list(reading.vector_field.states), reading.vector_field.text_of
        state, births = next(iter(found.items()))
        splits = reading.splits(reading.infected, Scope.CONTACTS, self.born | found.keys())
        texts = zip(reading.infected, text_of([new for new, _ in splits]), strict=True)
        lines = [f'{names[i]} = "{text}"' for i, text in texts if text != "0"]
        return (
            f"Vertical transmission ({text_of([births])[0]}, into {names[state]}) is counted in V, "
            "as if it prolonged the parent's infection. To count it in F, give "
            f"{table('new_infections')} the lines {abridged(lines, ' and ')}. "
            "That changes R0, but not the threshold."
        )

    def growth_rate(self, state: Sequence[float], values: Sequence[float]) -> float | None:
        """Of the population that holds the first infected state, if any is in fractions."""
        if not self.fractions:
            return None
        first = max(self.fractions, key=lambda each: self.reading.infected[0] in each.states)
        return graph.evaluate(self.renumbered([first.growth]), state, values)[0]

    def start(self, initial: Sequence[float], values: Sequence[float]) -> list[float]:
        """The rewritten model's initial values."""
        if self.reading.is_outbreak:
            return self.reading.outbreak.before(initial)
        state = list(initial)
        for each in self.shares:
            (total,) = graph.evaluate([each.total], [], values)
            if not any(state[i] for i in each.counted):
                state[min(each.counted, key=self.reading.listed.__contains__)] = total
            factor = total / (sum(state[i] for i in each.counted) or 1.0)
            for i in each.states:
                state[i] *= factor
        return [state[i] for i in self.kept]

    def before_infection(self, start: Sequence[float], written: Sequence[float]) -> list[float]:
        """The rewritten model's states, with everyone whom infection has moved put back.

        The dead, whom it leaves out, are in the `written` model's initial values.
        """
        given = dict(zip(self.kept, start, strict=True))
        dead = [0.0] * len(written) if self.shares else written
        before = self.reading.outbreak.before([given.get(i, x) for i, x in enumerate(dead)])
        return [before[i] for i in self.kept]

    def returns(self, written: Sequence[float]) -> list[str]:
        """Say which of these initial values `before_infection` adds to others, if it matters."""
        names = list(self.reading.vector_field.states)
        return [
            f"{names[i]} = {written[i]:.6g} to {abridged([names[k] for k in origins], ' and ')}"
            for i, origins in self.reading.outbreak.origins.items()
            if origins and written[i] > _ROUGHLY * sum(written[k] for k in origins)
        ]


_reduction = lru_cache(maxsize=64)(Reduction)


class ReducedModel(Model):
    """The rewritten equations at a model's values. Only parameters that are free may be changed."""

    reduction: Reduction
    _written: Model

    @property
    def written(self) -> Model:
        """As its author gave it, at these values."""
        model = self._written.__copy__()
        model._values = self._values
        return model

    def to_dict(self) -> dict[str, Any]:
        return self.written.to_dict()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced, (self.written, inner_model(self).free)


def reduced(model: Model, free: Iterable[str | None] = ()) -> Model:
    """The model to solve, whatever values the parameters `free` take."""
    if isinstance(model, ReducedModel):
        return model
    names = (*filter(None, free), *inner_model(model).free)
    if inner_model(model).vector_field.delays:
        model = with_pools(model, names)
    if not model.infected:
        return model
    values = list(model.parameters.values())
    reading = reading_of(model, names)
    reading.require_carriers_listed()
    shares = _shares(model, reading, names) if reading.fractions or reading.proportions else ()
    unit = None if shares or any(model.initial.values()) else reading.only_naive_state
    if unit is not None:
        model = model.with_initial(**{model.states[unit]: 1.0})
    reduction = _reduction(reading, shares, unit)
    vector_field, changes = reduction.vector_field, dict[str, Any]()
    if vector_field is not inner_model(model).vector_field or reading.is_outbreak:
        start = reduction.start(list(model.initial.values()), values)
        changes["equations"] = {name: model.equations[name] for name in vector_field.states}
        changes["initial"] = dict(zip(vector_field.states, start, strict=True))
    twin = variant(model, ReducedModel, free=names, vector_field=vector_field, **changes)
    twin.reduction, twin._written, twin.infected = reduction, model, reduction.infected_names
    return twin


def reading_of(model: Model, free: Sequence[str] = ()) -> Reading:
    vector_field, values = inner_model(model).vector_field, model.parameters
    # A transmission of zero is a value like any other: the model is still that epidemic.
    zeros = [name for name, value in values.items() if not value and name not in free]
    off = {vector_field.inputs[n]: ZERO for n in zeros if n not in model.transmission_members}
    moving = {vector_field.parameters[name] for name in free}
    for node, inputs in _jumps(vector_field):
        if inputs.isdisjoint(moving):
            off[node] = graph.constant(graph.evaluate([node], [], list(values.values()))[0])
    listed = tuple(map(vector_field.states.__getitem__, model.infected))
    negative = negative_logarithms(vector_field.rates, list(values.values()))
    settled, initial = frozenset(off.items()), [*model.initial.values()]
    reading = read(vector_field, listed, settled, negative)
    naive = reading.outbreak.naive_though_refilled(model.states, initial, [*values.values()])
    return read(vector_field, listed, settled, negative, naive) if naive else reading


@lru_cache(maxsize=64)
def _jumps(vector_field: VectorField) -> list[tuple[Node, set[int]]]:
    """Each with its parameters. In a frozen model, step(t - T) is as good as a constant."""
    nodes = (node for node in graph.ordered(vector_field.rates) if node.op == "step")
    return [(node, graph.inputs_used([node], graph.PARAMETER)) for node in nodes]


def reduction_of(model: Model) -> Reduction:
    solved = reduced(model)
    assert isinstance(solved, ReducedModel)
    return solved.reduction


def as_written(model: Model) -> Model:
    return model.written if isinstance(model, ReducedModel) else model


def _shares(model: Model, reading: Reading, free: Sequence[str]) -> tuple[Shares, ...]:
    values, initial = list(model.parameters.values()), list(model.initial.values())
    given = tuple(None if name in free else value for name, value in model.parameters.items())
    held = _held_states(reading, given)
    chosen = [each for each in reading.fractions if held.isdisjoint(each.states)]
    taken = held.union(*(each.states for each in chosen))
    for each in reading.proportions:
        (total,) = graph.evaluate([each.total], [], values)
        starts_there = abs(sum(initial[i] for i in each.counted) - total) <= _ROUGHLY * total
        is_meant = starts_there or (each.has_fixed_births and each.total is ONE)
        if is_meant and taken.isdisjoint(each.states):
            chosen.append(each)
    return tuple(chosen)


@lru_cache(maxsize=64)
def _held_states(reading: Reading, values: tuple[float | None, ...]) -> frozenset[int]:
    """Those in a conserved total, whose size the initial values set."""
    totals = conserved(_reduction(reading, (), None).vector_field.rates, values)
    return frozenset(i for i, column in zip(reading.kept, totals.T, strict=True) if column.any())
