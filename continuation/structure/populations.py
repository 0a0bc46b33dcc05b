"""Who belongs together, who has never been infected, and whether anything refills them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from continuation.structure.flows import Flow, Flows
from continuation.structure.infections import Infections
from continuation.structure.networks import connected, neighbours, reached
from continuation.structure.terms import Term


class Populations:
    """`of[state]` is the population that holds a state: hosts, vectors, or a pathogen alone.

    The states `naive` hold hosts who were never infected, even if only recovery fills them.
    """

    def __init__(
        self, flows: Flows, totals: Iterable[frozenset[int]], naive: frozenset[int] = frozenset()
    ) -> None:
        self._naive = naive
        self.flows, self.infected, self.infections = flows, flows.infected, Infections(flows)
        self.size = len(flows.equations)
        moves = [*flows.transfers, *self.infections.contacts]
        sure = [*((flow.source, flow.target) for flow in moves), *totals]
        linked = {state for link in sure for state in link}
        # What an infected cell's death releases is not that cell, and never recovers.
        shares = [*flows.shares()]
        linked |= {f.source for f in shares if f.target not in self.infected}
        shares = [f for f in shares if f.target in linked or f.target not in self.infected]
        self.moves: Sequence[Flow] = [*moves, *shares]
        self._sources = neighbours((flow.target, flow.source) for flow in self.moves)
        self.of = connected(self.size, [*sure, *((flow.source, flow.target) for flow in shares)])
        self.susceptible = frozenset(flow.source for flow in self.infections.contacts)

    def __iter__(self) -> Iterator[frozenset[int]]:
        return iter(dict.fromkeys(self.of))

    @cached_property
    def new_infections(self) -> dict[int, set[Term]]:
        return {state: self.infections.terms(state) for state in self.infected}

    @cached_property
    def inflows(self) -> list[list[Term]]:
        """Each state's gains, but for those that only reduce a loss, as in -(1 - p)*k*E."""
        reduced = {t.shape for each in self.new_infections.values() for t in each if not t.positive}
        return [
            [
                term
                for term in equation
                if term.positive and not (state in term.needs and term.shape in reduced)
                if not any(self._reduces(state, term, loss) for loss in losses)
            ]
            for state, equation in enumerate(self.flows.equations)
            for losses in [[term for term in equation if not term.positive]]
        ]

    def _reduces(self, state: int, gain: Term, loss: Term) -> bool:
        """Beside deaths, a gain of another shape is growth, as in r*S*(S/m - 1)."""
        is_death = loss.needs == {state} and (state, loss) not in self.flows.matched
        return gain.scales(loss) and (gain.shape == loss.shape or not is_death)

    @cached_property
    def once_infected(self) -> frozenset[int]:
        """The infected states, and those that only infection can fill."""
        everyone = frozenset(range(self.size))
        left = self._unreached(everyone)
        # In a closed circle, as in SIRS, the susceptible come first.
        met = {f.source for f in self.infections.contacts if f.term.vanishes(self.infected)}
        firsts = [each & met for each in self if each & met <= left]
        if not (met or self.infections.pools):
            # Where infection only passes to the young, the uninfected keep themselves going too.
            firsts.append(frozenset(filter(self._has_births, left - self.infected)))
        return self._unreached(left.difference(self._naive, *firsts))

    def _has_births(self, state: int) -> bool:
        unmatched = (t for t in self.inflows[state] if (state, t) not in self.flows.matched)
        return not all(term.vanishes(self.infected) for term in unmatched)

    @cached_property
    def never_infected(self) -> frozenset[int]:
        """Contacts in quarantine are among them, though only infection puts them there."""
        later = neighbours(
            (f.source, f.target) for f in self.moves if f.target in self.once_infected
        )
        cases = reached(self.infected, later)
        diverted = {f.target for f in self.moves if f.source not in self.once_infected} - cases
        return frozenset(range(self.size)) - (self.once_infected - diverted)

    def _unreached(self, empty: frozenset[int]) -> frozenset[int]:
        left, order = set(empty), sorted(empty - self.infected)
        while True:
            for state in order:
                left.remove(state)
                if self.inflows[state] and all(term.vanishes(left) for term in self.inflows[state]):
                    left.add(state)
            if left.issuperset(order):
                return frozenset(left)
            # Turning round, a chain is passed in one go whichever way it runs.
            order = [state for state in reversed(order) if state in left]

    def is_refilled(self, population: frozenset[int]) -> bool:
        """By births, arrivals, recovery or waning."""
        naive = population & self.never_infected
        return any(
            (state, term) not in self._moves_of_naive or not term.needs & naive
            for state in naive & self._leading_to_susceptible
            for term in self.inflows[state]
        )

    def dwindles(self, population: frozenset[int]) -> bool:
        """Return whether its susceptible die even without infection, and none are born."""
        living = (population & self._leading_to_susceptible) - self.infected
        if any((i, term) not in self._moved_in for i in living for term in self.inflows[i]):
            return False
        kept = {(f.source, f.term.shape) for f in self.moves if f.target in living}
        return any(
            not (term.positive or term.vanishes(self.infected) or (state, term.shape) in kept)
            for state in living
            for term in self.flows.equations[state]
        )

    @cached_property
    def _moved_in(self) -> set[tuple[int, Term]]:
        return {(flow.target, flow.term) for flow in self.moves}

    @cached_property
    def _moves_of_naive(self) -> set[tuple[int, Term]]:
        return {
            (flow.target, flow.term) for flow in self.moves if flow.source in self.never_infected
        }

    @cached_property
    def _leading_to_susceptible(self) -> frozenset[int]:
        return reached(self.susceptible, self._sources)

    @cached_property
    def _first_susceptible(self) -> frozenset[int]:
        return self.susceptible - self.once_infected

    def origins(self, state: int) -> list[int]:
        """The nearest susceptible states upstream. One that another of them fills is left out."""
        naive, seen, front = self._first_susceptible, {state}, {state}
        while front and not front & naive:
            front = {source for each in front for source in self._sources.get(each, ())} - seen
            seen |= front
        found = front & naive or self.of[state] & (naive or self.infections.stand_ins)
        filled = {each for each in found if not found.isdisjoint(self._sources.get(each, ()))}
        return sorted(found - filled or found)

    def unlisted_carriers(self) -> list[tuple[int, int]]:
        """Pairs of a state that is not listed as infected, and an infected one that it feeds."""
        return [
            (carrier, state)
            for state in sorted(self.infected)
            for term in self.inflows[state]
            if not term.vanishes(self.infected)
            for carrier in sorted(term.needs & self.once_infected)
        ]
