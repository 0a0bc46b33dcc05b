"""Operations on short rows, eight numbers at a time.

LLVM vectorises a loop only when it is long enough to pay for the checks round it, and a row of a
small model never is. These touch whole blocks, so each row's storage must be `padded`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from continuation.compiler.lanes import BLOCK, LANES, spread
from continuation.compiler.values import WORD

_PLACES = ir.VectorType(WORD, LANES)


@contextmanager
def _blocks(
    context: Any, builder: Any, kinds: Any, rows: Any, start: Any, stop: Any
) -> Iterator[tuple[list[Any], Any]]:
    """Loop over the blocks from `start` to `stop`: each row's pointer, and the lanes in range."""
    first = builder.and_(start, WORD(-LANES))
    with cgutils.for_range_slice(builder, first, stop, WORD(LANES)) as (offset, _):
        data = [
            context.make_array(k)(context, builder, r).data
            for k, r in zip(kinds, rows, strict=True)
        ]
        pointers = [builder.bitcast(builder.gep(d, [offset]), BLOCK.as_pointer()) for d in data]
        places = builder.add(spread(builder, offset), ir.Constant(_PLACES, list(range(LANES))))
        from_start = builder.icmp_signed(">=", places, spread(builder, start))
        before_stop = builder.icmp_signed("<", places, spread(builder, stop))
        yield pointers, builder.and_(from_start, before_stop)


@intrinsic
def subtract_multiple(
    typing_context: Any, target: Any, source: Any, factor: Any, start: Any, stop: Any
) -> tuple[Any, Callable[..., Any]]:
    """`target[start:stop] -= factor*source[start:stop]`"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors = spread(builder, values[2])
        with _blocks(context, builder, (target, source), values[:2], *values[3:]) as (rows, lanes):
            old, other = (builder.load(row, align=8) for row in rows)
            new = builder.fsub(old, builder.fmul(factors, other))
            builder.store(builder.select(lanes, new, old), rows[0], align=8)
        return context.get_dummy_value()

    return types.void(target, source, types.float64, types.int64, types.int64), generate


@intrinsic
def exchange(
    typing_context: Any, first: Any, second: Any, stop: Any
) -> tuple[Any, Callable[..., Any]]:
    """Swap two rows, at least as far as `stop`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with _blocks(context, builder, (first, second), values[:2], WORD(0), values[2]) as (
            rows,
            _,
        ):
            blocks = [builder.load(row, align=8) for row in rows]
            for block, row in zip(blocks, reversed(rows), strict=True):
                builder.store(block, row, align=8)
        return context.get_dummy_value()

    return types.void(first, second, types.int64), generate
