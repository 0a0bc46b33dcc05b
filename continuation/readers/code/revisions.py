"""What it means to change a parameter that the script has done more with than hand it on."""

from collections.abc import Iterator, Mapping

from continuation.advice import option
from continuation.equations.graph import Node
from continuation.errors import abridged
from continuation.readers.code.quantities import Ledger
from continuation.readers.code.settings import plain


def _deciding(ledger: Ledger, origins: Mapping[str, Node]) -> dict[str, Node]:
    quantities = ((name, leaf, ledger.quantities[leaf]) for name, leaf in origins.items())
    return {name: leaf for name, leaf, each in quantities if each.has_decided and not each.source}


def edits_of(ledger: Ledger, origins: Mapping[str, Node]) -> dict[tuple[str, Node], Node]:
    """Return the assignments that must change, as they decide something or give initial values."""
    quantities = ((name, leaf, ledger.quantities[leaf]) for name, leaf in origins.items())
    starting = {name: leaf for name, leaf, each in quantities if each.sets_start and each.body}
    return {
        (ledger.quantities[leaf].name, ledger.resolved(leaf)): value
        for name, leaf in (_deciding(ledger, origins) | starting).items()
        if (value := ledger.settings.number(name)) and value is not ledger.resolved(leaf)
    }


def notes_on(ledger: Ledger, origins: Mapping[str, Node]) -> Iterator[str]:
    if names := [*_deciding(ledger, origins)]:
        yield (
            f"The script also uses {abridged(names)} in a condition, an index or a rounding, which "
            f"follows a value from {option('load_values')}, but no other change."
        )
    for name, leaf in origins.items():
        if ledger.settings.number(name) and (body := ledger.quantities[leaf].body):
            earlier = (ledger.quantities[each].name for each in ledger.reached([body]))
            if name in map(plain, earlier):
                yield (
                    f"The script works out {name} from an earlier {name}. The given value replaces "
                    "the result, and is not rescaled."
                )
