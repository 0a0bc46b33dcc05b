"""For a large system: show that the last full spectrum still has the right count.

By the argument principle, two polynomials have equally many roots in the right half-plane if their
ratio stays near 1 along the imaginary axis. Sampling the ratio of the present characteristic
polynomial to the last spectrum's takes O(n^2) for each frequency, against LAPACK's O(n^3).
"""

import math

from continuation.compiler.elementary import exp, log
from continuation.compiler.jit import kernel
from continuation.compiler.lanes import LANES, Lanes, bits, in_all_lanes, numbers, where
from continuation.engine.records import Spectrum

# The most that the ratio may differ from 1; and the samples' spacing, as a share of the distance
# to the nearest eigenvalue, which is the scale on which the ratio varies.
MAX_DRIFT, SPACING = 0.6, 0.6
MAX_SAMPLES = 320
_DWARFING = 1.2


@kernel
def match_trace(spectrum: Spectrum) -> None:
    """Copy the reference; if one real eigenvalue dwarfs the rest, move that to give this trace."""
    real, imaginary = spectrum.real, spectrum.imaginary
    largest, most, runner_up, change = 0, 0.0, 0.0, 0.0
    for i in range(spectrum.count):
        real[i], imaginary[i] = spectrum.reference[0, i], spectrum.reference[1, i]
        change += spectrum.matrix[i, i] - real[i]
        modulus = math.hypot(real[i], imaginary[i])
        runner_up = max(runner_up, min(modulus, most))
        if modulus > most:
            largest, most = i, modulus
    if most > _DWARFING * runner_up:
        real[largest] += change


@kernel
def match_determinant(spectrum: Spectrum, sign: int, log_determinant: float) -> bool:
    """If the smallest eigenvalue is real, move it to give this det(-J)."""
    real, imaginary, smallest = spectrum.real, spectrum.imaginary, 0
    least, ratio_sign, log_ratio = math.inf, sign, log_determinant
    for i in range(spectrum.count):
        modulus = math.hypot(real[i], imaginary[i])
        log_ratio -= math.log(modulus)
        if imaginary[i] == 0.0 and real[i] > 0.0:
            ratio_sign = -ratio_sign
        if modulus < least:
            smallest, least = i, modulus
    ratio = ratio_sign * math.exp(log_ratio)
    if imaginary[smallest] != 0.0:
        return abs(ratio - 1.0) < MAX_DRIFT
    real[smallest] *= ratio
    return 0.0 < abs(real[smallest]) < math.inf


@kernel
def _next_pivot(spectrum: Spectrum, k: int, frequency: Lanes) -> tuple[Lanes, Lanes]:
    """Eliminate down i*frequency - H, exchanging neighbouring rows where that is more stable."""
    real, imaginary = spectrum.carried_row[0], spectrum.carried_row[1]
    x, y = real[k], imaginary[k]
    if k + 1 == spectrum.count:
        return x, y
    next_row = spectrum.matrix[k + 1]
    below, squared = next_row[k], x * x + y * y
    exchange = squared < below * below
    # The complex multiples of the next row and of the carried one that make the new carried row.
    next_x, next_y = where(exchange, x / below, 1.0), where(exchange, y / below, 0.0)
    own_x, own_y = (
        where(exchange, 1.0, x * below / squared),
        where(exchange, 0.0, -y * below / squared),
    )
    for j in range(k + 1, spectrum.count):
        first, second = real[j], imaginary[j]
        real[j] = own_x * first - own_y * second - next_x * next_row[j]
        imaginary[j] = own_x * second + own_y * first - next_y * next_row[j]
    real[k + 1] -= next_y * frequency
    imaginary[k + 1] += next_x * frequency
    return where(exchange, below, x), where(exchange, 0.0, y)


@kernel
def _ratios_are_near_one(spectrum: Spectrum, frequency: Lanes) -> bool:
    row = spectrum.carried_row
    for j in range(spectrum.count):
        row[0, j], row[1, j] = -spectrum.matrix[0, j], 0.0
    row[1, 0] = frequency
    x, y, log_size = in_all_lanes(1.0), in_all_lanes(0.0), in_all_lanes(0.0)
    for k in range(spectrum.count):
        pivot_x, pivot_y = _next_pivot(spectrum, k, frequency)
        x, y = x * pivot_x - y * pivot_y, x * pivot_y + y * pivot_x
        factor_x, factor_y = -spectrum.real[k], frequency - spectrum.imaginary[k]
        shrink = 1.0 / (factor_x * factor_x + factor_y * factor_y)
        x, y = (x * factor_x + y * factor_y) * shrink, (y * factor_x - x * factor_y) * shrink
        length = abs(x) + abs(y)
        if bits(~((length > 1e-50) & (length < 1e50))):
            x, y, log_size = x / length, y / length, log_size + log(length)
    x, y = x * exp(log_size) - 1.0, y * exp(log_size)
    return not bits(~(x * x + y * y < MAX_DRIFT * MAX_DRIFT))


@kernel
def has_drifted_little(spectrum: Spectrum) -> bool:
    """Compare `spectrum.matrix`, in Hessenberg form, with the eigenvalues beside it."""
    frequency, frequencies = 0.0, spectrum.carried_row[0]
    for _ in range(MAX_SAMPLES // LANES):
        for lane in range(LANES):
            nearest = math.inf
            for i in range(spectrum.count):
                along = spectrum.imaginary[i] - frequency
                nearest = min(nearest, spectrum.real[i] ** 2 + along**2)
            frequency += SPACING * math.sqrt(nearest)
            numbers(frequencies)[0, lane] = frequency
        if not _ratios_are_near_one(spectrum, frequencies[0]):
            return False
        if frequency > 2.0 * spectrum.norm:
            return True
    return False
