"""Blind focusing (Klusáček 2012): a filter that gathers a voice's energy at its glottal pulses."""

import numpy as np
import scipy
import scipy.fft
from numpy.typing import NDArray
from scipy.linalg import matmul_toeplitz, solve_toeplitz

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError

Floats = NDArray[np.float64]

FILTER_SECONDS = 0.128
LOADING = 0.02
_STAGES = 4
_HIGHEST_VOICE = 640
# Seconds. The thesis's 2 ms fill most of a high voice's period, and give a filter that only rings.
_PULSE_HALF_LIFE = 1e-4


def blind_filter(signal: Floats, sample_rate: int) -> Floats:
    """For one channel. It keeps the signal's power and polarity."""
    taps = max(min(round(FILTER_SECONDS * sample_rate), len(signal) // 20), 3)
    focused = signal
    for _ in range(_STAGES):
        weights = glottal_pulses(focused, sample_rate)
        if not weights[taps:].any():
            raise InvalidInputError(
                "Focusing needs a voice, and the sound has no pitch under 640 Hz.",
                fix="Dereverberate it with wpe.",
            )
        kernel = focusing_filter(signal, weights, taps, tolerance=1e-2)
        focused = scipy.signal.oaconvolve(signal, kernel)[: len(signal)]
    gain = np.linalg.norm(signal) / np.linalg.norm(focused)
    return np.asarray(kernel * np.copysign(gain, focused @ signal))


def focusing_filter(signal: Floats, weights: Floats, taps: int, tolerance: float = 0) -> Floats:
    """The top eigenvector of A'WAx = λ(A'A + δI)x, with A the signal's convolution matrix."""
    size = scipy.fft.next_fast_len(len(signal) + taps, real=True)
    spectrum = scipy.fft.rfft(signal, size)
    column = scipy.fft.irfft(np.abs(spectrum) ** 2, size)[:taps]
    column[0] *= 1 + LOADING
    weights = np.pad(weights, (0, size - len(weights)))
    weights[: taps - 1] = 0

    def at_pulses(kernel: Floats) -> Floats:
        weighted = weights * scipy.fft.irfft(spectrum * scipy.fft.rfft(kernel, size), size)
        return np.asarray(scipy.fft.irfft(spectrum.conj() * scipy.fft.rfft(weighted), size)[:taps])

    pulsed, whole, inverse = (
        scipy.sparse.linalg.LinearOperator((taps, taps), apply, dtype=np.float64)
        for apply in (
            at_pulses,
            lambda kernel: matmul_toeplitz(column, kernel),
            lambda kernel: solve_toeplitz(column, kernel),
        )
    )
    start = np.eye(1, taps)[0]
    vector = scipy.sparse.linalg.eigsh(
        pulsed, 1, whole, Minv=inverse, which="LA", v0=start, tol=tolerance
    )[1][:, 0]
    return np.asarray(vector / np.linalg.norm(vector))


def glottal_pulses(signal: Floats, sample_rate: int) -> Floats:
    """For each sample, a weight from 0 to 1 that jumps at a pulse and dies away after it."""
    f0 = analyse(Audio(signal[:, None].astype(np.float32), sample_rate), ["f0"]).values["f0"]
    times = np.arange(len(signal)) / sample_rate
    hertz = np.interp(times * FRAME_RATE, np.arange(len(f0)), f0)
    is_voiced = hertz < _HIGHEST_VOICE
    hertz[~is_voiced] = _HIGHEST_VOICE
    edges = np.abs(signal - 0.95 * np.append(0, signal[:-1])) * is_voiced
    # A spike exceeds a threshold that halves in each period, which in logarithms is a record.
    standing = np.log2(edges + 1e-12) + np.cumsum(hertz) / sample_rate
    spikes: list[int] = []
    for spike in np.flatnonzero((standing == np.maximum.accumulate(standing)) & (edges > 0)):
        ramp = max(0.4 / hertz[spike], 0.001) * sample_rate
        while spikes and edges[spikes[-1]] < edges[spike] * (1 - (spike - spikes[-1]) / ramp):
            spikes.pop()
        spikes.append(int(spike))
    heights = np.full(len(signal), -np.inf)
    heights[spikes] = 0
    halvings = times / _PULSE_HALF_LIFE
    return np.asarray(np.exp2(np.maximum.accumulate(heights + halvings) - halvings))
