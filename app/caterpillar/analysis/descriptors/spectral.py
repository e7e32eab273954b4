"""The shape of the magnitude spectrum (thesis 10.6)."""

import numpy as np

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.frames import FREQUENCIES, Frames

# Frequencies are compared in semitones, so even silence needs one above zero.
LOWEST_HERTZ = 20.0
_POWERS_OF_FREQUENCY = FREQUENCIES[:, None] ** np.arange(3, dtype=np.float32)


def _moments(frames: Frames) -> Curve:
    """(frames, 3): column k is the mean of frequency to the power k, weighted by magnitude."""
    sums = frames.magnitude @ _POWERS_OF_FREQUENCY
    return np.asarray(sums / np.maximum(sums[:, :1], np.finfo(np.float32).tiny), np.float32)


@curve(
    unit="Hz",
    group="spectral",
    scale="semitones",
    description="The centre of gravity of the magnitude spectrum, heard as brightness; "
    "20 Hz in silence.",
)
def spectral_centroid(frames: Frames) -> Curve:
    return np.maximum(frames.shared(_moments)[:, 1], LOWEST_HERTZ)


@curve(
    unit="Hz",
    group="spectral",
    scale="semitones",
    description="The standard deviation of the magnitude spectrum around its centroid; "
    "20 Hz in silence.",
)
def spectral_spread(frames: Frames) -> Curve:
    _, mean, mean_square = frames.shared(_moments).T
    spread: Curve = np.sqrt(np.maximum(mean_square - mean**2, LOWEST_HERTZ**2))
    return spread
