"""A digest of the values in a stored result. It outlasts edits beside them, and repacking."""

import hashlib
from typing import Any

import numpy as np


class Contents:
    """The values written to a file, or read from it, by their paths."""

    def __init__(self, without: tuple[str, ...] = ()) -> None:
        self._without = {f"/{name}" for name in without}
        self._digests: dict[str, bytes] = {}

    def add(self, group: str, name: str, value: Any) -> Any:
        path = f"{group.rstrip('/')}/{name}"
        if path not in self._without:
            if isinstance(value, str):
                data = value.encode(errors="surrogateescape")
            else:
                array = np.asarray(value)
                array = array.astype(array.dtype.newbyteorder("<"), copy=False)
                data = f"{array.dtype.str}{array.shape}".encode() + array.tobytes()
            self._digests[path] = hashlib.sha256(data).digest()
        return value

    def digest(self) -> np.ndarray:
        """As numbers, which HDF5 keeps under a checksum of its own."""
        whole = hashlib.sha256()
        for path, digest in sorted(self._digests.items()):
            whole.update(path.encode() + b"\0" + digest)
        return np.frombuffer(whole.digest(), np.uint8)
