"""Values that a file lacks, and that the user gives or a control starts at."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.equations.typography import normalise_name
from continuation.errors import InputError
from continuation.readers import fields
from continuation.readers.code.values import Input

_TRUTH = {"true": ONE, "false": ZERO}


def plain(name: str) -> str:
    """R's `birth.rate` is birth_rate."""
    spelt = re.sub(r"\W", "_", normalise_name(name))
    return spelt if spelt[:1].isalpha() or spelt[:1] == "_" else f"_{spelt}"


def _value(given: float | str) -> Node | str | None:
    """Return a number or a word. A formula, such as S+I+R, gives None."""
    try:
        return constant(fields.number(given))
    except InputError:
        word = re.fullmatch(r"""\s*(['"]?)([A-Za-z][\w .]*)\1\s*""", str(given))
        if word is None or word[0] in ("None", "NULL"):
            return None
        return _TRUTH.get(word[0].lower(), word[2])


@dataclass
class Settings:
    """They stay symbols, unless they `are_used`: then they can decide a size or a branch too."""

    given: Mapping[str, float | str] = field(default_factory=dict)
    are_used: bool = False
    # The names that the code has asked for, with whether it is the user who gives each.
    met: dict[str, bool] = field(default_factory=dict)
    # The numbers that replace the script's own, by the name and the value that it assigns.
    edits: Mapping[tuple[str, Node], Node] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The element p(3) is named p3.
        self._values = {plain(re.sub(r"[][()]", "", k)): _value(v) for k, v in self.given.items()}

    def number(self, name: str) -> Node | None:
        value = self._values.get(name)
        return value if isinstance(value, Node) else None

    def value_of(self, source: Input) -> Node | str | None:
        if source.module or not (self._values or source.default):
            return None
        name = plain(source.name)
        value = self._values.get(name, source.default)
        if value is not None:
            self.met[name] = name in self._values
        return value if self.are_used else None
