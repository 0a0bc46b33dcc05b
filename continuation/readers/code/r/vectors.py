"""R's vectors and lists, and the names of their elements."""

from dataclasses import replace
from typing import Any

from continuation.equations.graph import Node, constant
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.standard.arrays import concatenated
from continuation.readers.code.standard.spectra import Complex
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Discrete,
    Frame,
    Input,
    Items,
    Pairs,
    Scope,
    Unknown,
    Unreadable,
    Value,
    cast,
    check_count,
    forced,
    logical,
    objects,
    real,
    refuse,
)


def entries(run: Evaluator, value: Value) -> list[tuple[str, Value]]:
    """A vector's or a list's elements, each with its name."""
    if isinstance(value, Unknown | Input | Scope | Complex):
        raise refuse(value, "a vector of known length")
    if isinstance(value, Frame):
        return list(zip(value.names, value.columns, strict=True))
    if not isinstance(value, Array | Items):
        return [] if value is None else [("", value)]
    values = value.values if isinstance(value, Items) else value.data.ravel("F")
    run.work(len(values) // 4)
    return list(zip(value.names or [""] * len(values), values, strict=True))


def is_list(value: Value) -> bool:
    return isinstance(value, Frame) or (isinstance(value, Items) and not value.is_atomic)


def texts_of(value: Value) -> list[str]:
    """Return the elements of a vector of text; or nothing, for any other value."""
    parts = value.values if isinstance(value, Items) else [value]
    return list(parts) if all(isinstance(each, str) for each in parts) else []


def collected(run: Evaluator, pairs: Pairs, *, is_list: bool = False, **rest: Any) -> Value:
    names = tuple(name for name, _ in pairs) if any(name for name, _ in pairs) else ()
    values = tuple(value for _, value in pairs)
    if is_list or not all(isinstance(each, Node | Discrete) for each in values):
        is_atomic = all(isinstance(each, Node | Discrete | str | Unknown) for each in values)
        return Items(values, names, is_atomic and not is_list, **rest)
    return Array(objects(values), names, **rest)


def combine(run: Evaluator, pairs: Pairs) -> Value:
    flat: list[tuple[str, Value]] = []
    for name, value in pairs:
        is_one = isinstance(value, Input) or (isinstance(value, Unknown) and name)
        parts = [("", value)] if is_one else entries(run, value)
        for k, (inner, each) in enumerate(parts, 1):
            key = name + (f".{inner}" if inner else str(k) * (len(parts) > 1)) if name else inner
            if name and len(parts) == 1:
                each = run.named(key, each, is_passed=True)
            flat.append((key, run.node(each) if isinstance(each, Input) and is_one else each))
        check_count(len(flat))
    if not flat and not any(isinstance(value, Array | Items) for _, value in pairs):
        return None
    if all(not key and isinstance(each, Node | Discrete) for key, each in flat):
        placed = concatenated(run, [objects([each]) for _, each in flat])
        flat = [("", each.item()) for each in placed]
    vague = [
        v for n, v in pairs if (isinstance(v, Input) and not n) or getattr(v, "is_open", False)
    ]
    as_list = any(is_list(value) for _, value in pairs)
    reason = next((each.reason for each in vague if each.reason), "")
    return collected(run, flat, is_list=as_list, is_open=bool(vague), reason=reason)


def listed(run: Evaluator, pairs: Pairs) -> Value:
    named = [(name, run.named(name, v, is_passed=True) if name else v) for name, v in pairs]
    return collected(run, named, is_list=True)


def as_list(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Input):
        return x
    if isinstance(x, Scope):
        return collected(run, [(n, forced(v)) for n, v in x.variables.items()], is_list=True)
    rest = {"is_open": x.is_open, "reason": x.reason} if isinstance(x, Array | Items) else {}
    return collected(run, entries(run, x), is_list=True, **rest)


def unlist(run: Evaluator, x: Value, *, use_names: Value = None) -> Value:
    if not is_list(x):
        return x
    flat = combine(run, [(name, unlist(run, each)) for name, each in entries(run, x)])
    flat = replace(flat, is_open=True, reason=x.reason) if getattr(x, "is_open", False) else flat
    return flat if use_names is None or run.whole(use_names) else without_names(run, flat)


def as_vector(run: Evaluator, x: Value) -> Value:
    if is_list(x) or not isinstance(x, Array | Items):
        return x
    return collected(run, [("", each) for _, each in entries(run, x)])


def as_numeric(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Input | Node | Discrete):
        return real(x)
    parts = [each for _, each in entries(run, x)]
    numbers = [constant(float(e)) if isinstance(e, str) else run.number(e) for e in parts]
    return Array(cast(objects(numbers)))


def without_names(run: Evaluator, obj: Value) -> Value:
    if isinstance(obj, Array):
        return replace(obj, names=(), dimnames=((), ()))
    if isinstance(obj, Frame):
        return replace(obj, names=("",) * len(obj.names))
    return replace(obj, names=()) if isinstance(obj, Items) else obj


def with_names(run: Evaluator, x: Value, names: Value) -> Value:
    if getattr(names, "is_open", False):
        raise Unreadable("the names come from data, which are not read")
    texts = [name for _, name in entries(run, names)]
    if isinstance(x, Input) and texts and all(isinstance(each, str) for each in texts):
        # Any further elements would have no names, by which alone they could hide a variable.
        return Array(objects([run.node(x.member(each)) for each in texts]), tuple(texts))
    values = [value for _, value in entries(run, x)]
    if not all(isinstance(each, str) for each in texts):
        raise Unreadable("names must be text")
    if isinstance(x, Frame) and len(texts) == len(values):
        return replace(x, names=tuple(texts))
    if isinstance(x, Frame) or (isinstance(x, Array) and x.data.ndim > 1):
        raise Unreadable("names are set that do not fit")
    pairs = zip(texts or [""] * len(values), values, strict=True)
    named = [
        (name, run.named(name, v, is_passed=True) if name and not run.is_inside else v)
        for name, v in pairs
    ]
    return collected(run, named, is_list=is_list(x))


def names_of(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Input | Unknown | Scope) or getattr(x, "is_open", False):
        raise Unreadable("`names` is applied to a vector whose names are not known")
    return Items(x.names, is_atomic=True) if getattr(x, "names", ()) else None


def picked(run: Evaluator, x: Value, part: slice) -> Value:
    if getattr(x, "is_open", False) or (isinstance(x, Array) and x.data.ndim > 1):
        raise Unreadable("`rev`, `head` and `tail` are read for a vector of known length")
    if isinstance(x, Frame):
        raise Unreadable("`rev`, `head` and `tail` are not read for a data frame")
    return collected(run, entries(run, x)[part], is_list=is_list(x))


def tail(run: Evaluator, x: Value, n: Value) -> Value:
    count = run.whole(n, "a length")
    return picked(run, x, slice(-count, None) if count else slice(0))


def is_function(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Unknown | Input):
        raise refuse(x, "known to be a number or a function")
    return logical(isinstance(x, Closure | Builtin))


def which(run: Evaluator, x: Value) -> Value:
    parts = enumerate(entries(run, x), 1)
    return collected(run, [(name, constant(k)) for k, (name, each) in parts if run.whole(each)])


def _keys(run: Evaluator, x: Value) -> list[str | float]:
    """Return the elements as they are compared."""
    values = (each for _, each in entries(run, x))
    return [v if isinstance(v, str) else run.ledger.number(run.node(v), "a match") for v in values]


def unique(run: Evaluator, x: Value) -> Value:
    if is_list(x) or getattr(x, "is_open", False) or (isinstance(x, Array) and x.data.ndim > 1):
        raise Unreadable("`unique` is read for a vector of known length")
    firsts: dict[str | float, Value] = {}
    for key, (_, each) in zip(_keys(run, x), entries(run, x), strict=True):
        firsts.setdefault(key, each)
    return collected(run, [("", each) for each in firsts.values()])


def is_in(run: Evaluator, x: Value, table: Value) -> Value:
    wanted, held = _keys(run, x), _keys(run, table)
    if len(set(map(type, wanted + held))) > 1:
        raise Unreadable("numbers are compared with text")
    return Array(objects([logical(each in held) for each in wanted]))


def match(run: Evaluator, x: Value, table: Value) -> Value:
    held = _keys(run, table)
    return collected(run, [("", constant(held.index(each) + 1)) for each in _keys(run, x)])


def without(run: Evaluator, x: Value, y: Value) -> Value:
    """`setdiff`."""
    kept = unique(run, x)
    is_lost = is_in(run, kept, y).data
    return collected(
        run, [e for e, lost in zip(entries(run, kept), is_lost, strict=True) if not run.whole(lost)]
    )
