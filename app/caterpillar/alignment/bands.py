"""The spectrum in tuned semitone bands (thesis 6.1.1)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from caterpillar.alignment.signal import SAMPLE_RATE, Floats, Singles, frame_blocks

WINDOW = 2048
HOP = 256
FRAME_RATE = SAMPLE_RATE / HOP
LOWEST_PITCH = 21
BAND_COUNT = 102
"""Band b lies at the MIDI pitch LOWEST_PITCH + b: from 27.5 Hz to 9.4 kHz."""

# Each band takes the strongest of three narrow filters, and prefers the one that is in tune.
_DETUNINGS = np.array([-1 / 3, 0, 1 / 3])
_PREFERENCES = np.array([0.85, 1, 0.85], np.float32)


@dataclass(frozen=True)
class Recording:
    """`bands` is (frames, BAND_COUNT), and its frame i is centred on i / FRAME_RATE seconds."""

    signal: Singles
    tuning_cents: float
    bands: Singles

    @property
    def duration(self) -> float:
        return len(self.signal) / SAMPLE_RATE


def hertz(pitch: Floats) -> Floats:
    return 440 * 2 ** ((pitch - 69) / 12)


def magnitudes(frames: Singles) -> Singles:
    """(frames, bins) under a Hann window. A sinusoid at full scale peaks at 1."""
    return np.abs(fft.rfft(frames * _taper(frames.shape[1])))


def semitone_bands(frames: Singles, tuning_cents: float = 0.0) -> Singles:
    """(frames, BAND_COUNT) amplitudes, from (frames, any window) of samples at `SAMPLE_RATE`."""
    narrow = magnitudes(frames) ** 2 @ _filters(frames.shape[1], tuning_cents)
    below, centred, above = np.split(narrow, len(_DETUNINGS), axis=1)
    bands: Singles = np.sqrt(np.maximum(centred, np.maximum(below, above)))
    return bands


def band_spectrogram(
    signal: Singles, tuning_cents: float, window: int = WINDOW, hop: int = HOP
) -> Singles:
    blocks = frame_blocks(signal, window, hop)
    return np.concatenate([semitone_bands(frames, tuning_cents) for frames in blocks])


@lru_cache
def _taper(window: int) -> Singles:
    taper = np.hanning(window + 1)[:-1]
    return np.asarray(2 * taper / taper.sum(), np.float32)


@lru_cache(maxsize=8)
def _filters(window: int, tuning_cents: float) -> Singles:
    """(bins, detunings * bands) triangles, none of them narrower than one bin."""
    pitches = LOWEST_PITCH + np.arange(BAND_COUNT) + _DETUNINGS[:, None] + tuning_cents / 100
    centres = hertz(pitches.ravel()) * window / SAMPLE_RATE
    widths = np.maximum(centres * (2 ** (1 / 36) - 1), 1)
    triangles = np.maximum(1 - np.abs(np.arange(window // 2 + 1)[:, None] - centres) / widths, 0)
    return np.asarray(triangles * np.repeat(_PREFERENCES**2, BAND_COUNT), np.float32)
