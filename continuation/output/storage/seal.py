"""Checks on a file's bytes, made before HDF5 parses them.

HDF5 keeps text in heaps without a checksum, and a damaged heap can hang or crash it. So a file ends
with a digest of all that precedes it. HDF5 ignores those bytes, and drops them when it edits or
repacks the file, so they never go stale.
"""

import hashlib
import mmap
import re
import struct
from pathlib import Path

_MARK = b"epifold sha256 1"
_SIZE = len(_MARK) + hashlib.sha256().digest_size
# A heap's signature, version and three reserved zeros, of which damage may have changed one.
_HEAP = re.compile(rb"GCOL\x01(?:.\0\0|\0.\0|\0\0.)", re.DOTALL)
# Both a heap and each object in it start with 16 bytes, of which the last 8 are a size.
_HEADER = struct.Struct("<H6xQ")


def seal(path: Path) -> None:
    with path.open("rb+") as file:
        file.write(_MARK + hashlib.file_digest(file, "sha256").digest())


def verify(path: Path) -> None:
    """Raise ValueError if the seal is broken; or, without one, if a heap is."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        ending = content[-_SIZE:]
        if ending.startswith(_MARK):
            with memoryview(content) as view:
                if ending != _MARK + hashlib.sha256(view[:-_SIZE]).digest():
                    raise ValueError("its bytes differ from those saved")
        else:
            starts = [found.start() for found in _HEAP.finditer(content)]
            if not all(_is_sound_heap(content, start) for start in starts):
                raise ValueError("its text cannot be read")


def _is_sound_heap(content: mmap.mmap, start: int) -> bool:
    """Whether its objects and its free space, which has the index 0, fill it exactly."""
    if start + _HEADER.size > len(content):
        return False
    end, position = start + _HEADER.unpack_from(content, start)[1], start + _HEADER.size
    if end > len(content):
        return False
    while position + _HEADER.size <= end:
        index, size = _HEADER.unpack_from(content, position)
        if index == 0:
            return position + size == end
        position += _HEADER.size + -(-size // 8) * 8
    return position <= end
