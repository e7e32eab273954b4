"""Writes sound files through libsndfile, which does not say when or why a file went wrong."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

# A WAV header counts bytes in 32 bits. libsndfile writes on beyond that, and readers lose the rest.
LARGEST_WAV_BYTES = 2**32 - 4096
_SYSTEM_ERROR = 2


def container_for(format: str, frames: int, channels: int) -> str:
    """For 24-bit samples. RF64 is WAV with 64-bit sizes, and keeps the ending .wav."""
    return "rf64" if format == "wav" and 3 * frames * channels > LARGEST_WAV_BYTES else format


@contextmanager
def sound_writer(
    path: Path, rate: int, channels: int, subtype: str, format: str
) -> Iterator[soundfile.SoundFile]:
    """Raises OSError if the disk fills, even when that only cuts off the end of the file."""
    try:
        with soundfile.SoundFile(path, "w", rate, channels, subtype, format=format) as file:
            yield file
    except soundfile.LibsndfileError as error:
        if error.code == _SYSTEM_ERROR:
            _check_room(path)
        raise
    _check_room(path)


def _check_room(path: Path) -> None:
    """Meets the error that libsndfile met."""
    with path.open("ab") as file:
        size = file.tell()
        file.write(bytes(8192))
    os.truncate(path, size)
