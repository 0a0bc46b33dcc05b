"""Follow one family of a delay equation's orbits, and locate its special orbits on the way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from continuation import tolerances
from continuation.engine.records import Stop
from continuation.solving.orbits.delayed.solver import STALE, Collocated, DelayedOrbitSolver
from continuation.solving.orbits.kinds import CROSSING, DOUBLING, FOLD, TORUS
from continuation.solving.window import Window

_MOST_ORBITS, _MOST_WORK, _FAR_STEPS = 2000, 2e6, 60
_TARGET_TURN, _MOST_TURN, _SHORTEST = 0.15, 0.35, 1e-7
# In units of `max_step`, the most of the window for one step.
_WINDOW_SHARE = 0.4
# With more unstable multipliers or larger ones, those near the unit circle are not all known.
_MOST_UNSTABLE, _LARGEST = 4, 1e6
# All amounts have vanished once their peaks have fallen by this logarithm.
_DIED_OUT = -20.0


@dataclass(frozen=True)
class Row:
    """A special orbit has a `kind`, and the `error` of its parameter's `value`."""

    orbit: Collocated
    value: float
    kind: str | None = None
    error: float = 0.0


class _Lost(Exception):
    """Newton's method failed inside a step."""


def logarithms(orbit: Collocated) -> np.ndarray:
    assert orbit.multipliers is not None
    return np.log(np.abs(orbit.multipliers) + tolerances.TINY)


def _is_clear(orbit: Collocated) -> bool:
    """Return whether it is known on which side of 1 each multiplier is."""
    assert orbit.multipliers is not None
    return bool(orbit.noise < 10 * tolerances.MESH_NOISE < np.abs(orbit.multipliers - 1).min())


def _is_mixed(orbit: Collocated) -> bool:
    """Return whether a multiplier is so near the trivial ones that it may pair with one."""
    assert orbit.multipliers is not None
    return bool(np.abs(orbit.multipliers - 1).min() < 3 * orbit.noise)


def _signature(orbit: Collocated) -> tuple[int, int, int] | None:
    """Count the unstable multipliers: all of them, and the real ones of each sign."""
    assert orbit.multipliers is not None
    unstable = orbit.multipliers[np.abs(orbit.multipliers) > 1.0]
    if len(unstable) > _MOST_UNSTABLE or np.abs(unstable).max(initial=0.0) > _LARGEST:
        return None
    real = unstable.real[unstable.imag == 0.0]
    return len(unstable), int((real < 0.0).sum()), int((real > 0.0).sum())


def _events(before: Collocated, after: Collocated) -> list[tuple[str, Callable[..., float]]]:
    """Return the kind of each special orbit between two, with a function that is zero at it."""
    is_sure = _is_clear(before) and _is_clear(after)
    slopes = before.tangent.item(-1), after.tangent.item(-1)
    turns = slopes[0] * slopes[1] < 0.0 and max(map(abs, slopes)) > tolerances.MESH_NOISE
    events: list[tuple[str, Callable[..., float]]] = [(FOLD, lambda x: x.tangent[-1])] * turns
    first, second = _signature(before), _signature(after)
    if first is None or second is None:
        return events
    change, doubles, crosses = (abs(b - a) for a, b in zip(first, second, strict=True))
    doubles, crosses = doubles % 2, crosses % 2
    is_beside_fold = min(map(abs, slopes)) < tolerances.VERTICAL
    tori = 0 if _is_mixed(before) or _is_mixed(after) else (change - doubles - crosses) // 2
    kinds = [DOUBLING] * doubles + [TORUS] * tori
    kinds += [CROSSING] * bool(crosses and is_sure and not (turns or is_beside_fold))
    rank = max(first[0], second[0]) - 1
    return events + [(kind, lambda x: logarithms(x)[rank]) for kind in kinds]


class Stepper:
    """This follows a family while its parameter is `near`, and has a row at each of the `levels`.

    It is pseudo-arclength continuation, as in the engine, but in all the unknowns.
    """

    def __init__(
        self,
        solver: DelayedOrbitSolver,
        window: Window,
        near: tuple[float, float],
        levels: Sequence[float],
        max_step: float,
    ) -> None:
        self._solver, self._window, self._near = solver, window, near
        self._levels, self._max_step, self._far_steps = levels, max_step, _FAR_STEPS
        self.rows: list[Row] = []

    def follow(self, first: Collocated, closes: Callable[[Collocated], bool]) -> Stop:
        """Fill `rows`, and return why the family ends. `closes` knows its start again."""
        solver, orbit, step, largest = self._solver, first, self._max_step, 0.0
        self.rows = [Row(first, solver.value(first))]
        while len(self.rows) < _MOST_ORBITS and solver.work < _MOST_WORK:
            if stop := self._ending(orbit, largest := max(largest, orbit.harmonic[0])):
                return stop
            if not (anchor := solver.remeshed(orbit)):
                return Stop.LEFT_ORTHANT if solver.nears_zero(orbit) else Stop.TOO_SHARP
            step = min(step, self._longest_step(anchor))
            while not (taken := self._step(anchor, step)):
                if (step := step / 2) < _SHORTEST:
                    return Stop.LEFT_ORTHANT if solver.nears_zero(anchor) else Stop.NO_CONVERGENCE
            orbit, turn, between = taken
            for row in between:
                self.rows.append(row)
                if row.value == solver.problem.value and closes(row.orbit):
                    return Stop.CLOSED
            self.rows.append(Row(orbit, solver.value(orbit)))
            step *= min(2.0, _TARGET_TURN / (turn + tolerances.TINY))
        return Stop.STEP_LIMIT

    def _ending(self, orbit: Collocated, largest: float) -> Stop | None:
        (size, growth), (period, slope) = orbit.harmonic, orbit.tangent[-2:]
        value = self._solver.value(orbit)
        if (value <= self._near[0] and slope < 0.0) or (value >= self._near[1] and slope > 0.0):
            # One that a fold would make stable may yet come back.
            self._far_steps -= 1
            if self._far_steps < 0 or _signature(orbit) != (1, 0, 1):
                return Stop.LEFT_WINDOW
        if size < tolerances.SHRUNK_ORBIT * min(largest, 1.0) and growth < 0.0:
            return Stop.MET_BRANCH
        amounts = orbit.u[:, self._solver.coordinates.logarithmic]
        if amounts.size and amounts.max() < _DIED_OUT:
            return Stop.EXTINCT
        if self._solver.has_lost_its_infection(orbit):
            return Stop.LEFT_ORTHANT
        has_grown = orbit.y[-2] > self.rows[0].orbit.y[-2] + 0.1
        is_settled = (
            abs(slope) < tolerances.DELAYED_SETTLED * period
            and has_grown
            and not self.rows[-2].kind
        )
        return Stop.INFINITE_PERIOD if is_settled else None

    def _longest_step(self, orbit: Collocated) -> float:
        """Keep the picture smooth, and never step through an orbit of no size."""
        window, value, (size, growth) = self._window, self._solver.value(orbit), orbit.harmonic
        width = window.high - window.low
        if window.logarithmic:
            width = abs(value) * np.log(window.high / window.low)
        pace = abs(orbit.tangent[-1]) * self._solver.coordinates.unit(value) / width
        pace = pace / _WINDOW_SHARE if window.holds(value) else 0.0
        change = (2.0 if growth > 0.0 else 0.7) * size / (abs(growth) + tolerances.TINY)
        return min(self._max_step / max(pace, 1.0), change)

    def _step(self, anchor: Collocated, step: float) -> tuple[Collocated, float, list[Row]] | None:
        """Return the next orbit, the angle turned, and the rows between; None if it is too far."""
        solver = self._solver
        orbit = solver.correct(replace(anchor, y=anchor.y + step * anchor.tangent))
        if not orbit or solver.needs(orbit).max() > 1.5 * STALE:
            return None
        turn = float(np.sqrt((orbit.tangent - anchor.tangent) ** 2 @ anchor.metric))
        events, window = _events(anchor, orbit), self._window
        low, high = sorted(map(solver.value, (anchor, orbit)))
        if high < window.low or low > window.high:
            events = [each for each in events if each[0] == FOLD]
        if turn > _MOST_TURN or (len(events) > 1 and step > tolerances.DELAYED_SIMULTANEOUS):
            return None
        try:
            special = [self._locate(anchor, orbit, step, *each) for each in events[:1]]
            ends = [(0.0, anchor), *((x, row.orbit) for x, row in special), (1.0, orbit)]
            rows = [*special, *self._at_levels(anchor, orbit, step, ends)]
        except _Lost:
            return None
        return orbit, turn, [row for _, row in sorted(rows, key=lambda each: each[0])]

    def _between(self, start: Collocated, end: Collocated, step: float, share: float) -> Collocated:
        """Return the orbit at this share of a step, from Hermite's cubic."""
        rest = 1.0 - share
        bow = share * rest * step * (rest * start.tangent - share * end.tangent)
        y = start.y + share * share * (3.0 - 2.0 * share) * (end.y - start.y) + bow
        if not (orbit := self._solver.correct(replace(start, y=y))):
            raise _Lost
        return orbit

    def _root(
        self,
        ends: Sequence[tuple[float, Collocated]],
        orbit_at: Callable[[float], Collocated],
        test: Callable[[Collocated], float],
        tolerance: float,
    ) -> tuple[float, Collocated]:
        from scipy.optimize import brentq

        known = dict(ends)

        def value(share: float) -> float:
            if share not in known:
                known[share] = orbit_at(share)
            return test(known[share])

        if not value(ends[0][0]) * value(ends[1][0]) <= 0.0:
            raise _Lost
        share = brentq(value, ends[0][0], ends[1][0], xtol=tolerance)
        return share, known[share]

    def _locate(
        self, start: Collocated, end: Collocated, step: float, kind: str, test: Callable[..., float]
    ) -> tuple[float, Row]:
        """Locate a special orbit. The same on a finer mesh tells how far off it is."""
        solver, orbit_at = self._solver, partial(self._between, start, end, step)
        tolerance = (
            tolerances.ROUGH_LOCATION if kind in (FOLD, CROSSING) else tolerances.DELAYED_LOCATION
        ) / step
        share, orbit = self._root([(0.0, start), (1.0, end)], orbit_at, test, min(tolerance, 1e-3))
        error, value = tolerances.MESH_NOISE, solver.value(orbit)
        finer = solver.remeshed(orbit, 1.5) if kind != CROSSING else None
        if finer and (finer := solver.correct(finer)):
            way = step * abs(test(finer) / (test(end) - test(start)))
            error = (
                2 * (abs(finer.y[-1] - orbit.y[-1]) + way * abs(orbit.tangent[-1]))
                + tolerances.DELAYED_LOCATION
            )
        return share, Row(orbit, value, kind, float(error) * solver.coordinates.unit(value))

    def _at_levels(
        self,
        start: Collocated,
        end: Collocated,
        step: float,
        ends: Sequence[tuple[float, Collocated]],
    ) -> Iterator[tuple[float, Row]]:
        solver, orbit_at = self._solver, partial(self._between, start, end, step)
        for pair in pairwise(ends):
            before, after = (solver.value(orbit) for _, orbit in pair)
            for level in (x for x in self._levels if (x - before) * (x - after) < 0.0):
                test = partial(_above, solver, level)
                share, near = self._root(pair, orbit_at, test, 1e-3)
                if not (orbit := solver.correct_at(near, level)):
                    raise _Lost
                yield share, Row(orbit, level)


def _above(solver: DelayedOrbitSolver, level: float, orbit: Collocated) -> float:
    return solver.value(orbit) - level
