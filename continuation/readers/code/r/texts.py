"""R's functions of text, by which scripts make and pick the names of their states."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from continuation.equations.graph import constant
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.vectors import collected, entries, texts_of, which
from continuation.readers.code.values import (
    Array,
    Items,
    Unreadable,
    Value,
    logical,
    objects,
    refuse,
)

_LONGEST_NAME = 1000
# From here R may print a whole number as 1e+05.
_FIRST_WITH_AN_EXPONENT = 100_000


def _vector(texts: Sequence[str]) -> Value:
    if max(map(len, texts)) > _LONGEST_NAME:
        raise Unreadable("a text is too long to be a name")
    return texts[0] if len(texts) == 1 else Items(tuple(texts), is_atomic=True)


def _known(x: Value) -> list[str]:
    if not (texts := texts_of(x)):
        raise refuse(x, "text")
    return texts


def _word(run: Evaluator, value: Value) -> str:
    if isinstance(value, str):
        return value
    if abs(number := run.whole(value, "a part of a name")) >= _FIRST_WITH_AN_EXPONENT:
        raise Unreadable("a large number is made into text")
    return str(number)


def _rows(run: Evaluator, parts: Sequence[Value]) -> list[list[str]]:
    """Return the elements of several vectors side by side. The shorter ones repeat."""
    columns = [[_word(run, each) for _, each in entries(run, part)] for part in parts]
    return [[c[k % len(c)] for c in columns] for k in range(max(map(len, columns)))]


def _paste(run: Evaluator, *parts: Value, sep: str = " ") -> Value:
    return _vector([sep.join(row) for row in _rows(run, parts)])


def _formatted(run: Evaluator, fmt: str, *parts: Value) -> Value:
    """`sprintf`, for whole numbers and texts as they are."""
    pattern = re.sub(r"%[dis]", "\0", fmt)
    if "%" in pattern:
        raise Unreadable("`sprintf` is read with %d and %s")
    pieces = pattern.split("\0")
    joined = (zip(pieces, [*row, ""], strict=True) for row in _rows(run, parts))
    return _vector(["".join(a + b for a, b in pairs) for pairs in joined])


def _part(run: Evaluator, x: Value, start: Value, stop: Value) -> Value:
    first, last = max(run.whole(start), 1), max(run.whole(stop), 0)
    return _vector([each[first - 1 : last] for each in _known(x)])


def _first_choice(run: Evaluator, arg: Value) -> str:
    """`match.arg`. One text may be only the start of a choice, so it is not read."""
    if len(choices := _known(arg)) == 1:
        raise Unreadable("`match.arg` is read where the call makes no choice")
    return choices[0]


def tested(test: Callable[[str], bool], x: Value) -> Value:
    return Array(objects([logical(test(each)) for each in _known(x)]))


def _contains(run: Evaluator, pattern: str, x: Value) -> Value:
    """`grepl`, for letters and digits that may be tied to the start or the end."""
    if not re.fullmatch(r"\^?\w*(\[0-9\]|\\\\d)?\+?\$?", pattern):
        raise Unreadable("a pattern is read only if it is a plain word")
    return tested(lambda text: bool(re.search(pattern.replace("\\\\", "\\"), text)), x)


def _places(run: Evaluator, pattern: str, x: Value) -> Value:
    return which(run, _contains(run, pattern, x))


def _has_end(test: Callable[[str, str], bool], run: Evaluator, x: Value, end: str) -> Value:
    return tested(lambda text: test(text, end), x)


def _lengths(run: Evaluator, x: Value) -> Value:
    return collected(run, [("", constant(len(each))) for each in _known(x)])


def _changed(change: Callable[[str], str], run: Evaluator, x: Value) -> Value:
    return _vector([*map(change, _known(x))])


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "paste": _paste,
    "paste0": lambda run, *parts: _paste(run, *parts, sep=""),
    "sprintf": _formatted,
    "substr": _part,
    "match.arg": _first_choice,
    "nchar": _lengths,
    "tolower": partial(_changed, str.lower),
    "toupper": partial(_changed, str.upper),
    "startsWith": partial(_has_end, str.startswith),
    "endsWith": partial(_has_end, str.endswith),
    "grepl": _contains,
    "grep": _places,
}
