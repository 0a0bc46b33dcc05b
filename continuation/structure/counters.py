"""States that only keep a count, such as deaths or cases, and so never come to rest."""

from collections.abc import Sequence

from continuation.equations import graph
from continuation.equations.graph import STATE, Node


def counters(rates: Sequence[Node]) -> frozenset[int]:
    """The states that no equation reads, but those of other counters."""
    kept = set(range(len(rates)))
    while unread := kept - graph.inputs_used([rates[i] for i in kept], STATE):
        kept -= unread
    return frozenset(range(len(rates))) - kept
