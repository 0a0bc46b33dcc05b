"""Find orbits that no Hopf point leads to: integrate until the run repeats, then collocate."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from itertools import islice

import numpy as np

from continuation import tolerances
from continuation.compiler.jit import run_kernel
from continuation.compiler.lanes import LANES
from continuation.solving.compiled.explicit_run import STAGES, ExplicitRun, take_steps
from continuation.solving.compiled.scaled_rates import DEEPEST, Scaling, scaled_rates
from continuation.solving.conservation import on_totals
from continuation.solving.orbits.samples import Samples
from continuation.solving.orbits.solution import Solution
from continuation.solving.orbits.solver import any_solver_for
from continuation.solving.problem import Problem, amounts_of
from continuation.solving.trajectories.history import History
from continuation.solving.trajectories.stepping import FOREVER, quietly, steps
from continuation.structure.delays import after_constant_past, passages

_FIRST_STEPS, _MOST_STEPS = 500, 16_000
# A run has left for good at this logarithm of an amount, or at this size of another state.
_HIGHEST, _RUNAWAY = 60.0, 1e9
_DYING = 30.0
# A run repeats if it returns within this share of its range, in at most so many loops.
_RETURN, _MOST_LOOPS = 0.05, 16
_MOST_INTERVALS, _STRIDES = 256, 4
NUDGE, _SEED = 0.02, 1e-6


class Fate(Enum):
    SETTLED = auto()  # at an equilibrium, or gone for ever
    PERIODIC = auto()
    TRANSIENT = auto()  # still on its way
    IRREGULAR = auto()


def nudged(problem: Problem, x: np.ndarray, share: float) -> np.ndarray:
    """Return x moved off any equilibrium, face or plane of symmetry."""
    pattern, unit = np.cos(2.4 * np.arange(len(x)) + 0.5), np.abs(x).max() or 1.0
    amounts = np.where(x > _SEED**3 * unit, x * np.exp(share * pattern), _SEED * unit)
    return np.where(amounts_of(problem), amounts, x + share * pattern * (np.abs(x) + 0.1 * unit))


def is_isolated(solution: Solution) -> bool:
    """Return whether an orbit is none of a continuum, nor a shorter one run round again."""
    is_alone = np.abs(solution.multipliers - 1).min() >= tolerances.UNIT_MULTIPLIER
    return bool(is_alone and solution.harmonic_share >= tolerances.REPEATED_ORBIT)


def stable_orbit_from(problem: Problem, start: np.ndarray) -> tuple[Fate, Samples | None]:
    found: list[Samples] = []

    def accepts(guess: Samples) -> bool:
        if not (solution := any_solver_for(problem, guess).solve(guess)):
            # Newton's method cannot choose among a continuum, whose runs close at once.
            return is_closed(guess)
        orbit, is_stable = solution.orbit, np.abs(solution.multipliers).max() < 1.0
        if is_isolated(solution) and is_stable and (orbit.ranges > 0.1 * guess.ranges).any():
            found.append(orbit)
        return bool(found) or is_closed(guess)

    return Run(problem, on_totals(problem, start), 1.0).fate(accepts), next(iter(found), None)


def is_closed(guess: Samples) -> bool:
    return bool(
        (
            np.abs(guess.states[:, -1] - guess.states[:, 0]) <= tolerances.RUN_CLOSED * guess.ranges
        ).all()
    )


def _is_steady_trend(time: np.ndarray, course: np.ndarray) -> bool:
    """Return whether the peaks only rise or only fall, or their scatter keeps shrinking."""
    from scipy.interpolate import CubicSpline

    curve = CubicSpline(time, course)
    turns = curve.derivative().roots(extrapolate=False)
    peaks = curve(turns[curve(turns, 2) < 0.0])
    if len(peaks) < 4 * _STRIDES:
        return False
    rises = (peaks[stride:] - peaks[:-stride] for stride in range(1, _STRIDES + 1))
    scatter = np.array([np.ptp(each) for each in np.array_split(peaks, 4)])
    is_monotone = any((each > 0.0).all() or (each < 0.0).all() for each in rises)
    return is_monotone or bool((scatter[1:] < 0.9 * scatter[:-1]).all())


class Run:
    """This is a run from `start`, with amounts in logarithms.

    With a `sign` of -1, time runs backwards.
    """

    def __init__(self, problem: Problem, start: np.ndarray, sign: float) -> None:
        self._problem, self._sign = problem, sign
        if problem.delays:
            start = after_constant_past(problem.vector_field, start, problem.values)
        self._logarithmic = amounts_of(problem) & (start > 0.0)
        self._logarithmic[passages(problem.delays) if problem.delays else []] = False
        self._scale = np.where(self._logarithmic, start, np.abs(start) + np.abs(start).max() * 1e-2)
        self._scaling = Scaling(
            system=problem.system,
            kernel=problem.kernels.rates,
            logarithmic=self._logarithmic,
            scale=self._scale,
            sign=sign,
            x=problem.at(problem.initial, problem.value),
        )
        self._lowest = np.where(self._logarithmic, -np.inf, -_RUNAWAY)
        self._highest = np.where(self._logarithmic, _HIGHEST, _RUNAWAY)
        self._first = np.where(self._logarithmic, 0.0, start / self._scale)
        lags = problem.delays.lengths(problem.values) if problem.delays else []
        self._history = History(self._first, lags) if lags else None

    def _states(self, u: np.ndarray) -> np.ndarray:
        amounts = np.exp(np.minimum(np.maximum(u, -DEEPEST), DEEPEST))
        return self._scale * np.where(self._logarithmic, amounts, u)

    def _rates(self, time: float, u: np.ndarray) -> np.ndarray:
        scaled_rates(self._scaling, u, rates := np.empty(len(u)))
        return rates

    def _delayed_rates(self, time: float, u: np.ndarray) -> np.ndarray:
        system, kernels = self._problem.system, self._problem.kernels.delayed
        assert self._history is not None and kernels is not None
        system.parameters[system.varied] = self._problem.value
        past, rates = self._states(self._history.states(time, u)), np.zeros(len(kernels.roots))
        run_kernel(kernels.rates, past.ravel(), system.parameters, system.direction, rates)
        return rates[: len(u)] / np.where(self._logarithmic, past[0], self._scale)

    def _stiff_rows(self, time: float, start: np.ndarray) -> Iterator[list[float]]:
        """Yield the time and the coordinates after each step, for as long as they are bounded."""
        bounds = [*zip(self._lowest.tolist(), self._highest.tolist(), strict=True)]
        for solver in steps(
            self._delayed_rates if self._history else self._rates,
            start,
            FOREVER,
            "LSODA",
            rtol=tolerances.RECURRENCE,
            atol=tolerances.RECURRENCE,
            max_step=self._history.shortest if self._history else np.inf,
        ):
            if self._history:
                self._history.remember(solver)
            u = solver.y.tolist()
            is_bounded = all(low < x < high for x, (low, high) in zip(u, bounds, strict=True))
            if not (is_bounded and solver.status == "running"):
                return
            yield [time + solver.t, *u]

    def _stretches(self) -> Iterator[np.ndarray]:
        """Yield ever longer stretches of the run's rows, until it ends or has had its steps."""
        points, slopes = np.zeros((2, STAGES, len(self._first)))
        points[0], count = self._first, _FIRST_STEPS
        run = ExplicitRun(scaling=self._scaling, points=points, slopes=slopes, step=1.0)
        stiff = self._stiff_rows(0.0, self._first) if self._history else None
        while count <= _MOST_STEPS // 2:
            rows = np.empty((count, 1 + len(self._first)))
            filled = 0 if stiff else take_steps(run, rows, self._lowest, self._highest)
            if filled < count:
                stiff = stiff or self._stiff_rows(run.time, points[0])
                with quietly():
                    rest = [*islice(stiff, count - filled)]
                if filled + len(rest) < count:
                    return
                rows[filled:] = rest
            yield rows
            count *= 2

    def fate(self, accepts: Callable[[Samples], bool]) -> Fate:
        """Integrate until the run settles or repeats, and return its fate.

        Each guess at an orbit is offered to `accepts`, until it says that the run ends there.
        """
        widths, rows = [np.inf], np.empty(0)
        for rows in self._stretches():
            time, u = rows[:, 0], rows[:, 1:]
            is_dying = self._logarithmic & (u.max(axis=0) < -_DYING) & (u[-1] < u[0] - 1.0)
            widths.append(np.ptp(u[len(u) // 2 :, ~is_dying], axis=0).max(initial=0.0))
            if widths[-1] < tolerances.RUN_AT_REST:
                return Fate.SETTLED
            if np.diff(time).all() and any(map(accepts, self._guesses(time, u, is_dying))):
                return Fate.PERIODIC
        # A run that has ended before its longest stretch is gone for ever.
        if 2 * len(rows) <= _MOST_STEPS // 2:
            return Fate.SETTLED
        early, late = u[: len(u) // 4], u[-len(u) // 4 :]
        drifts = (early.max(axis=0) < late.min(axis=0)) | (late.max(axis=0) < early.min(axis=0))
        fades = widths[-1] < 0.9 * widths[-2] < 0.85 * widths[-3]
        if fades or (drifts & ~is_dying).any() or not np.diff(time).all():
            return Fate.TRANSIENT
        lively = np.where(is_dying, 0.0, np.ptp(u, axis=0)).argmax()
        return Fate.TRANSIENT if _is_steady_trend(time, u[:, lively]) else Fate.IRREGULAR

    def _guesses(self, time: np.ndarray, u: np.ndarray, is_dying: np.ndarray) -> Iterator[Samples]:
        """Yield guesses from the last peak of the liveliest state back to earlier peaks at that
        place.
        """
        from scipy.interpolate import CubicSpline, PPoly

        alive = np.flatnonzero(~is_dying)
        sizes = np.ptp(u[len(u) // 2 :], axis=0)
        course, lively = CubicSpline(time, u), alive[sizes[alive].argmax()]
        slope = PPoly.construct_fast(course.c[..., lively], time).derivative()
        turns = slope.roots(extrapolate=False)
        peaks = turns[slope(turns, 1) < 0.0][::-1][: _MOST_LOOPS + 1]
        units, best = np.maximum(sizes, 1e-2 * sizes[lively])[alive], _RETURN
        places = course(peaks)[:, alive]
        misses = (np.abs(places[1:] - places[:1]) / units).max(axis=1)
        for earlier, miss in zip(peaks[1:], misses, strict=True):
            if miss < best:
                best = 0.2 * miss
                times = np.array([earlier, *time[(time > earlier) & (time < peaks[0])], peaks[0]])
                count = min(LANES * (2 + len(times) // (2 * LANES)), _MOST_INTERVALS)
                nodes = np.interp(
                    np.linspace(0, len(times) - 1, count + 1), range(len(times)), times
                )
                yield self._samples(course, nodes if self._sign > 0 else nodes[::-1], is_dying)

    def _samples(
        self, course: Callable[[np.ndarray], np.ndarray], nodes: np.ndarray, is_dying: np.ndarray
    ) -> Samples:
        def states_at(time: np.ndarray) -> np.ndarray:
            return (self._states(course(nodes[0] + self._sign * time)) * ~is_dying).T

        return Samples.of(states_at, self._sign * (nodes - nodes[0]), self._problem.value)
