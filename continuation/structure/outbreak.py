"""One outbreak: infection that can only spread where nothing refills the susceptible."""

from collections.abc import Sequence
from functools import cached_property

from continuation.equations import graph
from continuation.equations.graph import STATE, ZERO, Node
from continuation.structure.counters import counters
from continuation.structure.populations import Populations
from continuation.structure.strains import InfectionGraph
from continuation.structure.terms import sum_of


class Outbreak:
    """`closed` holds the states of the populations that nothing refills."""

    def __init__(self, populations: Populations) -> None:
        self._populations = populations
        self._pools = {pool.state: pool for pool in populations.infections.pools}
        self.closed = frozenset().union(*filter(self._is_closed, populations))

    def _is_closed(self, population: frozenset[int]) -> bool:
        populations = self._populations
        if (population & populations.susceptible) - populations.infected:
            return not populations.is_refilled(population)
        return any(self._only_drains(state) for state in population if state in self._pools)

    def _only_drains(self, state: int) -> bool:
        """Whether all who leave a pool, such as N - I - R, stay in the states that it excludes."""
        flows, new = self._populations.flows, self._populations.new_infections[state]
        held = frozenset().union(*(term.needs for term in new))
        stand_ins = self._populations.infections.stand_ins
        population = self._populations.of[state] - stand_ins
        # Whoever enters a state that only keeps count of the pool has returned to the pool.
        returns = {(x.source, x.term.factors) for x in flows.transfers if x.target in stand_ins}
        return (population <= held and not population <= flows.infected) and all(
            term.positive
            or term in new
            or ((member, term) in flows.matched and (member, term.factors) not in returns)
            for member in held
            for term in flows.equations[member]
        )

    def burns_out(self, rates: Sequence[Node]) -> bool:
        """Whether no strain can persist in the other populations alone."""
        if not self.closed:
            return False
        populations = self._populations
        others = sorted(populations.infected - self.closed)
        gone = {graph.variable(STATE, i): ZERO for i in populations.infected & self.closed}
        new = graph.substitute([sum_of(populations.new_infections[i]) for i in others], gone)
        return not others or not InfectionGraph(graph.substitute(rates, gone), others).strains(new)

    def at_rest(self, rates: Sequence[Node]) -> list[Node]:
        """The rates, less what happens without infection in populations that nothing renews."""
        absent = {graph.variable(STATE, i): ZERO for i in self._populations.infected}
        drift = graph.substitute(rates, absent)
        others = filter(self.closed.isdisjoint, self._populations)
        dwindling = filter(self._populations.dwindles, others)
        still = self.closed.union(*dwindling, counters(rates)) - self._populations.infected
        return [rate - drift[i] if i in still else rate for i, rate in enumerate(rates)]

    @cached_property
    def origins(self) -> dict[int, list[int]]:
        """For each state that only infection fills, the susceptible states that it draws on.

        Immune cells that only multiply were there before, and are left out.
        """
        populations = self._populations
        return {
            i: populations.origins(i)
            for i in sorted(populations.once_infected)
            if i in populations.infected or not all(i in t.needs for t in populations.inflows[i])
        }

    def naive_though_refilled(
        self, names: Sequence[str], initial: Sequence[float], values: Sequence[float]
    ) -> frozenset[int]:
        """The states that only recovery fills, but whose first members were never infected.

        Beside the vaccinated, S has the very equation that the partly immune have beside S. So
        its name must tell; or, failing that, its higher risk.
        """
        populations = self._populations
        again = (populations.susceptible & populations.once_infected) - populations.infected

        def standing(state: int) -> tuple[bool, bool, float]:
            name = names[state].lower()
            shapes = {f.term.shape for f in populations.infections.contacts if f.source == state}
            terms = [each for each in populations.flows.equations[state] if each.shape in shapes]
            (change,) = graph.evaluate([sum_of(terms)], [1.0] * len(initial), values)
            return name == "s", name.startswith("s"), -change

        return frozenset(
            i
            for i in again
            if initial[i] and i in self.closed and (origins := populations.origins(i))
            if standing(i) > max(map(standing, origins))
        )

    def before(self, initial: Sequence[float]) -> list[float]:
        """The initial values with everyone whom infection has moved put back."""
        state = list(initial)
        for i, origins in self.origins.items():
            total = sum(initial[k] for k in origins)
            for k in origins:
                state[k] += initial[i] * (initial[k] / total if total else 1 / len(origins))
            state[i] = 0.0
        return state

    @cached_property
    def first_infections(self) -> Node:
        """The rate at which members of the closed populations are infected for the first time."""
        populations = self._populations
        naive = self.closed & populations.never_infected
        shapes = {f.term.shape for f in populations.infections.contacts if f.source in naive}
        taken = [t for i in naive for t in populations.flows.equations[i] if t.shape in shapes]
        pooled = [sum_of(populations.new_infections[i]) for i in self._closed_pools]
        return graph.total(pooled) - sum_of(taken)

    @cached_property
    def size(self) -> Node:
        """Of the closed populations, at a state without infection."""
        skipped = self._populations.once_infected | self._populations.infections.stand_ins
        states = (graph.variable(STATE, i) for i in self.closed - skipped)
        sizes = (self._pools[i].size for i in self._closed_pools)
        return graph.total([*states, *sizes])

    @property
    def _closed_pools(self) -> list[int]:
        populations = self._populations
        return [
            i
            for i in sorted(self.closed & self._pools.keys())
            if not populations.of[i] & (populations.susceptible - populations.infected)
        ]
