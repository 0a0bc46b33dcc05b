"""End a family where it runs into a more symmetric one.

There its parameter turns, as at a fold, but a multiplier only touches 1. Beyond lies the family's
own mirror image, or the stepping loop has changed over to the other family.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.solving.orbits.births import Birth, birth_along
from continuation.solving.orbits.samples import Samples, distance_to_path
from continuation.solving.orbits.solver import Guess, OrbitSolver

# A chord passes a point of its curve within this share of its length.
_SAGGING = 0.1
_SECANT_STEPS = 8


@dataclass(frozen=True)
class Pitchfork:
    """The family keeps its first `rows`, and then ends at `end`.

    If it is new, the symmetric family is unknown, and lies alone on the `side` of that end.
    """

    rows: int
    end: Birth
    is_new: bool


@dataclass(frozen=True)
class Changeover:
    """By the orbit with this `summary`, a family runs along another, which has these `halves`."""

    summary: np.ndarray
    halves: Sequence[Birth]


def first_pitchfork(
    solver: OrbitSolver, others: Sequence[Birth], changeover: Changeover | None
) -> Pitchfork | None:
    """Return the first pitchfork on the family just followed.

    The families of `others` start at those that are known. A `changeover` shows one passed.
    """
    points = solver.track.points[: solver.track.count]
    if len(points) < 4:
        return None
    present = solver.samples(solver.track.labels[0]).states.any(axis=1)
    halves = [
        each for each in others if each.is_half and (each.at.states.any(axis=1) == present).all()
    ]
    known = min(
        filter(None, (_arrival(solver, points, each) for each in halves)),
        key=lambda each: each.rows,
        default=None,
    )
    if changeover:
        known = _passed_by(solver, points, changeover) or known
    points = points[: known.rows] if known else points
    new = filter(None, (_new_pitchfork(solver, points), _rounded_pitchfork(solver, points)))
    return min(new, key=lambda each: each.rows, default=known)


def _scaled(solver: OrbitSolver, points: np.ndarray, centre: np.ndarray) -> np.ndarray:
    return np.asarray((points - centre) / (np.hypot(centre, solver.limits.floor) + tolerances.TINY))


def _clear_of(offsets: np.ndarray, row: int, step: int) -> int | None:
    """Return the nearest row that way which is not within the noise."""
    rows = range(row, -1 if step < 0 else len(offsets), step)
    return next(
        (k for k in rows if np.abs(offsets[k]).max() > tolerances.BESIDE_ORBIT_PITCHFORK), None
    )


def _seen_from(
    solver: OrbitSolver, points: np.ndarray, half: Birth
) -> tuple[np.ndarray, np.ndarray]:
    """Return the points' offsets from the start of this half, and the way that it leaves."""
    beside, centre = solver.summary_of(half.guess(1e-3)), solver.summary_of(half.at)
    return _scaled(solver, points, centre), _scaled(solver, beside, centre)


def _arrival(solver: OrbitSolver, points: np.ndarray, half: Birth) -> Pitchfork | None:
    """Return where the family first runs down this half to its start."""
    offsets, way = _seen_from(solver, points, half)
    lengths = np.linalg.norm(np.diff(offsets, axis=0), axis=1)
    passes = (
        distance_to_path(0.0 * way, offsets) < _SAGGING * lengths + tolerances.AT_ORBIT_PITCHFORK
    )
    # A family that starts here is near at first, and has not come back.
    passes &= (
        np.maximum.accumulate(np.abs(offsets[:-1]).max(axis=1))
        > 4 * tolerances.BESIDE_ORBIT_PITCHFORK
    )
    for row in np.flatnonzero(passes)[:1].tolist():
        last = _clear_of(offsets, row, -1)
        if last and offsets[last] @ way > 0.0:
            return Pitchfork(last + 1, half, False)
    return None


def _passed_by(solver: OrbitSolver, points: np.ndarray, changeover: Changeover) -> Pitchfork | None:
    """Return the pitchfork beside which a step crossed to the other family."""
    rows = int(np.abs(_scaled(solver, points, changeover.summary)).max(axis=1).argmin()) + 1
    ends = []
    for half in changeover.halves:
        offsets, way = _seen_from(solver, points[:rows], half)
        distances = np.linalg.norm(offsets, axis=1)
        # Having crossed, the family only moves away.
        approaches = np.flatnonzero(np.diff(distances) < 0.0)
        if len(approaches) and (last := _clear_of(offsets, approaches.item(-1), -1)):
            nearest = distances[last:].min()
            if nearest < 2 * np.linalg.norm(np.diff(offsets[last:], axis=0), axis=1).max():
                ends.append(((nearest, -offsets[last] @ way), Pitchfork(last + 1, half, False)))
    return min(ends, key=lambda each: each[0])[1] if ends else None


def _new_pitchfork(solver: OrbitSolver, points: np.ndarray) -> Pitchfork | None:
    slopes = solver.track.tangents[: len(points), -1]
    for row in np.flatnonzero(slopes[1:] * slopes[:-1] < 0.0).tolist():
        offsets = _scaled(solver, points, points[row])
        before = _clear_of(offsets, row, -1)
        after = _clear_of(_scaled(solver, points, points[row + 1]), row + 1, 1)
        if not (before and after) or slopes[before] * slopes[after] > 0.0:
            continue
        if np.abs(offsets[[before, after], -1]).max() < tolerances.UNIT_MULTIPLIER:
            continue
        first, second = _multipliers(solver, before), _multipliers(solver, after)
        if first is None or second is None:
            continue
        if np.abs(np.append(first, second) - 1).min() < tolerances.UNIT_MULTIPLIER:
            continue
        is_fold = np.count_nonzero(np.append(first, second).real > 1) % 2
        if not is_fold and (tip := _tip(solver, before, after)):
            side = int(np.sign(slopes[before]))
            return Pitchfork(before + 1, birth_along(tip, side), True)
    return None


def _rounded_pitchfork(solver: OrbitSolver, points: np.ndarray) -> Pitchfork | None:
    """Return where short steps have turned from a half into the symmetric family.

    The mesh breaks the symmetry, and joins the two by a tight bend. The parameter slows down on
    the way into it without turning, and is back at full speed at once.
    """
    slopes = solver.track.tangents[: len(points), -1]
    speeds = np.abs(slopes)
    dips = 1 + np.flatnonzero((speeds[1:-1] < speeds[:-2]) & (speeds[1:-1] < speeds[2:]))
    for row in dips.tolist():
        offsets = _scaled(solver, points, points[row])
        before, after = _clear_of(offsets, row, -1), _clear_of(offsets, row, 1)
        if not (before and after) or (slopes[before : after + 1] * slopes[row] <= 0.0).any():
            continue
        is_slow, distances = speeds < 0.5 * speeds[after], np.abs(offsets).max(axis=1)
        coming, going = (
            distances[rows][is_slow[rows]].max(initial=0.0)
            for rows in (slice(before, row), slice(row, after))
        )
        if not (is_slow[row] and coming > going):
            continue
        at_tip, beyond = _multipliers(solver, row), _multipliers(solver, after)
        if at_tip is None or beyond is None:
            continue
        if np.abs(at_tip - 1).min() < tolerances.ROUNDED_PITCHFORK < np.abs(beyond - 1).min():
            tip, side = solver.samples(solver.track.labels[row]), int(np.sign(slopes[row]))
            return Pitchfork(before + 1, birth_along(tip, side), True)
    return None


def _multipliers(solver: OrbitSolver, row: int) -> np.ndarray | None:
    solution = solver.solve(solver.track.labels[row], solver.track.tangents[row], refinement=0.0)
    return solution.multipliers if solution else None


def _tip(solver: OrbitSolver, before: int, after: int) -> Samples | None:
    """Return the orbit at which the parameter turns, by false position; None if no
    multiplier is 1.
    """
    track = solver.track
    normal = track.tangents[before] + track.tangents[after]
    normal[-1] = 0.0
    ends = [(track.points[k].copy(), track.tangents.item(k, -1)) for k in (before, after)]
    nearest = before + int(np.abs(track.tangents[before : after + 1, -1]).argmin())
    tip, multipliers = solver.samples(track.labels[nearest]), _multipliers(solver, nearest)
    least = abs(track.tangents[nearest, -1])
    guess: Guess = track.labels[before]
    for _ in range(_SECANT_STEPS):
        (low, rising), (high, falling) = ends
        through = low + (high - low) * rising / (rising - falling)
        # At the branch point itself the equations are singular, so the last solution stands.
        if not (solution := solver.solve(guess, normal, through, refinement=0.0)):
            break
        guess, slope = solution, solution.tangent.item(-1)
        if abs(slope) < least:
            tip, multipliers, least = solution.orbit, solution.multipliers, abs(slope)
        if abs(slope) < tolerances.AT_ORBIT_PITCHFORK * abs(track.tangents[before, -1]):
            break
        ends[slope * rising < 0.0] = (solution.summary, slope)
    # Where the equations are singular, they may not be solved at all.
    return (
        tip
        if multipliers is None or np.abs(multipliers - 1).min() < tolerances.TIP_MULTIPLIER
        else None
    )
