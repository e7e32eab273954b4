"""Decoding by libsndfile: WAV, AIFF, CAF, FLAC, Ogg and their kin."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import soundfile

from caterpillar.audio.types import AudioInfo, Damage, Samples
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
# libsndfile reads what there is, and only logs that more was promised. For W64 and RF64 it logs
# only the size of the whole.
_SHORTFALL = re.compile(
    r"^\s*(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", re.MULTILINE
)
_RIFF_SIZES = re.compile(r"^Length : (\d+)\nRIFF : (\d+)", re.MULTILINE)
# A program that cannot go back to fill in the size writes one near 2 or 4 GB.
_UNKNOWN_SIZES = (range(0x7F000000, 0x80001000), range(0xFF000000, 0x100001000))


class _File(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Keeps soundfile from seeking after every read, which is slow and upsets lossy codecs."""
        return False


class SndfileDecoder:
    def __init__(self, file: _File, path: Path) -> None:
        self._file, self._path = file, path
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
        log = file.extra_info
        self.damage = Damage(
            self.header.duration / _share_present(log), lacks_end="lacks an end-of-stream" in log
        )

    @classmethod
    def open(cls, path: Path) -> "SndfileDecoder | None":
        """None if the file is not one for libsndfile."""
        try:
            file = _File(path)
        except (soundfile.SoundFileError, TypeError, UnicodeError):  # TypeError: named *.raw
            return None
        if _is_better_left(file):
            file.close()
            return None
        return cls(file, path)

    def blocks(self, frames: int) -> Iterator[Samples]:
        # Reading on beyond the stated length would trip over a tag at the end of a FLAC file.
        done, count = 0, self.header.sample_count if self.seeks_exactly else _UNKNOWN_LENGTH
        try:
            while done < count and len(block := self.read(min(frames, count - done))):
                done += len(block)
                yield block
        except UnreadableFileError:
            yield from self._past_damage(frames, done)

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

    def _past_damage(self, frames: int, start: int) -> Iterator[Samples]:
        """The samples from `start` on. libsndfile gives up at a bad frame, and FFmpeg does not."""
        from caterpillar.audio.ffmpeg_decoder import FfmpegDecoder

        with self._path.open("rb") as file, closing(FfmpegDecoder(file)) as decoder:
            if decoder.header.channels != self.header.channels:
                raise UnreadableFileError("The file's header is damaged.")
            self.damage.gaps = decoder.damage.gaps
            for block in decoder.blocks(frames):
                if start < len(block):
                    yield block[max(start, 0) :]
                start -= len(block)


def _is_better_left(file: _File) -> bool:
    """Whether FFmpeg gets more out of it."""
    if file.format == "FLAC":
        return not _has_its_end(file)
    if file.frames == 0:
        # A recorder that lost its power has left the header of an empty file before the samples.
        sizes = _RIFF_SIZES.search(file.extra_info)
        return sizes is not None and int(sizes[1]) > int(sizes[2]) + 8
    # libsndfile guesses an MP3's length from its first frames, and stops at the guess.
    return bool(file.subtype.startswith("MPEG"))


def _has_its_end(file: _File) -> bool:
    try:
        file.seek(file.frames - 1)
        return len(file.read(1)) == 1 and file.seek(0) == 0
    except soundfile.LibsndfileError:
        return False


def _share_present(log: str) -> float:
    if match := _SHORTFALL.search(log):
        promised, present = int(match[1]), int(match[2])
        if 0 < present < promised and not any(promised in sizes for sizes in _UNKNOWN_SIZES):
            return present / promised
    return 1.0
