"""Values from a file of JSON or YAML that a script reads."""

import json
import math
from collections.abc import Callable, Sequence
from typing import Any

from continuation.equations.graph import Node, constant
from continuation.readers.code.machine import Machine
from continuation.readers.code.values import (
    Array,
    Items,
    Unreadable,
    Value,
    integer,
    logical,
    objects,
    refuse,
)

# Makes a language's own value of an array.
Listed = Callable[[Sequence[Value]], Value]


def from_json(run: Machine, text: str, listed: Listed, *, has_integers: bool = False) -> Value:
    if not isinstance(text, str):
        raise refuse(text, "text")
    try:
        return _value(run, json.loads(text), listed, has_integers)
    except (json.JSONDecodeError, RecursionError):
        raise Unreadable("a file is not valid JSON") from None


def from_yaml(run: Machine, text: str, listed: Listed) -> Value:
    """Read it as PyYAML does, to which `1e-3` is text."""
    import yaml

    try:
        return _value(run, yaml.safe_load(text), listed, True)
    except (yaml.YAMLError, RecursionError):
        raise Unreadable("a file is not plain YAML") from None


def _value(run: Machine, data: Any, listed: Listed, has_integers: bool) -> Value:
    run.work()
    if isinstance(data, dict) and all(isinstance(key, str) for key in data):
        values = ((key, _value(run, each, listed, has_integers)) for key, each in data.items())
        return Items(tuple(run.named(key, each, is_passed=True) for key, each in values), (*data,))
    if isinstance(data, list):
        return listed([_value(run, each, listed, has_integers) for each in data])
    if isinstance(data, bool):
        return logical(data)
    if isinstance(data, int | float) and math.isfinite(data):
        return integer(data) if has_integers and isinstance(data, int) else constant(data)
    if isinstance(data, str) or (data is None and has_integers):
        return data
    return run.unknown("an entry of the file is no number, text, list or record")


def as_numbers(run: Machine, values: Sequence[Value], shape: tuple[int, ...]) -> Value:
    """Return a flat list of numbers as a vector. Libraries differ on other lists."""
    if not (values and all(isinstance(each, Node) for each in values)):
        return run.unknown("a list in the file is read only if it holds numbers alone")
    return Array(objects(values).reshape(shape))
