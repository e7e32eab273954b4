"""Where a sound lies between its first two channels. A mono sound is in the centre."""

import numpy as np

from caterpillar.analysis.curves import HOP, Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import Frames, window_means


@curve(
    unit="",
    group="spatial",
    description="The setting of a constant-power pan pot, from -1 (left) to 1 (right); "
    "0 in silence.",
)
def stereo_position(frames: Frames) -> Curve:
    if len(frames.distinct_channels) == 1:
        return np.zeros(frames.count, np.float32)
    left, right = np.sqrt(frames.channel_powers[:2])
    return half_precision(np.arctan2(right - left, right + left) * (4 / np.pi) * frames.sounding)


@curve(
    unit="",
    group="spatial",
    description="0 for one source however it is panned, and in silence; 1 for unrelated channels "
    "of equal level; 2 for opposite phase.",
)
def stereo_width(frames: Frames) -> Curve:
    if len(frames.distinct_channels) == 1:
        return np.zeros(frames.count, np.float32)
    left, right = frames.channel_powers[:2]
    products = (frames.signal[0] * frames.signal[1]).reshape(-1, HOP).mean(axis=1)
    unshared = np.sqrt(left) * np.sqrt(right) - window_means(products, frames.count)
    return half_precision(np.clip(share(2 * unshared, left + right), 0, 2) * frames.sounding)
