"""Parts of R's vectors, lists, matrices and data frames: `x[i]`, `x[[i]]` and `x[i, j]`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from continuation.equations.graph import Node
from continuation.errors import quoted
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.r.vectors import collected, entries, is_list, texts_of
from continuation.readers.code.standard import arrays
from continuation.readers.code.standard.arrays import EVERYTHING, is_mask
from continuation.readers.code.standard.spectra import Complex, constants
from continuation.readers.code.values import (
    Array,
    Discrete,
    Frame,
    Input,
    Items,
    Misfit,
    Names,
    Scope,
    Unknown,
    Unreadable,
    Value,
    check_count,
    objects,
)


def positions(run: Evaluator, index: Value, length: int, names: Names = ()) -> list[int]:
    """Return them from 0, for an index of names, of numbers to keep or drop, or a mask."""
    if keys := texts_of(index):
        if lacking := [key for key in keys if key not in names]:
            raise Unreadable(f"there is no element named {quoted(lacking[0])}")
        return [*map(names.index, keys)]
    if not isinstance(index, Node | Discrete | Array):
        return [] if index is None else arrays.positions(run, index, length)
    # R cuts a fraction off, and passes over a 0.
    numbers = [int(run.ledger.number(run.node(e), "an index")) for e in run.data(index).ravel("F")]
    if is_mask(index):
        return [k for k in range(max(length, len(numbers))) if numbers[k % len(numbers)]]
    if min(numbers, default=0) < 0:
        if max(numbers) > 0:
            raise Unreadable("an index has both positive and negative numbers")
        return [k for k in range(length) if -k - 1 not in numbers]
    check_count(max(numbers, default=0))
    return [k - 1 for k in numbers if k]


def _linear(run: Evaluator, target: Value, index: Value, length: int, names: Names) -> list[int]:
    """A matrix of two columns picks a matrix's elements by their rows and columns."""
    is_matrix = isinstance(target, Array) and target.data.ndim == 2
    if is_matrix and getattr(index, "data", objects([])).shape[1:] == (2,) and not is_mask(index):
        rows, columns = (
            arrays.within(positions(run, Array(each), size), size)
            for each, size in zip(index.data.T, target.data.shape, strict=True)
        )
        return [row + len(target.data) * column for row, column in zip(rows, columns, strict=True)]
    return positions(run, index, length, names)


def _sides(run: Evaluator, target: Value, indices: Sequence[Value]) -> list[list[int]]:
    if isinstance(target, Frame):
        shape = (len(entries(run, target.columns[0])), len(target.columns))
        dimnames = (target.row_names, target.names)
    else:
        shape, dimnames = run.sized(target).shape, getattr(target, "dimnames", ((), ()))
    if len(indices) != 2 or len(shape) != 2 or isinstance(target, Items):
        raise Unreadable(f"{len(indices)} indices are used on an array of {len(shape)} dimensions")
    sides = zip(indices, shape, dimnames, strict=True)
    chosen = [arrays.within(positions(run, i, size, names), size) for i, size, names in sides]
    check_count(len(chosen[0]) * len(chosen[1]))
    return chosen


def _some(names: Names, places: Sequence[int]) -> Names:
    return tuple(names[k] for k in places) if names else ()


def _block(run: Evaluator, target: Value, indices: Sequence[Value]) -> Value:
    rows, columns = _sides(run, target, indices)
    if isinstance(target, Frame):
        parts = [entries(run, target.columns[k]) for k in columns]
        picked = [collected(run, [part[k] for k in rows]) for part in parts]
        if len(picked) == 1:
            return _simplest(run, picked[0])
        return Frame(tuple(picked), _some(target.names, columns), _some(target.row_names, rows))
    data = target.data[np.ix_(np.array(rows, int), np.array(columns, int))]
    names = (_some(target.dimnames[0], rows), _some(target.dimnames[1], columns))
    if 1 not in data.shape:
        return Array(data, dimnames=names)
    # One element keeps its name only if just one side has names.
    kept = names[len(rows) == 1] if data.size != 1 else () if all(names) else names[0] or names[1]
    return _simplest(run, Array(data.ravel(), kept))


def _simplest(run: Evaluator, vector: Array | Items) -> Value:
    parts = entries(run, vector)
    return parts[0][1] if len(parts) == 1 and not parts[0][0] and not is_list(vector) else vector


def element(run: Evaluator, target: Value, indices: Sequence[Value], picks_one: bool) -> Value:
    if isinstance(target, Input):
        return arrays.of_input(run, target, indices)
    if len(indices) > 1:
        block = _block(run, target, indices)
        return entries(run, block)[0][1] if picks_one else block
    (index,) = indices
    if isinstance(target, Complex):
        return constants(target.data[positions(run, index, target.data.size)])
    if index is EVERYTHING:
        return target
    if (keys := texts_of(index)) and not isinstance(target, Frame):
        found = [arrays.field_of(run, target, key) for key in keys]
        is_vector = not (picks_one or is_list(target))
        numbers = [run.node(v) if isinstance(v, Input) and is_vector else v for v in found]
        chosen = list(zip(keys, numbers, strict=True))
    else:
        parts = entries(run, target)
        places = _linear(run, target, index, len(parts), getattr(target, "names", ()))
        chosen = [parts[k] for k in arrays.within(places, len(parts))]
    if picks_one:
        ((_, value),) = chosen
        return value
    if isinstance(target, Frame):
        names, columns = zip(*chosen, strict=True)
        return Frame(columns, names, target.row_names)
    return _simplest(run, collected(run, chosen, is_list=is_list(target)))


def _recycled(run: Evaluator, value: Value, count: int) -> list[Value]:
    new = [each for _, each in entries(run, value)]
    if count and (not new or count % len(new)):
        raise Misfit("the operands' sizes do not fit")
    return [new[k % len(new)] for k in range(count)]


def with_column(run: Evaluator, frame: Frame, name: str, value: Value) -> Frame:
    columns = dict(zip(frame.names, frame.columns, strict=True))
    if value is None:
        columns.pop(name, None)
    else:
        cells = _recycled(run, value, len(entries(run, frame.columns[0])))
        columns[name] = collected(run, [("", each) for each in cells])
    return Frame(tuple(columns.values()), tuple(columns), frame.row_names)


def _with_block(run: Evaluator, target: Value, indices: Sequence[Value], value: Value) -> Value:
    rows, columns = _sides(run, target, indices)
    if isinstance(value, Frame) or is_list(value):
        raise Unreadable("a list is stored in rows and columns")
    new = _recycled(
        run, run.number(value) if isinstance(value, Input) else value, len(rows) * len(columns)
    )
    cells = zip(((row, column) for column in columns for row in rows), new, strict=True)
    if isinstance(target, Frame):
        table = [entries(run, each) for each in target.columns]
        for (row, column), each in cells:
            table[column][row] = ("", each)
        return replace(target, columns=tuple(collected(run, each) for each in table))
    data = target.data.copy()
    for place, each in cells:
        data[place] = run.number(each)
    return Array(data, dimnames=target.dimnames)


def with_element(
    run: Evaluator, target: Value, indices: Sequence[Value], value: Value, picks_one: bool
) -> Value:
    if len(indices) > 1:
        return _with_block(run, target, indices, value)
    keys = texts_of(indices[0])
    if isinstance(target, Input | Scope | Frame):
        (key,) = keys
        return run.language.with_field(run, target, key, value)
    if target is ABSENT:
        raise Unreadable("an element is set in a vector that does not exist")
    parts = entries(run, target)
    names = [name for name, _ in parts]
    names += [key for key in dict.fromkeys(keys) if key not in names]
    places = _linear(run, target, indices[0], len(parts), tuple(names))
    is_one = picks_one or isinstance(value, Input | Unknown)
    as_list = is_list(target) or is_list(value) or (target is None and picks_one and not keys)
    rest = {"is_open": getattr(target, "is_open", False), "reason": getattr(target, "reason", "")}
    if value is None and as_list:
        kept = [pair for k, pair in enumerate(parts) if k not in places]
        return collected(run, kept, is_list=True, **rest)
    new = [value] if is_one and len(places) == 1 else _recycled(run, value, len(places))
    values = [each for _, each in parts]
    if (lacking := max(places, default=-1) + 1 - len(values)) > 0:
        values += [None if as_list else run.placeholder("an element is left as NA")] * lacking
    names += [""] * (len(values) - len(names))
    for place, each in zip(places, new, strict=True):
        if names[place] and not run.is_inside:
            each = run.named(names[place], each, is_passed=True)
        values[place] = each if as_list or isinstance(each, str) else run.number(each)
    if isinstance(target, Array) and target.data.ndim > 1 and lacking <= 0 and not as_list:
        data = objects([*map(run.number, values)]).reshape(target.data.shape, order="F")
        return Array(data, dimnames=target.dimnames)
    return collected(run, list(zip(names, values, strict=True)), is_list=as_list, **rest)
