"""Gaussian filters a semitone apart (Klusáček 2012), applied to the positive half of a spectrum."""

from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from caterpillar.analysis.curves import HOP, SAMPLE_RATE
from caterpillar.audio.types import Samples

NOTES = np.arange(33, 129)
CENTRES = 440 * 2 ** ((NOTES - 69) / 12)
"""Hz, from 55 to 13,290."""
DECIMATION = 32
"""Every channel has a whole number of samples to this many of the signal."""

_WIDTH = 0.05
_REACH = 4.3 * _WIDTH  # Where the gain is -80 dB.


def filter_bank(signal: Samples) -> Iterator[tuple[NDArray[np.complex64], float]]:
    """Each channel's analytic signal (channels, samples), and the Hz that it was moved down by.

    `signal` is (channels, samples), of whole hops. A channel spans the same time, without delay,
    at a rate that just holds its band. Its squared magnitude is the band's mean square.
    """
    hops = signal.shape[1] // HOP
    size = scipy.fft.next_fast_len(hops, real=True) * HOP
    spectrum = scipy.fft.rfft(signal, size, norm="forward") * np.float32(np.sqrt(2))
    for centre in CENTRES * size / SAMPLE_RATE:
        bins = np.arange(int(centre * (1 - _REACH)), int(centre * (1 + _REACH)) + 1)
        gains = np.exp(-0.5 * ((bins / centre - 1) / _WIDTH) ** 2).astype(np.float32)
        factor = -(-len(bins) * DECIMATION // size)
        band = spectrum[:, bins[0] : bins[-1] + 1] * gains
        analytic = scipy.fft.ifft(band, factor * size // DECIMATION, norm="forward")
        yield analytic[:, : factor * hops * HOP // DECIMATION], bins[0] * SAMPLE_RATE / size
