"""All that an epidemic model's equations say, whatever the values of its parameters."""

from collections.abc import Sequence, Set
from functools import cached_property, lru_cache

from continuation.advice import option
from continuation.equations import graph
from continuation.equations.graph import STATE, ZERO, Node
from continuation.equations.vector_field import VectorField
from continuation.errors import InputError
from continuation.processes import without_collection
from continuation.structure import shares
from continuation.structure.balance import unbalanced_terms
from continuation.structure.cancelling import in_lowest_terms
from continuation.structure.counters import counters
from continuation.structure.delays import delayed_losses
from continuation.structure.demography import single_rates
from continuation.structure.flows import Flows
from continuation.structure.infections import Infections, Scope
from continuation.structure.invariants.scaling import scale_free_groups
from continuation.structure.outbreak import Outbreak
from continuation.structure.populations import Populations
from continuation.structure.terms import Term, expansion_of

Split = tuple[Node, Node]


def stacked(splits: Sequence[Split]) -> list[Node]:
    """All the new infections, then all the transfers."""
    return [part for side in zip(*splits, strict=True) for part in side]


class Reading:
    """`settled` gives nodes their values, which switch terms off: with w = 0, SIRS is SIR.

    F and the balance of the terms are read from the equations as written, with none switched off.
    """

    @without_collection()
    def __init__(
        self,
        vector_field: VectorField,
        listed: tuple[int, ...],
        settled: frozenset[tuple[Node, Node]],
        negative: frozenset[Node],
        naive: frozenset[int] = frozenset(),
    ) -> None:
        self.vector_field, self.listed, self._negative = vector_field, listed, negative
        self.whole = read(vector_field, listed, frozenset(), negative) if settled else self
        self.rates = in_lowest_terms(
            graph.substitute(vector_field.rates, dict(settled)) if settled else vector_field.rates
        )
        unread = counters(self.rates)
        self.counters = frozenset() if unread >= set(listed) else unread
        self.kept = [i for i in range(len(self.rates)) if i not in self.counters]
        self.infected = tuple(i for i in listed if i not in self.counters)
        negative |= frozenset(graph.substitute([*negative], dict(settled)))
        # Without the second argument, the expansion is shared with others who need it.
        self.expansion = expansion_of(tuple(self.rates), *[negative] * bool(negative))
        flows = Flows(
            self.expansion.equations, frozenset(listed), self.counters, self.expansion.subtracted
        )
        self.populations = Populations(flows, self.expansion.totals, naive)

    @cached_property
    def outbreak(self) -> Outbreak:
        return Outbreak(self.populations)

    @cached_property
    def is_outbreak(self) -> bool:
        return not self.arrivals and self.outbreak.burns_out(self.rates)

    @cached_property
    def arrivals(self) -> list[int]:
        """The infected states that are fed even when all of them are empty."""
        infected, inflows = frozenset(self.listed), self.populations.inflows
        return [i for i in self.infected if not all(t.vanishes(infected) for t in inflows[i])]

    @cached_property
    def fractions(self) -> list[shares.Shares]:
        return [] if self.is_outbreak else shares.fractions(self.populations, self.rates, self.kept)

    @cached_property
    def only_naive_state(self) -> int | None:
        """The one state that holds everyone before infection, if their number does not matter."""
        naive = self.populations.never_infected.intersection(self.kept)
        if len(naive) != 1 or self.arrivals:
            return None
        groups = scale_free_groups({i: self.rates[i] for i in self.kept})
        return min(naive) if groups == [frozenset(self.kept)] else None

    @cached_property
    def proportions(self) -> list[shares.Shares]:
        count = len(self.vector_field.parameters)
        return [] if self.is_outbreak else [*shares.proportions(self.populations, self.kept, count)]

    @cached_property
    def is_linear_without_infection(self) -> bool:
        """Then there is at most one isolated disease-free state."""
        infected = frozenset(self.listed)
        return all(
            term.vanishes(infected)
            or [(f.op, power) for f, power in term.shape] in ([], [(STATE, 1)])
            for state in self.kept
            for term in self.expansion.equations[state]
        )

    @cached_property
    def unbalanced(self) -> list[tuple[str, str]]:
        """Each state's name with a term, as typed, that has no counterpart."""
        if self.whole is not self:
            return self.whole.unbalanced
        names, found = list(self.vector_field.states), []
        for state, terms in unbalanced_terms(self.populations, self.counters).items():
            pieces = self.expansion.pieces(self.rates[state], terms)
            texts = self.vector_field.text_of([node for _, node, chosen in pieces if chosen])
            found += [(names[state], text) for text in texts]
        return found

    @cached_property
    def carriers(self) -> list[tuple[int, int]]:
        return self.populations.unlisted_carriers()

    def require_carriers_listed(self) -> None:
        if not self.carriers:
            return
        names = list(self.vector_field.states)
        missing = [names[i] for i in dict.fromkeys(carrier for carrier, _ in self.carriers)]
        listed = ",".join([*missing, *(names[i] for i in self.listed)])
        raise InputError(
            f"equation {names[self.carriers[0][1]]}: it is fed by {missing[0]}, which only "
            "infection fills, so R0 must count that state too. Add it to `infected`, or use "
            f"{option('infected', listed)}"
        )

    def splits(
        self, states: Sequence[int], scope: Scope, born: Set[int] = frozenset()
    ) -> list[Split]:
        """F and V for each of `states`, with rate = F - V. In those `born`, F holds the births."""
        whole = self.whole
        if not self.vector_field.new_infections:
            return [whole._split(i, whole._new_terms(i, scope, born)) for i in states]
        return [whole._as_given(i, self.vector_field.new_infections.get(i, ZERO)) for i in states]

    def withdrawn(self, states: Sequence[int]) -> list[Split]:
        """Return `splits` with only the `withdrawals` in F."""
        return [self.whole._split(i, self.whole.withdrawals.get(i, set())) for i in states]

    def invasion_splits(self, absent: Sequence[int], scope: Scope, born: Set[int]) -> list[Split]:
        """Where other strains are endemic, it is a new infection to catch one of their hosts."""
        whole, residents, found = self.whole, set(self.listed).difference(absent), []
        # What a pool such as N - I - J takes away goes nowhere, though it looks like a loss.
        new = whole.populations.new_infections
        equations = [
            [term for term in each if term.positive or i in absent or term not in new.get(i, ())]
            for i, each in enumerate(whole.expansion.equations)
        ]
        infections = Infections(Flows(equations, frozenset(absent), whole.counters))
        for state in absent:
            caught = infections.catching(state, residents)
            gains, rest = whole._split(state, whole._new_terms(state, scope, born) | caught)
            moving = graph.total(
                graph.constant(infections.moving_share(state, term)) * term.node
                for term in caught
                if term.positive
            )
            found.append((gains - moving, rest - moving))
        return found

    def vertical_transmission(self) -> dict[int, Node]:
        """The births of infected hosts, for each state that they enter, unless switched off."""
        populations, whole, found = self.populations, self.whole, {}
        for state in self.infected:
            is_host = whole.populations.of[state] & whole.populations.susceptible
            if is_host and populations.infections.births(state) - populations.new_infections[state]:
                births = whole._new_terms(state, Scope.GROWTH) - whole._new_terms(
                    state, Scope.CONTACTS
                )
                found[state] = whole._split(state, births)[0]
        brackets = single_rates(self.vector_field.rates) if found else ()
        if not brackets:
            return found
        # Multiplied out, the recovery rate 1 - exp(-r) would give I the births exp(-r)*I.
        closed = {each: graph.apply("abs", each) for each in brackets}
        other = read(
            self.vector_field.substituted(closed, ()), self.listed, frozenset(), self._negative
        )
        return {i: x for i, x in found.items() if other.populations.infections.births(i)}

    def _new_terms(self, state: int, scope: Scope, born: Set[int] = frozenset()) -> set[Term]:
        terms = self.populations.infections.terms(
            state, max(scope, Scope.GROWTH) if state in born else scope
        )
        return terms | self.withdrawals.get(state, set())

    @cached_property
    def withdrawals(self) -> dict[int, set[Term]]:
        """The losses that take a share of those infected one lag before, as isolation does.

        They are no rates of leaving, so they lessen F, in whichever state they stand.
        """
        if not (delays := self.vector_field.delays):
            return {}
        infections, found = self.populations.infections, {}
        gains = [term for i in self.listed for term in infections.terms(i) if term.positive]

        def is_contact(loss: Term) -> bool:
            # In beta*(1 - I)*I the gain has the shape of any loss of I, so its rate must tell.
            alike = (gain for gain in gains if gain.shape == loss.shape)
            return any(len(gain.shape) > 1 or gain.rates & loss.rates for gain in alike)

        for state in self.listed:
            delayed, equation = delayed_losses(delays, state), self.expansion.equations[state]
            losses = {t for t in equation if not t.positive and t.factors in delayed}
            if terms := {*filter(is_contact, losses)} - infections.terms(state):
                found[state] = terms
        return found

    def _split(self, state: int, new: set[Term]) -> Split:
        return self.expansion.split(self.rates[state], new)

    def _as_given(self, state: int, new: Node) -> Split:
        """V is found by terms where possible: subtraction loses as many digits as R0 has."""
        given = set(self.expansion.terms(new))
        if given <= set(self.expansion.equations[state]):
            return new, self.expansion.split(self.rates[state], given)[1]
        return new, new - self.rates[state]


read = lru_cache(maxsize=64)(Reading)
