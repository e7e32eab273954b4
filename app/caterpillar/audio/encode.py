"""Writes audio as the bytes of a file."""

from io import BytesIO

import numpy as np
import soundfile

from caterpillar.audio.types import Audio
from caterpillar.audio.writing import container_for
from caterpillar.errors import InvalidInputError

SUBTYPES = {"wav": "PCM_24", "flac": "PCM_24", "ogg": "VORBIS"}
# One long write overflows the stack of libsndfile's Vorbis encoder.
_WRITE_FRAMES = 16384
# Beyond this rate the Vorbis encoder crashes instead of refusing.
_HIGHEST_VORBIS_RATE = 192_000


def encode(audio: Audio, format: str = "wav") -> bytes:
    """24-bit WAV or FLAC, the same bytes every time, or Ogg Vorbis. Clips at full scale."""
    if format not in SUBTYPES:
        raise InvalidInputError(
            f"Audio cannot be written as '{format}'.", received=format, allowed=list(SUBTYPES)
        )
    unfit = InvalidInputError(
        f"The format '{format}' cannot hold {audio.channels} channels at {audio.sample_rate} Hz.",
        received=format,
        fix="Ask for WAV.",
    )
    if format == "ogg" and audio.sample_rate > _HIGHEST_VORBIS_RATE:
        raise unfit
    buffer, container = BytesIO(), container_for(format, len(audio.samples), audio.channels)
    try:
        with soundfile.SoundFile(
            buffer, "w", audio.sample_rate, audio.channels, SUBTYPES[format], format=container
        ) as file:
            for start in range(0, len(audio.samples), _WRITE_FRAMES):
                file.write(np.clip(audio.samples[start : start + _WRITE_FRAMES], -1, 1))
    except soundfile.LibsndfileError as error:
        raise unfit from error
    return buffer.getvalue()
