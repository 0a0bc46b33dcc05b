"""The eigenvalues of a large model: all of them, or past a size those that matter most."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from continuation import tolerances
from continuation.engine.records import Solver
from continuation.equations.defining_systems import phase_reference
from continuation.solving.linearisation.points import Evaluation, FreeStates
from continuation.solving.linearisation.sparse.jacobian import Block

MOST_FOR_ALL = 600
_WANTED, _RESTARTS = 8, 30
# Just right of zero, as a share of the slowest state's rate, so that a fold is not singular.
_BESIDE_ZERO = 1e-6


def eigenvalues(
    solver: Solver,
    at: Evaluation,
    free: FreeStates,
    states: np.ndarray,
    frequencies: Iterable[float],
) -> np.ndarray:
    """Return the eigenvalues of some states' block, without the zero of each total.

    Of a very large block, return only those near zero, and near i times each of `frequencies`.
    """
    scale = np.hypot(at.x, solver.limits.floor)[states]
    scale[scale == 0.0] = 1.0
    block, pivots = Block(solver.system, at.entries, states, scale), free.states[free.is_pivot]
    is_pivot = np.isin(states, pivots)
    if len(states) <= MOST_FOR_ALL:
        values = np.linalg.eigvals(block.dense())
        return np.asarray(values[np.argsort(np.abs(values))][np.count_nonzero(is_pivot) :])
    totals, rates = (
        free.totals[np.isin(pivots, states)][:, states] * scale,
        at.own_magnitudes[states],
    )
    shifts = [
        _BESIDE_ZERO * rates[rates > 0.0].min(initial=1.0),
        *(1j * float(w) for w in frequencies),
    ]
    found = np.concatenate([_near(block, (is_pivot, totals), shift) for shift in shifts])
    return _with_conjugates(found)


def _near(block: Block, totals: tuple[np.ndarray, np.ndarray], shift: complex) -> np.ndarray:
    """Return the eigenvalues near `shift`, by ARPACK's shift and inversion.

    In a dense cluster, only some converge.
    """
    solve, size = block.solver(shift, totals), block.size
    inverse = LinearOperator((size, size), lambda v: solve(v * ~totals[0]), dtype=type(shift))
    start = (1.5 + phase_reference(size)).astype(type(shift))
    try:
        values = eigs(
            inverse,
            _WANTED,
            v0=start,
            maxiter=_RESTARTS,
            tol=tolerances.ARPACK,
            return_eigenvectors=False,
        )
    except ArpackNoConvergence as partial:
        values = partial.eigenvalues
    except ArpackError:
        values = np.zeros(0)
    return np.asarray(shift + 1.0 / values, complex)


def _with_conjugates(values: np.ndarray) -> np.ndarray:
    upper: list[complex] = []
    for value in values.real + 1j * np.abs(values.imag):
        value = value if value.imag > tolerances.ARPACK * abs(value) else value.real + 0j
        if not np.isclose(value, upper, rtol=tolerances.SAME_EIGENVALUE, atol=0.0).any():
            upper.append(value)
    return np.array([*upper, *(value.conjugate() for value in upper if value.imag)], complex)
