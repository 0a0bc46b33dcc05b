"""One trajectory, by SciPy's stiff-safe solvers on the compiled rates and Jacobian."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.diagnostics import Code
from continuation.errors import InputError, NumericsError
from continuation.model.model import Model, inner_model
from continuation.model.timing import Clock, Piece
from continuation.progress import stage
from continuation.solving.trajectories.rates import MOST_FOR_LSODA, RunRates, rates_of
from continuation.solving.trajectories.stepping import quietly, steps

MAX_STEPS = 2_000_000
# The pace is judged after each stretch of steps. A slow start may be a transient, so the last
# word on it comes only after several.
_STRETCH, _PATIENCE = 50_000, 250_000
# At the deepest absolute tolerance, LSODA cannot choose its own first step.
_FIRST_STEP = 1e-160
# A state is in a trough below the first multiple of its tolerance, and is back above the second.
_TROUGH, _RETURNED = 1e3, 1e10
# A run has stalled if it takes so many times the steps of a coarser one.
_STALLING = 4
_LARGEST, _RUNAWAY = 1e250, 1e6
_WITHIN_STEP = np.linspace(0.0, 1.0, 65)


@dataclass
class Course:
    """`states` has a row for each state. It is filled as far as `time`, where it is at `last`.

    After the states, the peaks have an entry for each of the `sums`.
    """

    states: np.ndarray
    peak: np.ndarray
    peak_time: np.ndarray
    last: np.ndarray
    sums: np.ndarray
    time: float = 0.0
    steps: int = 0
    out_of_steps: bool = False
    coarse: bool = False  # the finest tolerance could not be met
    filled: int = 0  # columns of `states`
    mark: float = 0.0  # the time at which the pace was last judged
    # The parameters' values from each of these columns on.
    values: dict[int, list[float]] = field(default_factory=dict)
    clock: Clock | None = None
    lost_at: float | None = None  # when one returned from a trough too deep for the tolerance

    def observed(self, states: np.ndarray) -> np.ndarray:
        return np.concatenate([states, self.sums @ states]) if len(self.sums) else states


class _Troughs:
    """This notices a return from below the tolerance `floor`, of the `infected` or else of any
    state.
    """

    def __init__(self, infected: list[int], floor: np.ndarray) -> None:
        self.floor, self._last = floor, np.zeros_like(floor)
        self._infected = infected
        self._was_seen, self._is_lost = np.zeros((2, len(floor)), bool)

    def after_events(self, state: np.ndarray) -> None:
        if (state != self._last)[self._infected or slice(None)].any():
            self._is_lost[:] = False

    def has_returned(self, state: np.ndarray) -> bool:
        self._last, sizes = state, np.abs(state) / self.floor
        is_clear = sizes > _RETURNED
        if is_clear.all() and not self._is_lost.any():
            self._was_seen[:] = True
            return False
        if self._infected:
            sizes[:] = sizes[self._infected].max()
            is_clear = sizes > _RETURNED
        self._was_seen |= is_clear
        self._is_lost |= self._was_seen & (sizes < _TROUGH)
        return bool((self._is_lost & is_clear).any())


def integrate(
    model: Model, times: np.ndarray, is_over: Callable[[Course], bool] = lambda course: False
) -> Course:
    """Integrate from the initial values at time 0, until the last of `times` or until `is_over`."""
    stage("Integrating")
    field, start = rates_of(model), np.array(list(model.initial.values()))
    undefined = np.flatnonzero(~np.isfinite(field.rates(0.0, start)))
    if len(undefined):
        raise InputError(
            f"equation {model.states[undefined[0]]}: it is undefined at the initial state (for "
            "example, a division by a population of 0)",
            advice=(f"give values with {option('initial', 'X=V')}"),
            code=Code.NO_POPULATION,
        )
    courses = [_finest(model, times, is_over)]
    for method in ("LSODA", "BDF"):
        course = courses[-1]
        if course.time == times[-1] or is_over(course) or _has_run_away(course, start):
            break
        if course.out_of_steps and course.coarse:
            break
        courses.append(_attempt(model, times, method, tolerances.TIME_COURSE_COARSE, is_over))
    if courses[-1].time == times[-1] or is_over(courses[-1]):
        return courses[-1]
    raise NumericsError(
        _failure(model, field, max(courses, key=lambda each: each.time), start),
        code=Code.INTEGRATION_FAILED,
    )


def _finest(model: Model, times: np.ndarray, is_over: Callable[[Course], bool]) -> Course:
    """Run at the finest absolute tolerance that the model allows.

    A state that is rounding noise stalls a fine run, which then gives way to a quick one.
    """

    def within(share: float, most: int) -> Course:
        return _attempt(model, times, "LSODA", share, lambda c: c.steps > most or is_over(c))

    @cache
    def quick() -> Course | None:
        course = within(tolerances.TIME_COURSE_COARSE, _STRETCH // _STALLING)
        is_whole = course.time == times[-1] or is_over(course)
        return course if is_whole and course.lost_at is None else None

    def has_stalled(course: Course) -> bool:
        return course.steps >= _STRETCH and quick() is not None

    first = _attempt(
        model, times, "LSODA", tolerances.TIME_COURSE_FINE, lambda c: is_over(c) or has_stalled(c)
    )
    if has_stalled(first):
        return quick() or first
    if first.lost_at is None:
        return first
    deeper = within(tolerances.TIME_COURSE_DEEPEST, _STALLING * first.steps + _STRETCH // 2)
    return deeper if deeper.time >= first.time or is_over(deeper) else first


def _attempt(
    model: Model, times: np.ndarray, method: str, share: float, is_over: Callable[[Course], bool]
) -> Course:
    field, start = rates_of(model), np.array(list(model.initial.values()))
    sizes = np.abs(start)
    sizes[sizes == 0.0] = min(sizes[sizes > 0.0], default=1.0)
    states = np.repeat(start[:, None], len(times), axis=1)
    places = {name: k for k, name in enumerate(model.states)}
    families = inner_model(model).state_families
    sums = np.zeros((len(families), len(start)))
    for row, members in zip(sums, families.values(), strict=True):
        row[[places[name] for name in members]] = 1.0
    peak = np.append(start, sums @ start)
    course = Course(
        states,
        peak,
        np.zeros_like(peak),
        start.copy(),
        sums,
        coarse=share == tolerances.TIME_COURSE_COARSE,
    )
    # Any state's return is worth a deeper run, but only that of infection is worth a warning.
    watched = (
        [] if share == tolerances.TIME_COURSE_FINE else [places[name] for name in model.infected]
    )
    troughs = _Troughs(watched, np.maximum(share * sizes, tolerances.TINY))
    with quietly():
        pieces = field.pieces(_pieces(model, course, times[-1]))
        for field.piece in pieces:
            field.values[:] = next(reversed(course.values.values()))
            if not _advance(course, field, times, method, troughs, is_over):
                break
    return course


def _pieces(model: Model, course: Course, end: float) -> Iterator[Piece]:
    """Yield the stretches of time in which the equations are smooth.

    Events act on the course between them. An output at an event's time is from after it.
    """
    values = list(model.parameters.values())
    timing = inner_model(model).timing
    if timing is None:
        course.values[0] = values
        yield Piece(0.0, end, 0.0, end)
        return
    course.clock = clock = Clock(timing, values, course.last)
    for piece in clock.pieces(end):
        course.values[course.filled] = clock.values.copy()
        yield piece
    course.values[course.states.shape[1] - 1] = clock.values
    course.states[:, -1] = course.last
    _raise(course, course.observed(course.last), end)


def _advance(
    course: Course,
    field: RunRates,
    times: np.ndarray,
    method: str,
    troughs: _Troughs,
    is_over: Callable[[Course], bool],
) -> bool:
    """Integrate through the field's piece of time, and return whether its end is reached."""

    start, end = field.piece.start, field.piece.end
    if times[course.filled] == start:
        course.states[:, course.filled], course.filled = course.last, course.filled + 1
    _raise(course, course.observed(course.last), start)
    troughs.after_events(course.last)
    # The solver's time starts at 0, so that a first step can be shorter than a rounding of t.
    run = steps(
        lambda since, state: field.rates(start + since, state),
        course.last.copy(),
        end - start,
        "BDF" if len(course.last) > MOST_FOR_LSODA else method,
        jac=lambda since, state: field.jacobian(start + since, state),
        rtol=tolerances.TIME_COURSE,
        atol=troughs.floor,
        max_step=field.longest_step,
        first_step=min(_FIRST_STEP, end - start) if troughs.floor.min() < _FIRST_STEP else None,
    )
    rising = course.observed(field.rates(start, course.last)) > 0.0
    # An output at the end of a piece belongs to the next, if there is one.
    stop = len(times) if end == times[-1] else int(times.searchsorted(end))
    while not (course.out_of_steps or is_over(course)) and (solver := next(run, None)):
        if not (solver.t > solver.t_old and np.abs(solver.y).max() < _LARGEST):
            break
        field.remember(solver)
        now = end if solver.status == "finished" else min(start + solver.t, np.nextafter(end, 0))
        if course.filled < stop and now >= times[course.filled]:
            rows = slice(course.filled, min(int(times.searchsorted(now, "right")), stop))
            course.states[:, rows] = solver.dense_output()(times[rows] - start)
            course.filled = rows.stop
        was_rising, rising = rising, course.observed(field.rates(now, solver.y)) > 0.0
        _raise_peaks(course, solver, start, bool((was_rising > rising).any()))
        course.time, course.last[:], course.steps = float(now), solver.y, course.steps + 1
        if course.lost_at is None and troughs.has_returned(solver.y):
            course.lost_at = course.time
        if course.steps % _STRETCH == 0:
            course.out_of_steps = _is_too_slow(course, times[-1])
            course.mark = course.time
    return bool(course.time == end) and not is_over(course)


def _is_too_slow(course: Course, end: float) -> bool:
    """Return whether the steps would run out, if each stretch advanced as far as the last."""
    advance = course.time - course.mark
    if course.coarse and course.steps < _PATIENCE:
        return advance < tolerances.STALLED_RUN * course.time
    return advance * (MAX_STEPS - course.steps) / _STRETCH < end - course.time


def _raise_peaks(course: Course, solver: Any, start: float, turned: bool) -> None:
    """Raise each peak to the highest value within the last step.

    Peaks come from the solver's own steps, so that coarse output times cannot miss one.
    """
    values, when = course.observed(solver.y), solver.t
    if turned:
        inside = solver.t_old + _WITHIN_STEP * (solver.t - solver.t_old)
        dense = course.observed(solver.dense_output()(inside))
        values, when = dense.max(axis=1), inside[dense.argmax(axis=1)]
    _raise(course, values, start + when)


def _raise(course: Course, values: np.ndarray, when: Any) -> None:
    np.copyto(course.peak_time, when, where=values > course.peak)
    np.maximum(course.peak, values, out=course.peak)


def _has_run_away(course: Course, start: np.ndarray) -> bool:
    limit = _RUNAWAY * (np.abs(start).max() or 1.0)
    return not course.out_of_steps and bool(np.abs(course.last).max() > limit)


def lost_text(time: float) -> str:
    return (
        f"Near t = {time:.6g} infection returns from a level too small to compute, so what follows "
        "may be wrong. A small rate of imported cases keeps it in range"
    )


def _failure(model: Model, field: RunRates, course: Course, start: np.ndarray) -> str:
    when = f"t = {course.time:.6g}"
    if course.lost_at is not None and model.infected:
        return f"the integration cannot pass {when}. {lost_text(course.lost_at)}"
    if course.out_of_steps and course.time > 0.1 * course.steps * field.longest_step:
        return (
            f"the integration reached only {when} in {course.steps:,} steps, as no step can be "
            "longer than the shortest lag. Choose an earlier end, or set that lag to 0"
        )
    if course.out_of_steps:
        return (
            f"the integration reached only {when} in {course.steps:,} steps: the solution "
            "oscillates too fast for so long a run, or chatters at a jump. Choose an earlier end"
        )
    if _has_run_away(course, start):
        k = int(np.abs(course.last).argmax())
        return (
            f"the solution blows up near {when}, where {model.states[k]} = {course.last[k]:.3g}. "
            "Check the signs in its equation, or end the run before then"
        )
    with np.errstate(all="ignore"):
        k = int(np.nan_to_num(np.abs(field.rates(course.time, course.last) / course.last)).argmax())
    return (
        f"the integration cannot pass {when}, where {model.states[k]} = {course.last[k]:.3g}: the "
        "equations blow up or become undefined there (a division by zero, or the root or "
        "logarithm of a negative number). Check them, or end the run before then"
    )
