"""How fast a curve oscillates: the power spectrum of its movement about its mean (thesis 11.3)."""

import numpy as np
from scipy import fft

from caterpillar.analysis.characteristics.excerpts import (
    Excerpts,
    Floats,
    Moments,
    moments,
    ratio,
    total,
)
from caterpillar.analysis.curves import FRAME_RATE

# In Hz. The thesis ends at 100 Hz, which the frame rate does not reach.
BAND_EDGES = (0.0, 1.0, 10.0, 20.0, 40.0, FRAME_RATE / 2)
SMALLEST_FFT = 32


def spectral_moments(excerpts: Excerpts) -> Moments:
    shares = excerpts.model(_power_shares)
    return moments(_frequencies(shares), shares)


def band_share(excerpts: Excerpts, band: int) -> Floats:
    """The share of the power in one band. A bin that straddles an edge is divided."""
    shares = excerpts.model(_power_shares)
    centres = _frequencies(shares)
    lows = np.maximum(centres - centres[1] / 2, 0.0)
    highs = np.minimum(centres + centres[1] / 2, centres[-1])
    low, high = BAND_EDGES[band : band + 2]
    inside = (np.clip(highs, low, high) - np.clip(lows, low, high)) / (highs - lows)
    return np.where(excerpts.is_flat, float(band == 0), total(shares * inside))


def _frequencies(shares: Floats) -> Floats:
    return np.linspace(0.0, FRAME_RATE / 2, shares.shape[1])


def _power_shares(excerpts: Excerpts) -> Floats:
    """(rows, bins), each row summing to 1. A flat curve has everything at 0 Hz.

    The mean is taken out first: beside 440 Hz, a vibrato would hold almost none of the power.
    """
    hann = np.cos(np.pi / 2 * excerpts.positions) ** 2
    size = max(2 * len(excerpts.frames), SMALLEST_FFT)
    power = np.abs(fft.rfft(excerpts.deviations * hann, size, axis=1)) ** 2
    power[:, 1:-1] *= 2
    power[excerpts.is_flat] = np.arange(power.shape[1]) == 0
    return ratio(power, total(power)[:, None])
