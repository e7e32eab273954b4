"""Decoding by libsndfile: WAV, AIFF, CAF, FLAC, Ogg and their kin."""

from collections.abc import Iterator
from pathlib import Path

import soundfile

from caterpillar.audio.types import AudioInfo, Samples
from caterpillar.errors import UnreadableFileError

# The encodings in which seeking lands on exactly the samples that reading from the start gives.
_PLAIN_ENCODINGS = {
    "PCM_S8": (8, "integer"),
    "PCM_U8": (8, "integer"),
    "PCM_16": (16, "integer"),
    "PCM_24": (24, "integer"),
    "PCM_32": (32, "integer"),
    "FLOAT": (32, "float"),
    "DOUBLE": (64, "float"),
    "ULAW": (8, "ulaw"),
    "ALAW": (8, "alaw"),
}
_UNKNOWN_LENGTH = 2**62


class _File(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Keeps soundfile from seeking after every read, which is slow and upsets lossy codecs."""
        return False


class SndfileDecoder:
    def __init__(self, file: _File) -> None:
        self._file = file
        codec, _, depth = file.subtype.lower().partition("_")
        bits, sample_type = _PLAIN_ENCODINGS.get(
            file.subtype, (int(depth) if codec == "alac" else None, codec)
        )
        count = file.frames if file.frames < _UNKNOWN_LENGTH else 0
        self.seeks_exactly = count > 0 and file.subtype in _PLAIN_ENCODINGS
        self.header = AudioInfo(
            format="wav" if file.format == "WAVEX" else file.format.lower(),
            sample_rate=file.samplerate,
            channels=file.channels,
            sample_count=count,
            bits=bits,
            sample_type=sample_type,
            duration=count / file.samplerate,
            tags=file.copy_metadata(),
        )

    @classmethod
    def open(cls, path: Path) -> "SndfileDecoder | None":
        """None if the file is not one for libsndfile."""
        try:
            file = _File(path)
        except (soundfile.SoundFileError, TypeError, UnicodeError):  # TypeError: named *.raw
            return None
        if file.subtype.startswith("MPEG"):
            # libsndfile guesses an MP3's length from its first frames, and stops at the guess.
            file.close()
            return None
        return cls(file)

    def blocks(self, frames: int) -> Iterator[Samples]:
        while len(block := self.read(frames)):
            yield block

    def read(self, frames: int, start: int | None = None) -> Samples:
        try:
            if start is not None:
                self._file.seek(start)
            samples: Samples = self._file.read(frames, dtype="float32", always_2d=True)
        except soundfile.LibsndfileError as error:
            raise UnreadableFileError(
                f"The audio is damaged or cut short ({error.error_string.rstrip('.')}).",
                fix="Copy or export the file again.",
            ) from None
        return samples

    def close(self) -> None:
        self._file.close()
