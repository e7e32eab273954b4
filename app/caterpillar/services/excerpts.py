"""A stretch of a sound, a recorded target or a synthesis: its samples, or a picture of them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Row

from caterpillar.audio import pictures
from caterpillar.audio.decode import Audio, probe, read_spans
from caterpillar.errors import ConflictError, InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.playable import playable_path
from caterpillar.services.sounds import get_sound
from caterpillar.services.syntheses import rendered_wav
from caterpillar.services.targets import get_recording

LONGEST_AUDIO_SECONDS = 60

# A view asks for several excerpts of one sound at once, and one conversion serves them all.
_converting = [Lock() for _ in range(16)]


@dataclass(frozen=True)
class Excerpt:
    """The samples from `first` up to `last`."""

    read: pictures.Reader
    sample_rate: int
    first: int
    last: int

    @property
    def start(self) -> float:
        return self.first / self.sample_rate

    @property
    def end(self) -> float:
        return self.last / self.sample_rate

    def audio(self) -> Audio:
        if self.last - self.first > LONGEST_AUDIO_SECONDS * self.sample_rate + 1:
            raise InvalidInputError(
                f"The excerpt lasts {self.end - self.start:.1f} s.",
                allowed={"most": LONGEST_AUDIO_SECONDS},
                fix="Give start and end, or get the whole sound's audio.",
            )
        return Audio(self.read([(self.first, self.last)])[0], self.sample_rate)

    def waveform(self, columns: int) -> NDArray[np.float32]:
        return pictures.waveform(self.read, self.first, self.last, columns)

    def spectrogram(self, columns: int, rows: int) -> NDArray[np.uint8]:
        """Whole decibels above the floor."""
        decibels = pictures.spectrogram(
            self.read, self.first, self.last, self.sample_rate, columns, rows
        )
        return np.clip(np.round(decibels - pictures.FLOOR_DB), 0, 255).astype(np.uint8)


def open_sound_excerpt(context: Context, sound_id: int, start: float, end: float | None) -> Excerpt:
    """Seconds. An end beyond the sound's, or none, is the sound's."""
    sound = get_sound(context, sound_id)
    if sound.sample_count is None:
        raise ConflictError(
            f"The sound '{sound.name}' has not been analysed.",
            received=sound.status,
            fix="Wait for its job, or add it again.",
        )
    return _between(_seekable_path(context, sound), sound.sample_rate, sound.duration, start, end)


def open_target_excerpt(
    context: Context, target_id: int, start: float, end: float | None
) -> Excerpt:
    target = get_recording(context, target_id)
    path = _seekable_path(context, target)
    return _between(path, target.sample_rate, target.duration, start, end)


def open_synthesis_excerpt(
    context: Context, synthesis_id: int, start: float, end: float | None
) -> Excerpt:
    path = rendered_wav(context, synthesis_id)
    info = probe(path)
    return _between(path, info.sample_rate, info.duration, start, end)


def _seekable_path(context: Context, file: Row[Any]) -> Path:
    # A lossy file would be decoded from its beginning for every excerpt.
    if file.bits is not None and file.format in ("wav", "flac", "aiff"):
        return context.blobs.local_path(file.content_hash)
    with _converting[file.id % len(_converting)]:
        return playable_path(context, file, "wav")


def _between(
    path: Path, sample_rate: float, duration: float, start: float, end: float | None
) -> Excerpt:
    rate = round(sample_rate)
    first = round(min(start, duration) * rate)
    last = round(min(duration if end is None else end, duration) * rate)
    if first >= last:
        raise InvalidInputError(
            "No sample of the sound lies between start and end.",
            received={"start": start, "end": end},
            allowed=f"0 to {duration:g} s",
            fix="Give a start before the end, and within the sound.",
        )
    return Excerpt(partial(read_spans, path), rate, first, last)
