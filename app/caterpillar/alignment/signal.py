"""A recording as alignment reads it: one channel at one sample rate, cut into frames."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from caterpillar.audio.channels import mix_down
from caterpillar.audio.decode import open_blocks
from caterpillar.audio.resample import resample_blocks
from caterpillar.audio.types import Audio, Samples

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.intp]

SAMPLE_RATE = 22050
_BLOCK_FRAMES = 128


def mono_signal(audio: Audio) -> Singles:
    """(samples,) at `SAMPLE_RATE`."""
    return _joined([audio.samples], audio.sample_rate)


def read_signal(path: Path | str) -> Singles:
    """As `mono_signal` of the file, which is never in memory at its own rate."""
    with open_blocks(path) as (header, blocks):
        return _joined(blocks, header.sample_rate)


def frame_blocks(signal: Singles, window: int, hop: int) -> Iterator[Singles]:
    """Blocks of (frames, window). Frame i is centred on sample i * hop."""
    count = len(signal) // hop + 1
    for first in range(0, count, _BLOCK_FRAMES):
        length = (min(_BLOCK_FRAMES, count - first) - 1) * hop + window
        block = excerpt(signal, first * hop - window // 2, length)
        yield sliding_window_view(block, window)[::hop]


def excerpt(signal: Singles, start: int, length: int) -> Singles:
    """(length,), with zeros where it lies outside the signal."""
    piece = np.zeros(length, np.float32)
    inside = signal[max(start, 0) : max(start + length, 0)]
    piece[max(-start, 0) :][: len(inside)] = inside
    return piece


def _joined(blocks: Iterable[Samples], sample_rate: int) -> Singles:
    resampled = resample_blocks(map(mix_down, blocks), 1, sample_rate, SAMPLE_RATE)
    return np.concatenate(list(resampled))[:, 0]
