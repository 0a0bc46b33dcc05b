"""Elements of arrays and lists, for languages that count from 1 and store by columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import Node, constant
from continuation.errors import quoted
from continuation.readers.code.machine import ABSENT, Machine
from continuation.readers.code.values import (
    Array,
    Discrete,
    Input,
    Items,
    Misfit,
    Scope,
    Type,
    Unreadable,
    Value,
    check_count,
    forced,
    logical,
    objects,
    real,
    refuse,
)

EVERYTHING = slice(None)


def wrapped(data: Any, *donors: Value) -> Value:
    """An array with the first names that fit; or a number, if `data` has no dimensions."""
    if not isinstance(data, np.ndarray):
        return data
    if data.ndim == 0:
        return data.item()
    alike = [each for each in donors if isinstance(each, Array) and each.data.shape == data.shape]
    names = next((each.names for each in alike if each.names), ())
    return Array(data, names, next((e.dimnames for e in alike if any(e.dimnames)), ((), ())))


def filled(shape: Sequence[int], number: Node | Discrete) -> Array:
    check_count(max([np.prod(shape, dtype=float), *shape]))
    return Array(np.full(shape, number, dtype=object))


def is_mask(index: Value) -> bool:
    return isinstance(index, Array | Discrete) and index.type is Type.LOGICAL


def concatenated(run: Machine, parts: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Return parts that are about to be joined. Their places depend on the sizes before them."""
    check_count(sum(each.size for each in parts))
    if not run.ledger.has_unsized:
        return list(parts)
    placed, unsized = [], tuple[Node, ...]()
    for part in parts:
        marked = [run.presuming(each, unsized) for each in part.flat] if unsized else part
        placed.append(np.reshape(np.array(marked, dtype=object), part.shape))
        if part.size == 1 and not run.ledger.varies(node := real(part.item())):
            unsized += run.ledger.unsized([node])
    return placed


def progression(run: Machine, first: Value, step: Value, last: Value) -> NDArray[Any]:
    with run.starting_at(first):
        start, by, end = (run.ledger.number(run.node(v), "a range") for v in (first, step, last))
        count = max(0.0, np.floor((end - start) / by + 1e-10) + 1)
        check_count(count)
    run.work(int(count) // 4)
    return objects([constant(start + k * by) for k in range(int(count))])


def positions(run: Machine, index: Value, length: int) -> list[int]:
    """From 0. They may lie beyond `length`."""
    if index is EVERYTHING:
        return list(range(length))
    numbers = [run.whole(each) for each in run.sized(index).ravel("F")]
    if is_mask(index):
        return [k for k, holds in enumerate(numbers) if holds]
    if min(numbers, default=1) < 1:
        raise Unreadable(f"the index {min(numbers)} is below 1")
    check_count(max(numbers, default=0))
    return [k - 1 for k in numbers]


def within(chosen: list[int], length: int) -> list[int]:
    if chosen and max(chosen) >= length:
        raise Misfit(f"element {max(chosen) + 1} is read from an array of {length}")
    return chosen


def submatrix(run: Machine, data: NDArray[Any], indices: Sequence[Value]) -> NDArray[Any]:
    if len(indices) != data.ndim:
        raise Unreadable(f"{len(indices)} indices are used on an array of {data.ndim} dimensions")
    sides = zip(indices, data.shape, strict=True)
    chosen = [within(positions(run, index, size), size) for index, size in sides]
    check_count(np.prod([len(each) for each in chosen], dtype=float))
    return data[np.ix_(*(np.array(each, int) for each in chosen))]


def with_submatrix(
    run: Machine, data: NDArray[Any], indices: Sequence[Value], new: NDArray[Any]
) -> NDArray[Any]:
    """A copy, which grows with zeros to hold the new elements."""
    if len(indices) != data.ndim:
        raise Unreadable(f"{len(indices)} indices are used on an array of {data.ndim} dimensions")
    sides = zip(indices, data.shape, strict=True)
    chosen = [positions(run, i, size or (new.size if i is EVERYTHING else 0)) for i, size in sides]
    shape = [max(size, max(c, default=-1) + 1) for size, c in zip(data.shape, chosen, strict=True)]
    # The new zeros take the type of the other elements.
    grown = filled(shape, logical(False)).data
    grown[tuple(map(slice, data.shape))] = data
    block = new.item() if new.size == 1 else new.reshape([len(c) for c in chosen], order="F")
    grown[np.ix_(*(np.array(each, int) for each in chosen))] = block
    return grown


def of_input(run: Machine, source: Input, indices: Sequence[Value]) -> Value:
    """Elements of a vector or a matrix that the file does not give."""
    if len(indices) == 1 and isinstance(indices[0], str):
        return source.member(indices[0])
    if len(indices) == 1 and isinstance(indices[0], Array) and not is_mask(indices[0]):
        members = [source.member((run.whole(each),)) for each in indices[0].data.flat]
        return Array(objects([*map(run.node, members)]).reshape(indices[0].data.shape))
    if not indices or not all(isinstance(real(i), Node) and not is_mask(i) for i in indices):
        raise refuse(source, "an array of known size")
    if any(run.ledger.varies(real(index)) for index in indices):
        raise refuse(source, "a known function")
    key = tuple(run.whole(index) for index in indices)
    if min(key) < run.first_index:
        raise refuse(source, "an array of known size")
    return source.member(key)


def field_of(run: Machine, record: Value, name: str) -> Value:
    if isinstance(record, Input):
        return record.member(name)
    if isinstance(record, Scope) and name in record.variables:
        return forced(record.variables[name])
    if not isinstance(record, Items | Array):
        raise refuse(record, f"something with the field {quoted(name)}")
    values = record.values if isinstance(record, Items) else record.data.ravel("F")
    if name in record.names:
        return values[record.names.index(name)]
    if record.is_open:
        return run.missing(name, record.reason)
    raise Unreadable(f"there is no element named {quoted(name)}")


def with_field(run: Machine, record: Value, name: str, value: Value) -> Value:
    value = run.named(name, value, is_passed=True)
    if isinstance(record, Scope):
        run.write(record, name, value)
        return record
    if isinstance(record, Input):
        record = Items((), is_open=True, reason=record.reason)
    elif record is ABSENT or record is None or (isinstance(record, Array) and not record.data.size):
        record = Items(())
    if not isinstance(record, Items):
        raise refuse(record, "a list")
    names = record.names or ("",) * len(record.values)
    at = names.index(name) if name in names else len(names)
    values = (*record.values[:at], value, *record.values[at + 1 :])
    return replace(record, values=values, names=(*names[:at], name, *names[at + 1 :]))
