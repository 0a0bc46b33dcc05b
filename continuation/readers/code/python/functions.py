"""Python's own operators and functions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

from continuation.equations.graph import ZERO, Node
from continuation.readers.code.branches import decided
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.neighbours import RECORDS
from continuation.readers.code.python import numeric
from continuation.readers.code.python.numeric import members, reduction, stepped_range
from continuation.readers.code.python.records import attributes
from continuation.readers.code.standard import library, spectra
from continuation.readers.code.values import (
    Array,
    Closure,
    Discrete,
    Input,
    Items,
    Pairs,
    Scope,
    Type,
    Unknown,
    Unreadable,
    Value,
    check_count,
    integer,
    logical,
    real,
    refuse,
    type_of,
    typed,
)
from continuation.readers.conditions import COMPARISONS

_COMMON = library.common()
_EMPTY = Items(())
_NONE_YET = integer(0)


@dataclass(frozen=True)
class OpenFile:
    text: str


def _open(run: Evaluator, file: str, mode: str = "r", *, encoding: Value = None) -> OpenFile:
    if mode not in ("r", "rt", "rb"):
        raise Unreadable("a file is opened for writing")
    return OpenFile(run.neighbours.table(file, RECORDS))


def _add(run: Evaluator, left: Value, right: Value) -> Value:
    if isinstance(left, str) and isinstance(right, str):
        return _text(run, left, right)
    if isinstance(left, Items) and not isinstance(right, Array):
        return Items((*members(run, left), *members(run, right)), is_tuple=left.is_tuple)
    return numeric.logical_or("or", "add", run, left, right)


def _multiply(run: Evaluator, left: Value, right: Value) -> Value:
    for items, count in ((left, right), (right, left)):
        if isinstance(items, Items) and not isinstance(count, Array):
            if not isinstance(count, Discrete):
                raise refuse(count, "an integer, to repeat a list,")
            check_count(len(items.values) * run.whole(count, "a length"))
            return Items(items.values * run.whole(count), is_tuple=items.is_tuple)
    return numeric.logical_or("and", "mul", run, left, right)


def _old_quotient(run: Evaluator, left: Value, right: Value) -> Value:
    if all(getattr(each, "type", Type.REAL) is not Type.REAL for each in (left, right)):
        raise Unreadable("a quotient of integers is rounded down in Python 2, but not in 3")
    return _COMMON["div"](run, left, right)


def _compared(op: str, run: Evaluator, left: Value, right: Value) -> Value:
    kinds = {type(left), type(right)}
    if Items in kinds and Array not in kinds:
        raise Unreadable("a comparison of a list is not read")
    return _COMMON[op](run, left, right)


def _bitwise(op: str, run: Evaluator, *operands: Value) -> Value:
    if op == "or" and all(isinstance(each, Items) for each in operands):
        return record(run, [("", each) for each in operands])
    # Of Python's own truth values, `~` makes -1 or -2.
    kind = Array if op == "not" else Array | Discrete
    if not all(isinstance(each, kind) and each.type is Type.LOGICAL for each in operands):
        raise refuse(next((e for e in operands if isinstance(e, Unknown)), operands[0]), "a mask")
    return _COMMON[op](run, *operands)


def _text(run: Evaluator, *parts: Value) -> str:
    """Join texts and integers, as names such as `beta1` are made."""
    for each in parts:
        if not isinstance(each, str) and type_of(each) is not Type.INTEGER:
            raise refuse(each, "text or an integer")
    text = "".join(each if isinstance(each, str) else str(run.whole(each)) for each in parts)
    check_count(len(text))
    return text


def in_place(run: Evaluator, op: str, old: Value, operand: Value) -> Value:
    """`old += operand` and its like, which change a list or an array under all its names."""
    if not isinstance(old, Array | Items) or getattr(old, "is_tuple", False):
        return run.guarded(op, OPERATORS[op], old, operand)
    if isinstance(old, Items) and op == "add":
        operand = run.guarded(op, BUILT_IN["list"], operand)
    new = run.guarded(op, OPERATORS[op], old, operand)
    if isinstance(old, Array) and isinstance(new, Array):
        if new.type > old.type or new.data.shape != old.data.shape:
            new = run.unknown("the result does not fit the array in which it is stored")
        else:
            new = Array(numeric.converted(run, new.data, old.type))
    return run.mutated(old, new)


def _truth(run: Evaluator, x: Value) -> Node:
    if isinstance(x, str) or (isinstance(x, Items) and not x.is_open):
        return logical(getattr(x, "values", x)).node
    return library.truth_of(run, x)


def _logical(op: str, run: Evaluator, *operands: Value) -> Value:
    """`a or b` is a, or b, where that can be decided."""
    for position, each in enumerate(operands[:-1]):
        holds = decided(run, _truth(run, each))
        if holds is None:
            if any(type_of(run.number(v)) is not Type.LOGICAL for v in operands[position:]):
                raise Unreadable(f"`{op}` picks one of two numbers by a test that is not known")
            return reduce(partial(_COMMON[op], run), operands[position:])
        if holds == (op == "or"):
            return each
    return operands[-1]


def _is(run: Evaluator, left: Value, right: Value) -> Value:
    if right is not None or isinstance(left, Input | Unknown):
        raise refuse(left, "a known value")
    return logical(left is None)


def _contains(run: Evaluator, key: Value, within: Value) -> Value:
    if isinstance(key, str) and isinstance(within, str):
        return logical(key in within)
    found: Value = logical(False)
    for each in members(run, within):
        found = _COMMON["or"](run, found, _COMMON["=="](run, key, each))
    return found


def record(run: Evaluator, pairs: Pairs) -> Items:
    """A dict. A pair without a name holds one to be merged."""
    entries: dict[str, Value] = {}
    for name, value in pairs:
        if name and isinstance(name, str):
            entries[name] = run.named(name, value, is_passed=True)
        elif name or not isinstance(value, Items) or value.is_open:
            raise Unreadable("a dict is read only if its keys are text")
        else:
            given = zip(value.names, value.values, strict=True)
            for key, each in given if value.names else (members(run, v) for v in value.values):
                if not isinstance(key, str):
                    raise Unreadable("a dict is read only if its keys are text")
                entries[key] = each if value.names else run.named(key, each, is_passed=True)
    return Items(tuple(entries.values()), tuple(entries))


def _extreme(op: str, run: Evaluator, *values: Value) -> Value:
    if len(values) == 1 and isinstance(values[0], spectra.Complex) and op == "larger":
        return spectra.largest(values[0], by_modulus=False)
    numbers = [*map(run.number, members(run, values[0]) if len(values) == 1 else values)]
    return reduce(partial(_COMMON[op], run), numbers)


def _as_integer(op: str, run: Evaluator, x: Value) -> Value:
    return typed(_COMMON[op](run, run.number(x)), Type.INTEGER)


def _rounded(run: Evaluator, x: Value, ndigits: Value = None) -> Value:
    return _as_integer("round", run, x) if ndigits is None else _COMMON["round"](run, x, ndigits)


def _length(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Array):
        return run.count(len(x.data), x.data)
    return integer(len(members(run, x)))


def _sequence(run: Evaluator, x: Value = _EMPTY, *, is_tuple: bool = False) -> Value:
    return x if isinstance(x, Input) else Items(tuple(members(run, x)), is_tuple=is_tuple)


def _set_attribute(run: Evaluator, record: Value, name: Value, value: Value) -> None:
    if not isinstance(record, Scope) or not isinstance(name, str):
        raise Unreadable("`setattr` is read for a known object and a known name")
    run.language.with_field(run, record, name, value)


def _attribute(run: Evaluator, record: Value, name: Value, *default: Value) -> Value:
    """An attribute that is not found may come from a class that is not read."""
    if not isinstance(name, str) or (default and name not in attributes(record)):
        raise Unreadable("`getattr` is read for an attribute that is known")
    return run.language.field(run, record, name)


def _position(run: Evaluator, x: Value, key: Value) -> Value:
    return integer([run.whole(_COMMON["=="](run, key, each)) for each in members(run, x)].index(1))


def _parent(run: Evaluator, *_: Value) -> Value:
    """`super()`: the methods that the class in hand inherits, bound to its first argument."""
    own = run.find("__class__")
    if not isinstance(own, Scope) or own.parent is None:
        raise Unreadable("`super` leads to a class that is not read")
    instance = next(iter(run.scope.variables.values()))
    held = attributes(own.parent)
    methods = {n: replace(v, bound=(instance,)) for n, v in held.items() if isinstance(v, Closure)}
    return Scope(None, methods)


def _zip(run: Evaluator, *sequences: Value) -> Value:
    return Items(tuple(map(Items, zip(*(members(run, each) for each in sequences), strict=False))))


def _get(run: Evaluator, x: Value, key: str, default: Value = None) -> Value:
    if key in x.names or x.is_open:
        return run.language.element(run, x, [key], False)
    return run.named(key, default)


def _is_instance(run: Evaluator, x: Value, kinds: Value) -> Value:
    """Whether a number is an `int` or a `float` is not asked, as NumPy's types blur that."""
    listed = kinds.values if isinstance(kinds, Items) else [kinds]
    names = {getattr(each, "module", "") or getattr(each, "name", "") for each in listed}
    numbers, is_number = names & {"int", "float"}, isinstance(real(x), Node)
    is_known = is_number or isinstance(x, Array | Items | Closure | str)
    is_plain = names <= {*numbers, "list", "tuple", "dict", "str", "numpy.ndarray"}
    if not (is_known and is_plain) or (is_number and len(numbers) == 1):
        raise Unreadable("`isinstance` is not read for this value and these types")
    if isinstance(x, Items) and x.values:
        return logical(("tuple" if x.is_tuple else "dict" if x.names else "list") in names)
    if isinstance(x, Items) and names & {"list", "tuple", "dict"}:
        raise Unreadable("`isinstance` is not read for an empty list or dict")
    own = "numpy.ndarray" if isinstance(x, Array) else "str" if isinstance(x, str) else ""
    return logical(numbers if is_number else own in names)


def _is_callable(run: Evaluator, x: Value) -> Value:
    if not isinstance(real(x), Node | Closure):
        raise refuse(x, "known to be a number or a function")
    return logical(isinstance(x, Closure))


OPERATORS: dict[str, Callable[..., Value]] = _COMMON | {
    "add": _add,
    "mul": _multiply,
    "old div": _old_quotient,
    "@": numeric.dot,
    **{op: partial(_compared, op) for op in COMPARISONS},
    **{sign: partial(_bitwise, op) for sign, op in {"&": "and", "|": "or", "~": "not"}.items()},
    "not": lambda run, x: _COMMON["not"](run, _truth(run, x)),
    "in place": in_place,
    "text": _text,
    "dict": lambda run, pairs: record(run, [("", pairs)]),
    "either": partial(_logical, "or"),
    "both": partial(_logical, "and"),
    "is": _is,
    "is not": lambda run, left, right: _COMMON["not"](run, _is(run, left, right)),
    "in": _contains,
    "not in": lambda run, key, within: _COMMON["not"](run, _contains(run, key, within)),
    "slice": lambda run, *ends: slice(*(each and run.whole(each) for each in ends)),
    "{}": lambda run, *parts: record(run, list(zip(parts[::2], parts[1::2], strict=True))),
    "declared": lambda run, name: Input(name),
}
BUILT_IN: dict[str, Callable[..., Value]] = {
    "[]": lambda run, *values: Items(values),
    "()": lambda run, *values: Items(values, is_tuple=True),
    "list": _sequence,
    "tuple": partial(_sequence, is_tuple=True),
    "reversed": lambda run, x: Items(tuple(members(run, x))[::-1]),
    "abs": numeric.absolute,
    "pow": _COMMON["pow"],
    "round": _rounded,
    "str": lambda run, x: _text(run, x),
    "float": lambda run, x: x if isinstance(x, Input) else run.node(x),
    "bool": lambda run, x: _COMMON["!="](run, _truth(run, x), ZERO),
    "int": partial(_as_integer, "trunc"),
    "max": partial(_extreme, "larger"),
    "min": partial(_extreme, "smaller"),
    "sum": lambda run, x, start=_NONE_YET: reduce(partial(_add, run), members(run, x), start),
    "any": reduction("or"),
    "all": reduction("and"),
    "len": _length,
    "open": _open,
    "getattr": _attribute,
    "setattr": _set_attribute,
    "map": lambda run, function, x: Items(
        tuple(run.call(function, [("", each)]) for each in members(run, x))
    ),
    "super": _parent,
    "isinstance": _is_instance,
    "callable": _is_callable,
    "range": stepped_range,
    "zip": _zip,
    "enumerate": lambda run, x, start=_NONE_YET: _zip(
        run, stepped_range(run, start, _add(run, start, _length(run, x))), x
    ),
}
OF_DICTS: dict[str, Callable[..., Value]] = {
    "get": _get,
    "index": _position,
    "copy": numeric.copy,
    "keys": lambda run, x: Items(tuple(members(run, x))),
    "values": lambda run, x: Items(x.values[: len(members(run, x))]),
    "items": lambda run, x: _zip(run, x, Items(x.values)),
}
