"""Rewrites a sound file in a common format, in bounded memory."""

from pathlib import Path

import numpy as np

from caterpillar.audio.decode import open_blocks, probe
from caterpillar.audio.encode import SUBTYPES, encode
from caterpillar.audio.types import Audio
from caterpillar.audio.writing import container_for, sound_writer

# Longer writes overflow the stack of libsndfile's Vorbis encoder.
_WRITE_FRAMES = 16384


def transcode(source: Path, destination: Path, format: str) -> None:
    """Writes what `encode` would give for the whole sound."""
    with open_blocks(source) as (header, blocks):
        rate, channels = header.sample_rate, header.channels
        # Encoding one frame raises the errors for a rate or channels that the format cannot hold.
        encode(Audio(np.zeros((1, channels), np.float32), rate), format)
        container = container_for(
            format, header.sample_count or probe(source).sample_count, channels
        )
        with sound_writer(destination, rate, channels, SUBTYPES[format], container) as file:
            for block in blocks:
                for part in np.split(block, range(_WRITE_FRAMES, len(block), _WRITE_FRAMES)):
                    file.write(np.clip(part, -1, 1))
