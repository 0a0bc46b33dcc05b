"""Whether a program has an HDF5 file open for writing."""

import os
import sys
from pathlib import Path

from continuation.errors import InputError

IN_USE = "is in use by another program or run; close it there, or wait until that ends"


def is_locked(path: str | os.PathLike[str]) -> bool:
    """HDF5 locks with flock; and on Windows with a lock that makes reading fail."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            try:
                if sys.platform == "win32":
                    file.read(1)
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                return True
    except OSError:
        pass
    return False


def refuse_locked(path: str | os.PathLike[str]) -> None:
    if is_locked(path):
        raise InputError(f"{path}: {IN_USE}")
