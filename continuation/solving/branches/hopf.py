"""Hopf points: the defining equations, and the first Lyapunov coefficient (Kuznetsov 2004)."""

from dataclasses import dataclass

import numpy as np

from continuation.solving import seeds
from continuation.solving.eigenvalues import block_eigenvalues
from continuation.solving.local import LargeLocal, Local, newton
from continuation.solving.problem import Problem

_ON_AXIS = 1e-3
_LYAPUNOV_PRECISION = 1e-9


@dataclass(frozen=True)
class Oscillation:
    x: np.ndarray
    frequency: float
    lyapunov: float
    criticality: str
    error: float


def start_frequency(problem: Problem) -> float | None:
    """After `seeds.prepare`: as `critical_frequency`."""
    solver = problem.solver
    if not solver.sparse:
        return critical_frequency(seeds.start_eigenvalues(problem))
    if solver.spectrum.damping < _ON_AXIS:
        return solver.spectrum.frequency
    # The count can pass a slow pair without a close look at it.
    free = np.flatnonzero(solver.face.free[:-1])
    return critical_frequency(block_eigenvalues(problem, solver.start.x, free))


def critical_frequency(eigenvalues: np.ndarray) -> float | None:
    """Of the pair on the imaginary axis; None if the eigenvalues that are crossing it are real."""
    pairs = eigenvalues[np.abs(eigenvalues.real) < _ON_AXIS * eigenvalues.imag]
    return (
        float(min(pairs, key=lambda pair: abs(pair.real / pair.imag)).imag) if len(pairs) else None
    )


def eigenvectors(local: Local, frequency: float) -> tuple[np.ndarray, np.ndarray]:
    """q and p for the eigenvalue i*frequency, with |q| = 1 and p @ q = 1."""
    p, q = local.singular_vectors(1j * frequency)
    return q, p / (p @ q)


def refine_hopf(local: Local, frequency: float, error: float) -> Oscillation:
    """From the origin of `local`. The engine locates a large model's as well as this would."""
    if isinstance(local, LargeLocal):
        frequency = local.eigenvalue_near(1j * frequency).imag
    else:
        frequency, error = _solve_for_hopf(local, frequency, error)
    lyapunov, size = first_lyapunov(local, frequency)
    criticality = "subcritical" if lyapunov > 0 else "supercritical"
    if not abs(lyapunov) > _LYAPUNOV_PRECISION * size:
        criticality = "degenerate"
    return Oscillation(local.x, float(frequency), lyapunov, criticality, error)


def _solve_for_hopf(local: Local, frequency: float, error: float) -> tuple[float, float]:
    """Move `local` to where f = 0 and J q = i w q. Return w, and the error."""
    q0 = eigenvectors(local, frequency)[0]
    n = local.size

    def system(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        local.move_to(z[: n + 1])
        q, w = z[n + 2 : 2 * n + 2] + 1j * z[2 * n + 2 :], z[n + 1] * frequency
        shifted = np.vstack([local.jacobian - 1j * w * np.eye(n), q0.conj()])
        others = np.zeros((n + 1, n + 2), complex)
        others[:n] = np.column_stack([local.form_matrix(q), -1j * frequency * q])
        rows = np.hstack([others, shifted, 1j * shifted])
        misfit = shifted @ q - np.eye(n + 1)[-1]
        top = np.hstack([local.matrix, np.zeros((n, 2 * n + 1))])
        residual = np.concatenate([local.residual, misfit.real, misfit.imag])
        return residual, np.vstack([top, rows.real, rows.imag])

    guess = np.concatenate([np.zeros(n + 1), [1.0], q0.real, q0.imag])
    root, error = newton(system, guess, n + 1) or (guess, max(error, 1e-6))
    local.move_to(root[: n + 1])
    return frequency * root[n + 1], error


def first_lyapunov(local: Local, frequency: float) -> tuple[float, float]:
    """The coefficient, with |q| = 1 in the model's own units; and the size of its terms."""
    q, p = eigenvectors(local, frequency)
    steady = local.form(q, q.conj()).real
    steady[local.total_rows] = 0.0
    shift, harmonic = local.solve(-steady), local.solve(-local.form(q, q), 2j * frequency)
    terms = np.array(
        [local.form(q, q, q.conj()), 2 * local.form(q, shift), local.form(q.conj(), harmonic)]
    )
    weight = 2 * frequency * np.linalg.norm(q * local.scale[:-1]) ** 2
    return float((terms @ p).sum().real / weight), float((np.abs(terms) @ np.abs(p)).sum() / weight)
