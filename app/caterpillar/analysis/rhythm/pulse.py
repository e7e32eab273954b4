"""How strongly a sound repeats at each tempo."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy import ndimage

from caterpillar.analysis.attacks import strongest_bands
from caterpillar.analysis.curves import FRAME_RATE, Curve
from caterpillar.analysis.spool import pieces

Floats = NDArray[np.float64]

SLOWEST = 80.0
"""Listeners disagree on half and double tempo, so all are told in the octave from here, in BPM."""
CLEAR = 0.2
"""The clarity of a steady pulse. Read speech stays under it, and a drummer who hurries above."""

_RISE_FRAMES = 3
# Rises count by loudness rather than in decibels, in which a faint hi-hat would equal a snare.
_LOUDNESS_EXPONENT = 0.25
_BASS_BANDS = 3
_BASS_WEIGHT = 4.0
_BLUR_FRAMES = 1.5
# A pulse in duple time also repeats at these multiples of its beat.
_MULTIPLES = np.array([0.5, 1, 2, 4, 8])
_TEMPOS = SLOWEST * 2 ** np.linspace(0, 1, 600, endpoint=False)


def accents(log_mel: Curve) -> Floats:
    """(frames,): how much louder the bands become, the bass above all. Its scale is arbitrary."""
    total, top = np.zeros(len(log_mel)), strongest_bands(log_mel).max()
    weights = np.where(np.arange(log_mel.shape[1]) < _BASS_BANDS, _BASS_WEIGHT, 1.0)
    for part in pieces(len(log_mel)):
        # Before a loop's start comes its end.
        frames = np.maximum(np.arange(part.start - _RISE_FRAMES, part.stop), -1)
        loudness = 10 ** ((log_mel[frames] - top) * np.float32(_LOUDNESS_EXPONENT / 10))
        total[part] = np.maximum(loudness[_RISE_FRAMES:] - loudness[:-_RISE_FRAMES], 0) @ weights
    return np.asarray(ndimage.gaussian_filter1d(total, _BLUR_FRAMES))


@dataclass(frozen=True)
class Pulse:
    correlation: Floats
    """Of the accents with themselves, by lag in frames, up to half of the sound."""

    @classmethod
    def of(cls, accents: Floats) -> "Pulse":
        varying = accents - ndimage.uniform_filter1d(accents, round(FRAME_RATE))
        size, lags = scipy.fft.next_fast_len(2 * len(varying)), np.arange(len(varying) // 2 + 1)
        products = scipy.fft.irfft(np.abs(scipy.fft.rfft(varying, size)) ** 2, size)[lags]
        means = products / (len(varying) - lags)
        return cls(means / max(means[0], 1e-12))

    def clarity(self, tempos: Floats | float) -> Floats:
        """About 1 where the accents repeat exactly on every level of the metre, and 0 by chance."""
        lags = np.multiply.outer(60 * FRAME_RATE / np.asarray(tempos), _MULTIPLES)
        found = np.interp(lags, np.arange(len(self.correlation)), self.correlation, right=0)
        return np.asarray(found.mean(axis=-1))

    def clearest_tempo(self) -> float:
        return float(_TEMPOS[self.clarity(_TEMPOS).argmax()])
