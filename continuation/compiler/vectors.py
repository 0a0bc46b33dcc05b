"""Emit arithmetic on a short vector of known length, which is held in blocks of eight."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from llvmlite import ir

from continuation.compiler.lanes import BLOCK, LANES, spread
from continuation.compiler.values import WORD, Memory, Value

_PLACES, _MASK = ir.VectorType(ir.IntType(32), LANES), ir.VectorType(ir.IntType(1), LANES)


def reduced(values: Sequence[Value], combine: Callable[[Value, Value], Value]) -> Value:
    """Combine values in a tree, so that the processor need not wait for each partial result."""
    half = len(values) // 2
    if not half:
        return values[0]
    return combine(reduced(values[:half], combine), reduced(values[half:], combine))


def larger(first: Value, second: Value) -> Value:
    return (first > second).choose(first, second)


class Blocks:
    """A block that is known to be zero is left out of `blocks`, and costs nothing."""

    def __init__(self, builder: Any, blocks: dict[int, Value]) -> None:
        self.builder, self.blocks = builder, blocks

    @classmethod
    def of(cls, items: Sequence[Value]) -> "Blocks":
        vector = cls(items[0].builder, {})
        for k, item in enumerate(items):
            vector = vector.with_item(k, item)
        return vector

    @classmethod
    def load(cls, memory: Memory, length: int) -> "Blocks":
        """The memory must go on to the end of the last block. What lies there is taken as zero."""
        builder = memory.builder
        blocks = {
            b: Value(builder, builder.load(_block_at(memory, b), align=8))
            for b in range(-(-length // LANES))
        }
        return cls(builder, blocks).within(0, length)

    def store(self, memory: Memory) -> None:
        for b, block in self.blocks.items():
            self.builder.store(block.code, _block_at(memory, b), align=8)

    def __getitem__(self, k: int) -> Value:
        block = self._block(k // LANES).code
        return Value(self.builder, self.builder.extract_element(block, WORD(k % LANES)))

    def with_item(self, k: int, item: Value) -> "Blocks":
        block = self.builder.insert_element(
            self._block(k // LANES).code, item.code, WORD(k % LANES)
        )
        return Blocks(self.builder, self.blocks | {k // LANES: Value(self.builder, block)})

    def within(self, start: int, stop: int, others: "Blocks | None" = None) -> "Blocks":
        """Keep the items from `start` to `stop`. The rest are zero, or those of `others`."""
        others = others or Blocks(self.builder, {})
        blocks = dict(others.blocks)
        for b, block in self.blocks.items():
            if any(mask := [start <= b * LANES + lane < stop for lane in range(LANES)]):
                blocks[b] = Value(self.builder, _MASK(mask)).choose(block, others._block(b))
        return Blocks(self.builder, blocks)

    def shifted(self, length: int) -> "Blocks":
        """Move each item one place up, to give `length` items of which the first is zero."""
        places, shuffle = _PLACES([*range(LANES - 1, 2 * LANES - 1)]), self.builder.shuffle_vector
        blocks = {
            b: Value(self.builder, shuffle(self._block(b - 1).code, self._block(b).code, places))
            for b in range(-(-length // LANES))
        }
        return Blocks(self.builder, blocks)

    def __mul__(self, other: "Blocks | Value") -> "Blocks":
        if isinstance(other, Value):
            other = Blocks(self.builder, dict.fromkeys(self.blocks, self._spread(other)))
        shared = [b for b in self.blocks if b in other.blocks]
        return Blocks(self.builder, {b: self.blocks[b] * other.blocks[b] for b in shared})

    def __abs__(self) -> "Blocks":
        return Blocks(self.builder, {b: abs(block) for b, block in self.blocks.items()})

    def plus(self, factor: Value, other: "Blocks") -> "Blocks":
        """Return this vector plus a multiple of another."""
        factors = self._spread(factor)
        sums = {b: factors.multiply_add(x, self._block(b)) for b, x in other.blocks.items()}
        return Blocks(self.builder, self.blocks | sums)

    @staticmethod
    def combined(vectors: Iterable["Blocks"], combine: Callable[[Value, Value], Value]) -> "Blocks":
        """Combine vectors item by item, by an operation that a zero leaves alone."""
        stacks: dict[int, list[Value]] = {}
        for vector in vectors:
            for b, block in vector.blocks.items():
                stacks.setdefault(b, []).append(block)
        return Blocks(vector.builder, {b: reduced(stack, combine) for b, stack in stacks.items()})

    def reduced(self, combine: Callable[[Value, Value], Value]) -> Value:
        """Combine all items, by an operation that a zero leaves alone."""
        block, half = reduced([*self.blocks.values()] or [self._block(0)], combine), LANES
        while half := half // 2:
            places = _PLACES([lane ^ half for lane in range(LANES)])
            turned = self.builder.shuffle_vector(block.code, block.code, places)
            block = combine(block, Value(self.builder, turned))
        return Blocks(self.builder, {0: block})[0]

    def _block(self, b: int) -> Value:
        return self.blocks.get(b) or Value(self.builder, BLOCK([0.0] * LANES))

    def _spread(self, number: Value) -> Value:
        return Value(self.builder, spread(self.builder, number.code))


def _block_at(memory: Memory, b: int) -> Any:
    builder = memory.builder
    return builder.bitcast(builder.gep(memory.code, [WORD(b * LANES)]), BLOCK.as_pointer())
