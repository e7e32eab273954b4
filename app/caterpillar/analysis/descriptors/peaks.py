"""The sinusoids in a spectrum, measured between the bins."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import SAMPLE_RATE, WINDOW, Curve
from caterpillar.analysis.descriptors.pitch import BASS, bass_spectra
from caterpillar.analysis.frames import Frames

TOP_HERTZ = 10000
BASS_TOP_HERTZ = 2400
_FAINTEST = 1e-3  # Of the frame's strongest magnitude.


class Peaks(NamedTuple):
    """An entry for each peak, in order of frame and then of frequency."""

    frame: NDArray[np.intp]
    hertz: Curve
    amplitude: Curve

    def only(self, chosen: NDArray[np.bool_]) -> "Peaks":
        indices = np.flatnonzero(chosen)
        return Peaks(self.frame[indices], self.hertz[indices], self.amplitude[indices])


def spectral_peaks(frames: Frames) -> Peaks:
    return _find(frames.magnitude, SAMPLE_RATE / WINDOW, TOP_HERTZ)


def bass_peaks(frames: Frames) -> Peaks:
    """From a window three times as long, which tells the partials of a low note apart."""
    magnitude = np.sqrt(frames.shared(bass_spectra))
    return _find(magnitude, BASS.sample_rate / BASS.window, BASS_TOP_HERTZ)


def _find(magnitude: Curve, bin_hertz: float, top_hertz: float) -> Peaks:
    """Three bins of a Hann window give a steady sinusoid exactly (Grandke 1983)."""
    top = int(top_hertz / bin_hertz)
    inner = magnitude[:, 1:top]
    is_peak = (inner > magnitude[:, : top - 1]) & (inner >= magnitude[:, 2 : top + 1])
    is_peak &= inner > _FAINTEST * magnitude.max(axis=1, keepdims=True)
    frame, column = np.divmod(np.flatnonzero(is_peak), top - 1)
    position = frame * magnitude.shape[1] + column
    below, at, above = (magnitude.ravel()[step:].take(position) for step in range(3))
    shift = np.clip(2 * (above - below) / (below + 2 * at + above), -0.5, 0.5)
    angle = np.pi * np.maximum(np.abs(shift), 1e-6)
    amplitude = 3**0.5 * at * (1 - shift**2) * angle / np.sin(angle)
    return Peaks(frame, (column.astype(np.float32) + 1 + shift) * bin_hertz, amplitude)
