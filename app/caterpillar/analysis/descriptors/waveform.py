"""Two measures of noisiness from neighbouring samples (thesis 10.3.6 and 10.3.7)."""

import numpy as np

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import FREQUENCIES, Frames, window_means

_LAG_ONE = np.cos(2 * np.pi * FREQUENCIES / SAMPLE_RATE).astype(np.float32)


@curve(
    unit="1/s",
    group="signal",
    description="Changes of sign in a second: twice the frequency of a sine; 0 in silence. "
    "Channels count by their energy.",
)
def zero_crossing_rate(frames: Frames) -> Curve:
    negative = frames.distinct_channels < 0
    changes = np.zeros_like(negative)
    np.not_equal(negative[:, 1:], negative[:, :-1], out=changes[:, 1:])
    per_hop = changes.reshape(len(changes), -1, HOP).sum(axis=2, dtype=np.uint16)
    rates = window_means(per_hop.astype(np.float32), frames.count) * (SAMPLE_RATE / HOP)
    powers = frames.channel_powers[: len(rates)]
    return half_precision((rates * share(powers, powers.sum(axis=0))).sum(axis=0) * frames.sounding)


@curve(
    unit="",
    group="signal",
    description="The correlation of samples 1/44100 s apart: near 1 for a low tone, "
    "0 for white noise and in silence.",
)
def autocorrelation(frames: Frames) -> Curve:
    return share(frames.power @ _LAG_ONE, frames.total_power) * frames.sounding
