"""Keeps long curves in temporary files, mapped into memory, so that hours of sound take little."""

import mmap
from collections.abc import Iterator
from contextlib import AbstractContextManager
from tempfile import SpooledTemporaryFile
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

LARGEST_IN_MEMORY = 2 << 20
"""Bytes of one curve."""

_PIECE_FRAMES = 1 << 15
_mapped: WeakSet[mmap.mmap] = WeakSet()


class Spool(AbstractContextManager["Spool"]):
    """One curve, gathered piece by piece. The curve outlives the spool."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(LARGEST_IN_MEMORY)  # noqa: SIM115

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def append(self, values: NDArray[np.floating]) -> None:
        self._file.write(values.astype(np.float32, copy=False).tobytes())

    def values(self) -> NDArray[np.float32]:
        """All that was appended, flat and read-only."""
        if self._file.tell() <= LARGEST_IN_MEMORY:
            self._file.seek(0)
            return np.frombuffer(self._file.read(), np.float32)
        self._file.flush()
        mapping = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        _mapped.add(mapping)
        return np.frombuffer(mapping, np.float32)


def release_pages() -> None:
    """Give back the memory of spooled curves that have been read. They stay readable."""
    if hasattr(mmap, "MADV_DONTNEED"):
        for mapping in list(_mapped):
            mapping.madvise(mmap.MADV_DONTNEED)


def pieces(frame_count: int) -> Iterator[slice]:
    """For reading a long curve from end to end without holding all of it."""
    for first in range(0, frame_count, _PIECE_FRAMES):
        if first:
            release_pages()
        yield slice(first, min(first + _PIECE_FRAMES, frame_count))
