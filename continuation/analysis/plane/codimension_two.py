"""Points of codimension two, as zeros of normal-form coefficients along each kind of curve."""

from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.analysis.plane.roots import Monitor, above_noise, roots_along
from continuation.analysis.plane.starts import Starts
from continuation.analysis.plane.tracer import Path
from continuation.solving.branches.hopf import first_lyapunov
from continuation.solving.branches.invasion import NoInvasion, invasion_at
from continuation.solving.linearisation.local import LocalSystem

CUSP, BOGDANOV_TAKENS, BAUTIN, DIRECTION_CHANGE = (
    "cusps",
    "bogdanov_takens",
    "bautin",
    "direction_changes",
)
_BESIDE = np.array([-1e-3, 1e-3])


@dataclass(frozen=True)
class Codim2Point:
    """This is a point of codimension two: the unknowns `y` at the fractional row `position` of
    `path`.
    """

    kind: str
    path: Path
    position: float
    y: np.ndarray
    turn: tuple[str, str] | None = None  # a parameter, and what the direction becomes as it rises

    @property
    def point(self) -> np.ndarray:
        return self.path.tracer.plane_point(self.y)


def codim2_points_on(path: Path, starts: Starts) -> list[Codim2Point]:
    tracer, found = path.tracer, []
    monitors: dict[str, Monitor] = {}
    if tracer.kind == "fold":
        monitors = _fold_monitors(path)
    elif tracer.kind == "threshold":
        monitors = {DIRECTION_CHANGE: _direction_monitor(path, starts.invaders[tracer][0])}
    elif tracer.kind == "hopf":
        monitors = {BAUTIN: _lyapunov_monitor(path, starts.frequencies[tracer])}
        ends = [row for row in (0, len(path.points) - 1) if path.points[row, -3] == 0.0]
        found = [Codim2Point(BOGDANOV_TAKENS, path, row, path.points[row]) for row in ends]
    for kind, monitor in monitors.items():
        for position, y in roots_along(path, monitor):
            turn = _turn(path, position, monitor) if kind == DIRECTION_CHANGE else None
            found.append(Codim2Point(kind, path, position, y, turn))
    return found


def _turn(path: Path, position: float, a: Monitor) -> tuple[str, str] | None:
    """Return a parameter, and what the direction becomes as that rises.

    It is the one that is not the transmission, if that moves along the curve.
    """
    frame, places = path.tracer.frame, np.clip(position + _BESIDE, 0, len(path.points) - 1)
    before, after = (path.at(each) for each in places)
    if before is None or after is None:
        return None
    moves, rise = (after - before)[-2:], a(after, int(position)) - a(before, int(position))
    order = sorted((1, 0), key=lambda k: frame.names[k] == frame.model.r0_parameter)
    k = next(
        (k for k in order if abs(moves[k]) > tolerances.PLANE_ROUNDING * abs(after[k - 2])), None
    )
    if k is None or not abs(rise) > 0.0:
        return None
    return frame.names[k], "backward" if rise * moves[k] > 0.0 else "forward"


def _local(path: Path, y: np.ndarray) -> LocalSystem | None:
    """Return the system near a point of a curve; None at a junction, where states have vanished."""
    frame, point = path.tracer.frame, path.tracer.plane_point(y)
    if frame.problem.epidemic and not y[: len(path.tracer.free)].all():
        return None
    return frame.problem.local(frame.move_to(point))


def _fold_monitors(path: Path) -> dict[str, Monitor]:
    """Return the test functions along a fold curve (Kuznetsov 2004).

    With null vectors v and w, w.v is zero at a Bogdanov-Takens point, and w.f''(v, v) at a cusp.
    """
    n = len(path.tracer.free)
    lefts: dict[int, np.ndarray] = {}
    cache: dict[bytes, tuple[float, float]] = {}

    def both(y: np.ndarray, row: int) -> tuple[float, float]:
        local = _local(path, y)
        if local is None:
            return np.nan, np.nan
        left, right = local.null_vectors()[0], y[n : 2 * n]
        before = lefts.get(row, lefts.get(row - 1))
        if before is not None and left @ before < 0:
            left = -left
        lefts.setdefault(row, left)
        terms = local.form_sizes(right)
        quadratic = left @ local.form(right, right)
        ahead = local.slope(right, 0.0)
        return above_noise(
            left @ ahead, np.abs(left) @ (np.abs(right) + np.abs(ahead)) / 2
        ), above_noise(quadratic, np.abs(left) @ terms)

    def values(y: np.ndarray, row: int) -> tuple[float, float]:
        key = y.tobytes()
        if key not in cache:
            cache[key] = both(y, row)
        return cache[key]

    return {
        BOGDANOV_TAKENS: lambda y, row: values(y, row)[0],
        CUSP: lambda y, row: values(y, row)[1],
    }


def _lyapunov_monitor(path: Path, reference: float) -> Monitor:
    def monitor(y: np.ndarray, row: int) -> float:
        local = _local(path, y)
        if local is None or y[-3] <= 0.0:
            return np.nan
        try:
            value, size = first_lyapunov(local, reference * np.sqrt(y[-3]))
        except np.linalg.LinAlgError:
            return np.nan
        return above_noise(value, size)

    return monitor


def _direction_monitor(path: Path, invader: int) -> Monitor:
    frame = path.tracer.frame
    tangent = np.eye(frame.problem.size + 1)[-1]

    def monitor(y: np.ndarray, row: int) -> float:
        x = frame.move_to(path.tracer.plane_point(y))
        manifold = invasion_at(frame.problem, x, tangent, invader)
        if isinstance(manifold, NoInvasion):
            return np.nan
        if (manifold.right[x == 0.0] < 0.0).any():
            return np.nan  # It feeds a strain that already grows, so no branch leaves here.
        return above_noise(manifold.a, manifold.a_error / tolerances.CANCELLATION)

    return monitor
