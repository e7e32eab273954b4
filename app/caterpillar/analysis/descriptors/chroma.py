"""The pitch classes that sound in a frame."""

import numpy as np

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.peaks import bass_peaks, spectral_peaks
from caterpillar.analysis.descriptors.pitch import semitones
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import Frames

PITCH_CLASSES = ("c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b")
# In Hz, each between two notes. Low notes lie too close together for the common window.
_RANGES = ((bass_peaks, 26.7, 508.4), (spectral_peaks, 508.4, 5123.9))


@curve(
    unit="",
    group="harmonic",
    width=len(PITCH_CLASSES),
    element_names=PITCH_CLASSES,
    description="Each pitch class's share of the power of the spectral peaks from 27 Hz to 5 kHz, "
    "with A at 440 Hz; 0 in silence.",
)
def chroma(frames: Frames) -> Curve:
    powers = np.zeros((frames.count, 12))
    for find, low, high in _RANGES:
        peaks = frames.shared(find)
        peaks = peaks.only((peaks.hertz >= low) & (peaks.hertz < high))
        cell = peaks.frame * 12 + np.rint(semitones(peaks.hertz)).astype(np.intp) % 12
        powers += np.bincount(cell, peaks.amplitude**2, powers.size).reshape(powers.shape)
    shares = share(powers, powers.sum(axis=1, keepdims=True))
    return half_precision(shares * frames.sounding[:, None])
