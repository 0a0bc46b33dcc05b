"""Checksums for the rows of an unfinished ensemble, which are filled in place.

A row counts only once its checksum is stored, so a kill in the middle of a write loses that row and
no more.
"""

import zlib
from collections.abc import Mapping

import numpy as np

from continuation.results.ensemble import SUMMARIES, Ensemble, Status

FILLED = (*SUMMARIES, "oscillating", "band_levels", "status")
SAMPLE_CHECKS, BAND_CHECKS = "sample_checksums", "band_checksums"
# Two bits, so that no flipped bit makes a checksum 0, which stands for an empty row.
_PRESENT = 3 << 32


def checks(result: Ensemble, samples: slice, bands: slice) -> dict[str, np.ndarray]:
    names = (*result._summaries, "status")
    table = np.column_stack([getattr(result, name)[samples] for name in names])
    levels = result.band_levels[bands]
    return {
        SAMPLE_CHECKS: _of_rows(table, result.status[samples] != Status.PENDING),
        BAND_CHECKS: _of_rows(levels, ~np.isnan(levels).all(axis=(1, 2))),
    }


def _of_rows(rows: np.ndarray, filled: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(rows), np.uint64)
    sums[filled] = [_PRESENT | zlib.crc32(row.tobytes()) for row in rows[filled].astype("<f8")]
    return sums


def keep_checked_rows(result: Ensemble, stored: Mapping[str, np.ndarray]) -> None:
    """Empty the rows that were not completely written. Raise ValueError if another has changed."""
    pending = result.status == Status.PENDING
    for name in result._summaries:
        getattr(result, name)[pending] = False if name == "bistable" else np.nan
    result.band_levels[stored[BAND_CHECKS] == 0] = np.nan
    found = checks(result, slice(None), slice(None))
    if not (
        np.array_equal(found[SAMPLE_CHECKS][~pending], stored[SAMPLE_CHECKS][~pending])
        and np.array_equal(found[BAND_CHECKS], stored[BAND_CHECKS])
    ):
        raise ValueError("a sample differs from what was saved")
