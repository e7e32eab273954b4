"""Changes the sample rate, with no delay: a sound at time t stays at time t."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr

from caterpillar.audio.types import Samples


def resample(samples: Samples, from_rate: float, to_rate: float) -> Samples:
    if from_rate == to_rate:
        return samples
    resampled: Samples = soxr.resample(samples, from_rate, to_rate)
    return resampled


def resample_blocks(
    blocks: Iterable[Samples], channels: int, from_rate: float, to_rate: float
) -> Iterator[Samples]:
    """As `resample` of the joined blocks, without holding them."""
    if from_rate == to_rate:
        yield from blocks
        return
    stream = soxr.ResampleStream(from_rate, to_rate, channels, dtype="float32")
    for block in blocks:
        yield stream.resample_chunk(np.ascontiguousarray(block))
    yield stream.resample_chunk(np.zeros((0, channels), np.float32), last=True)
