"""An ensemble's file while it runs.

Every dataset is laid out in full at the start, so storing a chunk changes no HDF5 structure, and a
kill at any moment leaves a sound file. A chunk's `status` is written after its numbers.
"""

from collections.abc import Mapping
from pathlib import Path

import h5py
import numpy as np

from continuation.errors import InputError
from continuation.output import hdf5
from continuation.results.ensemble import SUMMARIES, Ensemble

_RESULTS = (*SUMMARIES, "band_levels", "status")


def partial_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}.partial.h5")


class Journal:
    """On `resume`, fills `result` with what was stored. An older `path` stays until `finish`."""

    def __init__(self, path: Path, result: Ensemble, resume: bool) -> None:
        self._path, self._partial, self._result = path, partial_path(path), result
        if self._partial.exists() and not resume:
            raise InputError(
                f"{self._partial} holds an unfinished run; complete it with --resume, or delete it"
            )
        stored = next((each for each in (self._partial, path) if resume and each.exists()), None)
        if stored is None or not self._restore(stored) or stored != self._partial:
            hdf5.save(result, self._partial, checksums=False)
        try:
            self._file = h5py.File(self._partial, "r+", libver=hdf5.LIBRARY_VERSIONS)
        except OSError:
            raise InputError(f"{self._partial} is in use by another run, or is read-only") from None

    def _restore(self, stored: Path) -> bool:
        """Return whether its samples can be kept."""
        earlier, result = hdf5.load(stored), self._result
        names = ("command", "model", "vary", "state", "samples", "seed")
        differing = [
            name for name in names if getattr(earlier, name, None) != getattr(result, name)
        ]
        if not differing and not _same_draws(earlier.draws, result.draws):
            differing = ["sampled values"]
        if differing:
            raise InputError(
                f"{stored} is from a run with another {differing[0]}; resume with the same model "
                "and options, or choose another --out"
            )
        # Format 1 derived F by another rule, and two scales of R0 must not be mixed.
        if earlier.left_out is None and not result.model.new_infections:
            return False
        for name in _RESULTS:
            getattr(result, name)[:] = getattr(earlier, name)
        return True

    def record(self, changed: Mapping[str, slice]) -> None:
        try:
            for name, rows in changed.items():
                if name == "status":
                    self._file.flush()
                self._file[name][rows] = getattr(self._result, name)[rows]
            self._file.flush()
        except OSError as error:
            raise InputError(f"{self._partial}: cannot be written: {error}") from None

    def finish(self, result: Ensemble) -> None:
        hdf5.save(result, self._path)
        self.close()
        self._partial.unlink()

    def close(self) -> None:
        self._file.close()


def _same_draws(first: Mapping[str, np.ndarray], second: Mapping[str, np.ndarray]) -> bool:
    return list(first) == list(second) and all(np.array_equal(first[k], second[k]) for k in first)
