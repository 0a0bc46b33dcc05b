"""Choose the mesh from an estimate of each interval's error (Russell and Christiansen 1978)."""

import math

from continuation import tolerances
from continuation.compiler.elementary import exp, log
from continuation.compiler.jit import entry, kernel
from continuation.compiler.lanes import LANES, blocks, in_all_lanes, numbers
from continuation.engine.orbits.field import evaluate
from continuation.engine.orbits.forcing import pieces, resolve_forcing, round_pieces, set_phases
from continuation.engine.orbits.gauss import (
    ERROR_CONSTANT,
    MONOMIALS,
    PLACES,
    SAMPLES,
    STAGES,
    WEIGHTS,
)
from continuation.engine.orbits.records import BASIS, Collocation
from continuation.engine.orbits.slots import copy_slot

_LEAST_INTERVALS = 8.0
# The speed may change by this many e-folds in an interval, so that a slow passage keeps its time.
_SPEED_CHANGE = 1.5
_SPARE_INTERVALS, _ABRUPT = 1.05, 100.0
# A mode is resolved at this z.
_RESOLVED, _DAMPING, _FOLDS = 3.0, 40.0, 10.0
_RIVAL, _MOST_EXPANSION = 8.0, 100.0


@kernel
def _measure_speeds(collocation: Collocation, slot: int) -> None:
    size, values, widths = collocation.field.size, collocation.values[slot], collocation.old_widths
    for j in range(collocation.blocks * LANES):
        row, lane, squares = numbers(values[j // LANES]), j % LANES, 0.0
        widths[j] = numbers(collocation.widths)[j // LANES, lane]
        for i in range(size):
            chord = row[STAGES * size + i, lane] - row[size + i, lane]
            squares += (chord * collocation.weights[i]) ** 2
        collocation.speeds[j] = math.sqrt(squares) / widths[j]


@kernel
def _fifth_derivative(collocation: Collocation, slot: int, j: int, after: int) -> float:
    """Estimate it between two neighbours, from the jump of their polynomials'
    fourth derivatives.
    """
    size, values, widths = collocation.field.size, collocation.values[slot], collocation.old_widths
    first, second = numbers(values[j // LANES]), numbers(values[after // LANES])
    near, far, jump = 1.0 / widths[j] ** STAGES, 1.0 / widths[after] ** STAGES, 0.0
    for i in range(size):
        ours, theirs = 0.0, 0.0
        for s in range(1, SAMPLES):
            k, top = s * size + i, MONOMIALS[STAGES, s]
            ours += top * (first[k, j % LANES] - first[i, j % LANES])
            theirs += top * (second[k, after % LANES] - second[i, after % LANES])
        jump = max(jump, abs(theirs * far - ours * near) * collocation.weights[i])
    return 48.0 * jump / (widths[j] + widths[after])


@kernel
def _resolve_fast_modes(collocation: Collocation, slot: int, block: int) -> None:
    """Raise the counts where a mesh that suits the orbit is too coarse for its multipliers.

    Over z = rate*duration, Gauss's method changes a fast mode by only 40/z e-folds. A mode that
    rivals the orbit's expansion is resolved. A faster one need only change by _FOLDS in all.
    """
    field, squares = collocation.field, in_all_lanes(0.0)
    set_phases(collocation, block, 2)
    evaluate(field, collocation.values[slot, block], 2, 1)
    for i in range(field.size):
        for j in range(field.size):
            squares += abs(field.jacobian[i, j] * field.jacobian[j, i])
    field.rates[0], period = squares, math.exp(collocation.constants[slot, 0])
    rival = _RIVAL * min(collocation.expansion, _MOST_EXPANSION)
    for lane in range(LANES):
        j, rate = block * LANES + lane, period * math.sqrt(numbers(field.rates)[0, lane])
        density = min(rate / _RESOLVED, max(rival / _RESOLVED, math.sqrt(_FOLDS * rate / _DAMPING)))
        collocation.counts[j] = max(collocation.counts[j], density * collocation.old_widths[j])


@entry
def judge_mesh(collocation: Collocation, slot: int) -> float:
    """Fill `counts` and `speeds`. Return the largest count, which is 1 on a mesh that fits."""
    intervals, counts, slowings = (
        collocation.blocks * LANES,
        collocation.counts,
        collocation.slowings,
    )
    widths, speeds, excess = collocation.old_widths, collocation.speeds, 0.0
    _measure_speeds(collocation, slot)
    for j in range(intervals):
        after = j + 1 if j + 1 < intervals else 0
        error = ERROR_CONSTANT * _fifth_derivative(collocation, slot, j, after)
        # Only a jump of the forcing comes before so much narrower an interval: it is no error.
        is_jump = collocation.forced and widths[j] > _ABRUPT * widths[after]
        counts[j] = 0.0 if is_jump else error / tolerances.MESH
        slowings[j] = 1.0 if collocation.forced else speeds[after] / speeds[j]
    for block in range(collocation.blocks):
        blocks(counts)[block] = exp(log(blocks(counts)[block]) * 0.2)
        blocks(slowings)[block] = abs(log(blocks(slowings)[block]))
    for j in range(intervals):
        span = 0.5 * (widths[j] + widths[j + 1 if j + 1 < intervals else 0])
        counts[j] = max(counts[j], slowings[j] / (span * _SPEED_CHANGE), _LEAST_INTERVALS)
    before = counts[intervals - 1]
    for j in range(intervals):
        counts[j], before = 0.5 * (counts[j] + before) * widths[j], counts[j]
    if collocation.forced:
        resolve_forcing(collocation)
    # If there is only one multiplier, Liouville's formula gives it.
    for block in range(collocation.blocks if collocation.floquet.count > 1 else 0):
        _resolve_fast_modes(collocation, slot, block)
    for j in range(intervals):
        counts[j] *= collocation.refinement
        excess = max(excess, counts[j])
    return excess


@entry
def blocks_needed(collocation: Collocation) -> int:
    """Return the blocks that `judge_mesh` asks for. There may not be room for so many."""
    wanted = float(pieces(collocation))
    for j in range(collocation.blocks * LANES):
        wanted += collocation.counts[j]
    return int(min(_SPARE_INTERVALS * wanted / LANES, 1e6)) + 1 if wanted > 0.0 else 1


@entry
def find_waves(collocation: Collocation) -> None:
    """Find the first harmonic's weights, which ignore a constant however coarse the mesh is."""
    start, cosines, sines = 0.0, 0.0, 0.0
    for j in range(collocation.blocks * LANES):
        waves, lane = numbers(collocation.waves[j // LANES]), j % LANES
        width = numbers(collocation.widths)[j // LANES, lane]
        for s in range(1, SAMPLES):
            angle, weight = 2 * math.pi * (start + width * PLACES[s]), 2 * width * WEIGHTS[s]
            waves[2 * s, lane], waves[2 * s + 1, lane] = (
                weight * math.cos(angle),
                weight * math.sin(angle),
            )
            cosines, sines = cosines + waves[2 * s, lane], sines + waves[2 * s + 1, lane]
        start += width
    for block in range(collocation.blocks):
        for s in range(1, SAMPLES):
            weight = collocation.widths[block] * WEIGHTS[s]
            collocation.waves[block, 2 * s] -= weight * cosines
            collocation.waves[block, 2 * s + 1] -= weight * sines


@kernel
def _share_out(collocation: Collocation, old: int, origin: int) -> None:
    """Give the new intervals equal counts, from the old interval `origin` on."""
    counts, widths, new = collocation.counts, collocation.old_widths, collocation.blocks * LANES
    each = 0.0
    for j in range(old):
        each += counts[j] / new
    j, left = origin, counts[origin]
    for k in range(new):
        width, wanted = 0.0, each
        while wanted > left:
            width, wanted = width + widths[j] * left / counts[j], wanted - left
            j = j + 1 if j + 1 < old else 0
            left = counts[j]
        numbers(collocation.widths)[k // LANES, k % LANES] = width + widths[j] * wanted / counts[j]
        left -= wanted


@kernel
def _interpolate(collocation: Collocation, first: int, slots: int, old: int, origin: int) -> None:
    """Interpolate the old mesh's functions, from the slot BASIS on, into the slots
    from `first` on.
    """
    size, widths = collocation.field.size, collocation.old_widths
    values, shares, j, start = collocation.values, collocation.reflected, origin, 0.0
    for k in range(collocation.blocks * LANES):
        width = numbers(collocation.widths)[k // LANES, k % LANES]
        for s in range(SAMPLES):
            while start + width * PLACES[s] > widths[j]:
                start, j = start - widths[j], j + 1 if j + 1 < old else 0
            t = (start + width * PLACES[s]) / widths[j]
            for r in range(1, SAMPLES):
                m = MONOMIALS
                shares[r] = t * (m[1, r] + t * (m[2, r] + t * (m[3, r] + t * m[4, r])))
            for slot in range(slots):
                source = numbers(values[BASIS + slot, j // LANES])
                target = numbers(values[first + slot, k // LANES])
                for i in range(size):
                    node, change = source[i, j % LANES], 0.0
                    for r in range(1, SAMPLES):
                        change += shares[r] * (source[r * size + i, j % LANES] - node)
                    target[s * size + i, k % LANES] = node + change
        start += width


@entry
def remesh(collocation: Collocation, first: int, slots: int) -> None:
    """Move so many slots, from `first` on, to the mesh that `judge_mesh` asks for.

    It starts where the orbit is fastest, so that the first node tells the phase; or if it is
    forced, at phase 0.
    """
    old, origin = collocation.blocks * LANES, 0
    for j in range(0 if collocation.forced else old):
        if collocation.speeds[j] > collocation.speeds[origin]:
            origin = j
    for slot in range(slots):
        copy_slot(collocation, first + slot, BASIS + slot)
    collocation.blocks = min(blocks_needed(collocation), len(collocation.widths))
    if collocation.forced:
        round_pieces(collocation, old)
    _share_out(collocation, old, origin)
    _interpolate(collocation, first, slots, old, origin)
    find_waves(collocation)
