"""Simple branch points: Moore's (1980) defining equations, and the second branch's direction."""

from dataclasses import dataclass

import numpy as np

from continuation.solving.local import Local, newton

# A branch that leaves with a smaller slope in the parameter is the bent one of a pitchfork.
_UPRIGHT = 1e-7


@dataclass(frozen=True)
class Crossing:
    x: np.ndarray
    other_tangent: np.ndarray  # in local scale
    kind: str
    error: float


def refine_crossing(local: Local, tangent: np.ndarray) -> Crossing | None:
    """From the origin of `local`, on a branch with this tangent. None unless it is simple."""
    n = local.size
    weights = 1.0 / local.row_sizes(local.restrict(tangent))
    row_weights = np.where(local.total_rows, 0.0, weights)

    def hessian(left: np.ndarray, basis: np.ndarray) -> np.ndarray:
        return np.array([[left * row_weights @ local.form(a, b) for a in basis] for b in basis])

    def system(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        local.move_to(z[: n + 1])
        left, slack, slopes = z[n + 1 : -1], z[-1], local.matrix * weights[:, None]
        residual = [local.residual * weights + slack * left, left @ slopes, [left @ left - 1.0]]
        rows = [
            [slopes, slack * np.eye(n), left[:, None]],
            [hessian(left, np.eye(n + 1)), slopes.T, np.zeros((n + 1, 1))],
            [np.zeros((1, n + 1)), 2 * left[None], np.zeros((1, 1))],
        ]
        return np.concatenate(residual), np.block(rows)

    left = np.linalg.svd(local.matrix * weights[:, None])[0][:, -1]
    solution = newton(system, np.concatenate([np.zeros(n + 1), left, [0.0]]), n + 1)
    if solution is None:
        return None
    root, error = solution
    local.move_to(root[: n + 1])
    # The two branches are the directions in the null space along which this form vanishes.
    null_space = np.linalg.svd(local.matrix * weights[:, None])[2][-2:]
    curvatures, axes = np.linalg.eigh(hessian(root[n + 1 : -1], null_space))
    if not curvatures[0] < 0.0 < curvatures[1]:
        return None
    mix = np.sqrt(np.abs(curvatures[::-1]))
    branches = np.array([mix, mix * [1, -1]]) @ axes.T @ null_space / np.linalg.norm(mix)
    other = branches[np.argmin(np.abs(branches @ local.restrict(tangent)))]
    kind = "pitchfork" if np.abs(branches[:, -1]).min() < _UPRIGHT else "transcritical"
    return Crossing(local.x, local.expand(other / local.scale), kind, error)
