"""Evidence that travel ties all patches so tightly that they rise and fall together.

The infected states' Jacobian is that of diffusion on a graph, plus a local rate in each patch.
Where diffusion's slowest mode decays faster than any local rate can act, no patch can rest at a
level of its own. The rates are known only along the traced branch, so this is evidence and no
proof.
"""

import numpy as np

from continuation import tolerances
from continuation.solving.problem import Problem

# Two patches' rates may differ by twice the largest.
_MARGIN = 2.0
_SAMPLES, _MOST_DENSE = 12, 200


def move_together(problem: Problem, branch: np.ndarray) -> bool:
    """`branch` has the points of the only endemic branch."""
    linearisation, count = problem.linearisation, len(problem.infected)
    rows, columns = linearisation.places()
    place = np.full(max(rows.max(), columns.max()) + 1, -1)
    place[problem.infected] = np.arange(count)
    (entries,) = np.nonzero((place[rows] >= 0) & (place[columns] >= 0))
    rows, columns = place[rows[entries]], place[columns[entries]]
    samples = branch[np.linspace(0, len(branch) - 1, _SAMPLES).astype(int)]
    values = np.array([linearisation.evaluate(x).entries[entries] for x in samples])
    # A tie is as strong as the geometric mean of its two ways, whatever the patches' sizes.
    keys, wanted = rows * count + columns, columns * count + rows
    order = np.argsort(keys)
    back = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    gains = np.maximum(values, 0.0) * ((keys[back] == wanted) & (rows != columns))
    ties = np.sqrt(gains * gains[:, back])
    local = (np.bincount(rows, each, count) for each in ties + values * (rows == columns))
    fastest = _MARGIN * max(abs(each).max() for each in local)
    if not 0.0 < fastest < np.inf or not np.isfinite(ties).all():
        return False
    return _slowest_mode(rows, columns, ties.min(axis=0), count, fastest) > fastest


def _slowest_mode(
    rows: np.ndarray, columns: np.ndarray, ties: np.ndarray, count: int, scale: float
) -> float:
    """Return the second eigenvalue of the graph's Laplacian, which is sought near `scale`."""
    degrees = np.bincount(rows, ties, count)
    if count <= _MOST_DENSE:
        laplacian = np.diag(degrees)
        laplacian[rows, columns] -= ties
        return float(np.linalg.eigvalsh(laplacian)[1])
    from scipy import sparse
    from scipy.sparse.linalg import ArpackError, eigsh

    matrix = sparse.diags_array(degrees) - sparse.csc_array((ties, (rows, columns)), (count, count))
    start = np.random.default_rng(0).random(count)
    try:
        return float(
            eigsh(matrix.tocsc(), 2, sigma=-scale, v0=start, tol=tolerances.TIE_STRENGTH)[0].max()
        )
    except ArpackError:
        return 0.0
