"""A graph as lists of numbers, sorted so that equal operations follow each other."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from continuation.engine.workspace import Pattern
from continuation.equations.graph import COLUMN, INPUTS, Node, ordered
from continuation.equations.running.lowering import ARITIES, Outputs, instruction_of

CONSTANT, STORE = "constant", "store"
# Each with its number of operands. A leaf's is its index; a store has a slot and a place.
OPERANDS = dict.fromkeys((CONSTANT, *INPUTS, COLUMN), 1) | {STORE: 2} | ARITIES
_CODES = {name: code for code, name in enumerate(OPERANDS)}
_COUNTS = np.array(list(OPERANDS.values()))
_MOST_OPERANDS = 3


@dataclass(frozen=True)
class Tape:
    """A row of `runs` is an operation, a count, the first slot filled, and the first operand.

    The runs after `fixed_runs` are repeated for each column.
    """

    runs: np.ndarray
    operands: np.ndarray
    constants: np.ndarray
    slots: int
    fixed_runs: int
    columns: int
    pattern: Pattern | None


def record(outputs: Outputs) -> Tape:
    constants: list[float] = []
    runs, operands, slots = _section(outputs.fixed, constants)
    swept_runs, swept_operands, swept_slots = _section(outputs.swept, constants)
    swept_runs[:, 3] += len(operands)
    return Tape(
        runs=np.concatenate([runs, swept_runs]).astype(np.int64),
        operands=np.concatenate([operands, swept_operands]).astype(np.int32),
        constants=np.array(constants),
        slots=max(slots, swept_slots),
        fixed_runs=len(runs),
        columns=outputs.columns,
        pattern=outputs.pattern,
    )


def _section(
    places: Mapping[int, Node], constants: list[float]
) -> tuple[np.ndarray, np.ndarray, int]:
    nodes = ordered(places.values())
    number = dict(zip(nodes, range(len(nodes)), strict=True))
    depths: list[int] = []
    steps: list[int] = []
    for node in nodes:
        if args := node.args:
            # An operation ignores the operands that it has no use for.
            first, last = number[args[0]], number[args[-1]]
            second = number[args[1]] if len(args) == _MOST_OPERANDS else last
            depths.append(1 + max(depths[first], depths[second], depths[last]))
            steps += _CODES[instruction_of(node)], first, second, last
            continue
        depths.append(0)
        steps += _CODES[node.op], len(constants) if node.op == CONSTANT else node.index, 0, 0
        if node.op == CONSTANT:
            constants.append(node.value)
    for place, node in places.items():
        steps += _CODES[STORE], number[node], place, 0
    depths += [len(nodes)] * len(places)
    return *_in_runs(np.array(steps, np.int64).reshape(-1, 4), np.array(depths, int)), len(nodes)


def _in_runs(steps: np.ndarray, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Steps of one depth do not need each other, so they may be sorted by operation."""
    order = np.lexsort((steps[:, 0], depths))
    slot_of = np.argsort(order)
    codes, operands = steps[order, 0], steps[order, 1:]
    inner = depths[order] > 0
    operands[inner, 0] = slot_of[operands[inner, 0]]
    inner &= codes != _CODES[STORE]
    operands[inner, 1:] = slot_of[operands[inner, 1:]]
    counts, firsts = _COUNTS[codes], np.flatnonzero(np.diff(codes, prepend=-1))
    offsets = np.cumsum(counts) - counts
    runs = [codes[firsts], np.diff(firsts, append=len(codes)), firsts, offsets[firsts]]
    return np.column_stack(runs), operands[np.arange(_MOST_OPERANDS) < counts[:, None]]
