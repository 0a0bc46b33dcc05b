"""The linear algebra of a step as straight-line code, for small systems of one size.

At these sizes a loop costs more than the arithmetic inside it, and a search for pivots more than
both. Neighbouring points want the same pivots, so this code takes those that the general code last
chose, and says whether they were still good. If not, the general code runs and chooses again.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import add
from typing import Any

from continuation import tolerances
from continuation.compiler.cache import digest, source_digest
from continuation.compiler.emitting import compile_emitted
from continuation.compiler.values import Fields, Memory, Value
from continuation.compiler.vectors import Blocks, larger, reduced
from continuation.engine.records import Solver

# Above so many states the code takes up to two seconds to compile, which pays only with fine steps.
FEW_STATES, FINE_STEP = 12, 0.02
# Partial pivoting keeps every multiplier below 1. Near that bound, ties would flip at every step.
MAX_MULTIPLIER = 2.0


def use_unrolled(solver: Solver) -> None:
    """Use the unrolled code on branches with no zero state, with the totals that are now held."""
    states, kept = solver.system.size, solver.system.size - len(solver.system.totals)
    is_worth_it = states <= FEW_STATES or solver.limits.max_step <= FINE_STEP
    if kept > 0 and is_worth_it and not solver.sparse:
        solver.linear.unrolled_factorise = _compiled(_emit_factorise, states)
        solver.linear.unrolled_step = _compiled(_emit_step, states)
        solver.spectrum.unrolled_routh = _compiled(_emit_routh, kept)
        solver.spectrum.unrolled_size = kept


@cache
def _compiled(emit: Callable[..., None], size: int) -> int:
    def with_arguments(context: Any, builder: Any, pointers: Any) -> None:
        solver = Fields(builder, pointers[0], Solver._numba_type_)
        emit(size, solver, *map(partial(Memory, builder), pointers[1:4]))

    sources = source_digest("compiler/*.py", "engine/records.py", "engine/linear/unrolled.py")
    return compile_emitted(digest(emit.__name__, size, sources), with_arguments)


def _emit_factorise(states: int, solver: Fields, tangent: Memory, *unused: Memory) -> None:
    """Emit the work of `assemble_row` and `factorise`.

    The inverse's last column is left in `linear.spare`.
    """
    linear, size = solver.linear, states + 1
    matrix, places = linear.matrix, linear.places
    for i, row in enumerate(_assembled(states, solver, tangent)):
        row.store(matrix.row(places[i]))
    a = [Blocks.load(matrix.row(i), size) for i in range(size)]
    reciprocals, multipliers = Blocks(tangent.builder, {}), []
    for k in range(size):
        reciprocal = 1.0 / a[k][k]
        rest = a[k].within(k + 1, size) * -reciprocal
        for i in range(k + 1, size):
            a[i] = a[i].plus(a[i][k], rest)
        multipliers.append(a[k].within(0, k) * reciprocals)
        reciprocals = reciprocals.with_item(k, reciprocal)
        multipliers[k].within(0, k, a[k].with_item(k, reciprocal)).store(matrix.row(k))
    most = Blocks.combined(map(abs, multipliers), larger).reduced(larger)
    pivots = Blocks.of([a[k][k] for k in range(size)])
    are_finite = Blocks.combined([abs(pivots), abs(reciprocals)], add).reduced(add) < math.inf
    linear.store("pivots_held", are_finite & (most <= MAX_MULTIPLIER))
    border, one = places[states], most.like(1.0)
    unit = [border.equals(i).choose(one, 0.0) for i in range(size)]
    _substitute([matrix.row(i) for i in range(size)], unit, linear.spare)


def _assembled(states: int, solver: Fields, tangent: Memory) -> list[Blocks]:
    system, face, linear = solver.system, solver.face, solver.linear
    jacobian, totals, total_in_row = system.jacobian, face.totals, face.total_in_row
    magnitudes, sensitivities = system.magnitudes, system.sensitivities
    scale, weights, rows = Blocks.load(linear.scale, states + 1), linear.row_weights, []
    for i in range(states):
        total = total_in_row[i]
        is_equation = total < 0
        entries = Blocks.load(jacobian.row(i).when(is_equation, totals.row(total)), states)
        row = entries.with_item(states, is_equation.choose(sensitivities[i], 0.0)) * scale
        size = is_equation.choose(magnitudes[i], 0.0) + abs(row).reduced(add)
        weight = weights[i] = 1.0 / (~size.equals(0.0)).choose(size, 1.0)
        rows.append(row * weight)
    return [*rows, Blocks.load(tangent, states + 1)]


def _substitute(lu: list[Memory], b: list[Value], out: Memory) -> None:
    size = len(b)
    for k in range(size):
        for i in range(k + 1, size):
            b[i] = (-lu[i][k]).multiply_add(b[k], b[i])
    for k in reversed(range(size)):
        out[k] = b[k] = b[k] * lu[k][k]
        for i in range(k):
            b[i] = (-lu[i][k]).multiply_add(b[k], b[i])


def _norm(values: Sequence[Value]) -> Value:
    """Emit the maximum norm, which is NaN if any value is."""
    sizes = list(map(abs, values))
    return (reduced(sizes, add) >= 0.0).choose(reduced(sizes, larger), math.nan)


def _emit_step(states: int, solver: Fields, residuals: Memory, *unused: Memory) -> None:
    """Emit the work of `solve_step`, given each equation's residual."""
    linear, size = solver.linear, states + 1
    matrix, order, weights = linear.matrix, linear.order, linear.row_weights
    rows = [order[k] for k in range(size)]
    # For the border, what is read lies just past the residuals, and is not used.
    b = [(row < states).choose(-residuals[row] * weights[row], 0.0) for row in rows]
    residual = _norm(b)
    _substitute([matrix.row(i) for i in range(size)], b, linear.right)
    linear.store("residual", residual)
    linear.store("step_size", _norm(b))


def _emit_routh(size: int, solver: Fields, matrix: Memory, scales: Memory, ratios: Memory) -> None:
    """Emit the functions of `routh`, for a matrix whose rows are `spectrum.stride` apart.

    The polynomial's constant term is exchanged with `spectrum.constant`.
    """
    spectrum = solver.spectrum
    places, source = spectrum.order, Memory(matrix.builder, matrix.code, spectrum.stride)
    order = [places[k] for k in range(size)]
    rows, scale = list(map(source.row, order)), [scales[k] for k in order]
    weights = Blocks.of([1.0 / each for each in scale])
    columns = [
        Blocks.of([row[j] for row in rows]) * (weights * s)
        for j, s in zip(order, scale, strict=True)
    ]
    norm = Blocks.combined(map(abs, columns), add).reduced(larger)
    spectrum.store("norm", norm)
    spectrum.store("pivots_held", (norm >= 0.0) & _to_hessenberg(columns))
    coefficients, given = _characteristic_polynomial(columns), spectrum.constant
    spectrum.store("constant", coefficients[0])
    coefficients[0] = given
    for top in range(size, 0, -1):
        multiplier = coefficients[top] / coefficients[top - 1]
        ratios[size - top] = coefficients[top - 1] / coefficients[top]
        for k in range(top - 2, 0, -2):
            coefficients[k] = (-multiplier).multiply_add(coefficients[k - 1], coefficients[k])


def _to_hessenberg(columns: list[Blocks]) -> Value:
    """Return whether the pivots were large enough."""
    size, sizes = len(columns), [columns[0].within(0, 0)]
    for k in range(1, size - 1):
        pivot, below = columns[k - 1][k], columns[k - 1].within(k + 1, size)
        # Below a pivot of zero, anything else gives a multiplier that is too large.
        multipliers = below * (1.0 / (~pivot.equals(0.0)).choose(pivot, tolerances.TINY))
        sizes.append(abs(multipliers))
        moved = [columns[i] * multipliers[i] for i in range(k + 1, size)]
        columns[k] = Blocks.combined([columns[k], *moved], add)
        for j in range(k, size):
            columns[j] = columns[j].plus(-columns[j][k], multipliers)
    return Blocks.combined(sizes, larger).reduced(larger) <= MAX_MULTIPLIER


def _characteristic_polynomial(columns: list[Blocks]) -> list[Value]:
    one = columns[0][0].like(1.0)
    table, below = [Blocks.of([one])], Blocks.of([-one])
    for i, column in enumerate(columns):
        factors, polynomial = column * below, table[i].shifted(i + 2)
        terms = table[0].within(0, 0)
        for m in range(i):
            terms = terms.plus(factors[m], table[m])
        table.append(Blocks.combined([polynomial, terms], add).plus(factors[i], table[i]))
        below = (below * column[i + 1]).with_item(i + 1, -one)
    return [table[-1][k] for k in range(len(table))]
