"""One-parameter diagrams across the plane, whose special points start its curves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from continuation import tolerances
from continuation.analysis.diagram import Request, diagram_in
from continuation.analysis.plane.frame import NEARLY_ZERO, Frame
from continuation.analysis.plane.starts import Starts
from continuation.diagnostics import Code, Level, of_level
from continuation.errors import EpifoldError, InputError
from continuation.results.diagram import Diagram
from continuation.solving.r0 import threshold_only
from continuation.solving.window import Window

# Both edges, so that no curve which touches the frame is missed; the rest avoid round values.
SHARES = np.array([0.0, 0.031, 0.127, 0.262, 0.389, 0.513, 0.641, 0.767, 0.887, 1.0])
_FLOOR = 1e-2
_BOUNDARY_SHARES = np.linspace(0.0, 1.0, 13)


def slice_values(frame: Frame, k: int, shares: np.ndarray = SHARES) -> np.ndarray:
    axis, window = frame.axes[k], frame.windows[k]
    if axis.is_r0:
        return window.low * (window.high / window.low) ** np.sqrt(np.sqrt(shares))
    return np.clip(axis.value(shares), window.low, window.high)


def cover_r0_axis(frame: Frame) -> None:
    """Make the transmission's window hold the R0 range at each value of the other parameter."""
    k = frame.r0_axis
    assert k is not None
    axis, ends, refusal = frame.axes[k], [], None
    for other in slice_values(frame, 1 - k):
        try:
            window = frame.transmission_window(other, axis.start, axis.high)
            # With a second route, R0 stays positive as this one's rate goes to zero.
            ends += [window.low or NEARLY_ZERO * window.high, window.high]
        except InputError as error:
            refusal = error
    if refusal is not None and not ends:
        raise refusal
    # The margin is for extremes between the slices.
    frame.windows[k] = Window(min(ends) / 2, 2 * max(ends))


def take_slice(frame: Frame, starts: Starts, held: int, value: float) -> None:
    """Follow every curve that crosses the line on which axis `held` has this value."""
    window, name = frame.windows[1 - held], frame.names[1 - held]
    where = f"At {frame.names[held]} = {value:.6g}"
    try:
        model = frame.model.with_parameters(**{frame.names[held]: value})
        request = Request(model, name, (window.low, window.high), cycles=frame.cycles)
        result = diagram_in(frame.problem.domain, request)
    except EpifoldError as error:
        # Only an epidemic model is sure to have an equilibrium.
        if frame.problem.epidemic:
            frame.problem.warn(Code.CURVE_MISSING, f"{where}, no diagram could be drawn: {error}.")
        return
    if not (frame.problem.epidemic or starts.paths):
        _set_state_floors(frame, result)
    for each in of_level(result.diagnostics, Level.WARNING):
        frame.problem.report(replace(each, message=f"{where}: {each.message}"))
    for special in (*result.branch_points, *result.folds, *result.hopfs):
        values = np.array([value, special.parameter] if held == 0 else [special.parameter, value])
        starts.follow(special, values, held)
    starts.orbits.follow_all(result, held, value)
    for branch in result.branches if frame.problem.epidemic else ():
        for end, reason in ((0, branch.start_reason), (-1, branch.stop_reason)):
            if reason == "extinct":
                values = np.roll([value, branch.parameter[end]], held)
                states = [column[end] for column in branch.states.values()]
                starts.follow_extinction(np.array([*states, *values]), held)


def _set_state_floors(frame: Frame, result: Diagram) -> None:
    """Take the states' floors from whole branches, since at a special point a state may be zero."""
    for k, (name, initial) in enumerate(frame.model.initial.items()):
        sizes = [np.median(np.abs(branch[name])) for branch in result.branches]
        typical = max(abs(initial), *sizes, 0.0)
        frame.problem.limits.floor[k] = _FLOOR * (
            typical if typical > tolerances.NIL_STATE else 1.0
        )


def find_direction_boundary(frame: Frame, starts: Starts) -> None:
    """Follow the curves on which a is zero, with the transmission set so that R0 = 1."""
    for held in (0, 1):
        for value in slice_values(frame, held, SHARES[::3]):
            for values, is_jump in _sign_changes_of_a(frame, held, value):
                threshold = threshold_only(frame.model_at(values)).threshold
                assert threshold is not None
                there = frame.model_at(values).with_parameters(
                    **{str(frame.model.r0_parameter): threshold}
                )
                point = np.array([*(threshold_only(there).disease_free or {}).values(), *values])
                follow = starts.follow_tie if is_jump else starts.follow_direction_boundary
                follow(point, threshold, held)


def _sign_changes_of_a(frame: Frame, held: int, value: float) -> Iterator[tuple[np.ndarray, bool]]:
    """Yield each place where a changes sign along a slice, and whether it jumps there.

    It jumps where another strain becomes the first to invade.
    """

    def values_at(other: float) -> np.ndarray:
        return np.array([value, other] if held == 0 else [other, value])

    def a(other: float) -> float:
        try:
            found = threshold_only(frame.model_at(values_at(other))).a
        except EpifoldError:
            return np.nan
        return np.nan if found is None else found

    samples = [(other, a(other)) for other in slice_values(frame, 1 - held, _BOUNDARY_SHARES)]
    for (low, before), (high, after) in pairwise(samples):
        if before * after < 0:
            root = brentq(
                lambda other: np.nan_to_num(a(other)),
                low,
                high,
                xtol=tolerances.TINY,
                rtol=tolerances.SLICE_ROOT,
            )
            is_zero = abs(there := a(root)) < tolerances.TEST_FUNCTION_ROOT * (
                min if frame.strains else max
            )(abs(before), abs(after))
            if is_zero or (frame.strains and not np.isnan(there)):
                yield values_at(root), not is_zero
