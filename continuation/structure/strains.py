"""The groups of infected states that pass infection round among themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation.equations import graph
from continuation.equations.derivatives import jacobian
from continuation.equations.graph import STATE, ZERO, Node
from continuation.structure.terms import Generic


@dataclass(frozen=True)
class StrainStates:
    """`cycle` passes the strain on, and `states` adds its dead ends, such as the isolated."""

    cycle: tuple[int, ...]
    states: tuple[int, ...]


def _links(roots: Sequence[Node], columns: Sequence[int]) -> np.ndarray:
    """Where the roots have a slope in the states `columns`, when all of those are zero."""
    rows = jacobian(roots)
    places = [(k, m) for k, row in enumerate(rows) for m, j in enumerate(columns) if j in row]
    absent = {graph.variable(STATE, i): ZERO for i in columns}
    entries = graph.substitute([rows[k][columns[m]] for k, m in places], absent)
    links = np.zeros((len(roots), len(columns)), bool)
    for place, entry in zip(places, entries, strict=True):
        links[place] = entry is not ZERO
    return links


class InfectionGraph:
    """Which infected states lead to which, while infection is rare."""

    def __init__(self, rates: Sequence[Node], infected: Sequence[int]) -> None:
        self._infected = np.array(infected, int)
        links = _links([rates[i] for i in infected], infected)
        self._fed_by = links | np.eye(len(infected), dtype=bool)
        for k in range(len(infected)):
            self._fed_by[self._fed_by[:, k]] |= self._fed_by[k]
        mutual = self._fed_by & self._fed_by.T
        self._masks = [row for k, row in enumerate(mutual) if row.argmax() == k]
        self.groups = [self._states(mask) for mask in self._masks]

    def _states(self, mask: np.ndarray) -> tuple[int, ...]:
        return tuple(self._infected[mask].tolist())

    def strains(self, new_infections: Sequence[Node]) -> list[StrainStates]:
        """The groups that infect their own kind, given F for each infected state."""
        infected = self._infected.tolist()
        if len(self._masks) == 1 and any(new is not ZERO for new in new_infections):
            return [StrainStates(self.groups[0], self.groups[0])]
        new = _links(new_infections, infected)
        cycles = [mask for mask in self._masks if new[mask][:, mask].any()]
        dead_ends = ~np.any(cycles, axis=0)
        return [
            StrainStates(
                self._states(mask),
                self._states(mask | (dead_ends & self._fed_by[:, mask].any(axis=1))),
            )
            for mask in cycles
        ]


def absent_without(
    rates: Sequence[Node], infected: Sequence[int], residents: Sequence[int]
) -> tuple[int, ...]:
    """The infected states that stay empty while only the states `residents` pass infection on."""
    absent = [i for i in infected if i not in residents]
    while True:
        inflows = graph.evaluate(
            [rates[i] for i in absent], Generic(0.1, frozenset(absent)), Generic(0.2)
        )
        if not any(inflows):
            return tuple(absent)
        absent = [i for i, inflow in zip(absent, inflows, strict=True) if not inflow]
