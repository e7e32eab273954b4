"""Changes the number of channels."""

import numpy as np

from caterpillar.audio.types import Samples

# Correlation under which a channel counts as inverted. Wide stereo hovers around zero, and must
# not be flipped in one excerpt and left in the next.
_OPPOSED = -0.3


def mix_down(samples: Samples) -> Samples:
    """(frames, 1): the mean of the channels, after inverting any that would cancel the rest."""
    if samples.shape[1] == 1:
        return samples
    total = samples[:, 0].astype(np.float64)
    for channel in samples.T[1:].astype(np.float64):
        opposed = total @ channel < _OPPOSED * np.linalg.norm(total) * np.linalg.norm(channel)
        total += -channel if opposed else channel
    return np.asarray(total[:, None] / samples.shape[1], np.float32)


def to_channels(samples: Samples, channels: int) -> Samples:
    """(frames, channels). Mono goes to every channel at its own level.

    Otherwise channel i goes to channel i modulo `channels`, and outputs left over are silent.
    """
    present = samples.shape[1]
    if present == channels:
        return samples
    if present == 1:
        return np.repeat(samples, channels, axis=1)
    if present < channels:
        return np.pad(samples, ((0, 0), (0, channels - present)))
    return np.hstack([mix_down(samples[:, first::channels]) for first in range(channels)])
