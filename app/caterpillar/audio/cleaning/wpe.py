"""Dereverberation by weighted prediction error (Nakatani and others 2010).

In each frequency bin, what earlier frames predict of a frame is taken to be its reverberation.
"""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from caterpillar.audio.types import Samples

Spectra = NDArray[np.complex64]

HOP_SECONDS = 0.008
_OVERLAP = 4
_DELAY, _TAPS, _ITERATIONS = 2, 40, 3
# With fewer frames to a tap, the filter would predict the sound itself.
_FRAMES_PER_TAP = 25
_BINS_AT_ONCE = 4


def dereverberate(signal: Samples, sample_rate: int) -> Samples:
    """One channel (samples,), in a room that does not change."""
    hop = scipy.fft.next_fast_len(round(HOP_SECONDS * sample_rate), real=True)
    size, lead = _OVERLAP * hop, (_OVERLAP - 1) * hop
    taps = min(_TAPS, len(signal) // hop // _FRAMES_PER_TAP)
    peak = np.abs(signal).max(initial=0)
    if not taps or peak < 1e-12:
        return signal
    window = np.hanning(size + 1)[:-1].astype(np.float32)
    padded = np.pad(signal / peak, (lead, lead + -len(signal) % hop))
    spectra = scipy.fft.rfft(sliding_window_view(padded, size)[::hop] * window).T
    for first in range(0, len(spectra), _BINS_AT_ONCE):
        bins = slice(first, first + _BINS_AT_ONCE)
        spectra[bins] = _unpredictable(np.ascontiguousarray(spectra[bins]), taps)
    frames = scipy.fft.irfft(spectra.T, size) * (window * hop / (window @ window))
    result = np.zeros_like(padded)
    for part in range(_OVERLAP):
        result[part * hop :][: len(frames) * hop] += frames[:, part * hop :][:, :hop].ravel()
    return np.asarray(result[lead : lead + len(signal)] * peak)


def _unpredictable(heard: Spectra, taps: int) -> Spectra:
    """`heard` is (bins, frames)."""
    delayed = np.pad(heard, ((0, 0), (_DELAY + taps - 1, 0)))
    past = np.ascontiguousarray(sliding_window_view(delayed, heard.shape[1], axis=1)[:, :taps])
    conjugate, direct = past.conj().transpose(0, 2, 1), heard
    least = 1e-4 * np.mean(np.abs(heard) ** 2, axis=1, keepdims=True) + 1e-12
    for _ in range(_ITERATIONS):
        weighted = past * (1 / np.maximum(np.abs(direct) ** 2, least))[:, None]
        covariance = (weighted @ conjugate).astype(np.complex128)
        loading = 1e-6 * np.einsum("bii->b", covariance).real / taps + 1e-9
        covariance += loading[:, None, None] * np.eye(taps)
        filters = np.linalg.solve(covariance, weighted @ heard.conj()[:, :, None])
        direct = heard - (filters.conj().astype(np.complex64).transpose(0, 2, 1) @ past)[:, 0]
    return direct
