"""Sends an open file."""

from collections.abc import Iterator
from typing import IO


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    """The file is closed afterwards."""
    with file:
        while chunk := file.read(1 << 20):
            yield chunk
