"""Hopf points: the defining equations, and the first Lyapunov coefficient (Kuznetsov 2004)."""

from dataclasses import dataclass

import numpy as np

from continuation import tolerances
from continuation.solving.eigenvalues import spectrum_at
from continuation.solving.linearisation.local import LocalSystem
from continuation.solving.problem import Problem


@dataclass(frozen=True)
class Oscillation:
    x: np.ndarray
    frequency: float
    lyapunov: float
    criticality: str
    error: float


def frequency_at(problem: Problem, x: np.ndarray, tangent: np.ndarray) -> float | None:
    """Return the `critical_frequency` at a point of a branch."""
    if (point := problem.correct(x, tangent)) is None:
        # A count of roots can fail with a pair exactly on the axis.
        return critical_frequency(spectrum_at(problem, x))
    return critical_frequency(point.eigenvalues)


def critical_frequency(eigenvalues: np.ndarray) -> float | None:
    """Return the frequency of the pair on the imaginary axis; None if real eigenvalues cross it."""
    pairs = eigenvalues[np.abs(eigenvalues.real) < tolerances.ON_IMAGINARY_AXIS * eigenvalues.imag]
    return (
        float(min(pairs, key=lambda pair: abs(pair.real / pair.imag)).imag) if len(pairs) else None
    )


def refine_hopf(local: LocalSystem, frequency: float, error: float) -> Oscillation:
    """Refine the Hopf point at the origin of `local`, and find its criticality."""
    local, frequency, error = local.hopf_point(frequency, error)
    lyapunov, size = first_lyapunov(local, frequency)
    criticality = "subcritical" if lyapunov > 0 else "supercritical"
    if not abs(lyapunov) > tolerances.LYAPUNOV * size:
        criticality = "degenerate"
    return Oscillation(local.x, float(frequency), lyapunov, criticality, error)


def first_lyapunov(local: LocalSystem, frequency: float) -> tuple[float, float]:
    """Return the first Lyapunov coefficient, with |q| = 1 in the model's units, and its terms'
    size.
    """
    q, p = local.eigenvectors(frequency)
    up, down = (q, 1j * frequency), (q.conj(), -1j * frequency)
    steady = local.forcing(up, down).real
    steady[local.total_rows] = 0.0
    shift = local.solve(-steady), 0.0
    harmonic = local.solve(-local.forcing(up, up), 2j * frequency), 2j * frequency
    terms = np.array(
        [local.forcing(up, up, down), 2 * local.forcing(up, shift), local.forcing(down, harmonic)]
    )
    weight = 2 * frequency * np.linalg.norm(q * local.scale[:-1]) ** 2
    return float((terms @ p).sum().real / weight), float((np.abs(terms) @ np.abs(p)).sum() / weight)
