"""Descriptors of a model of the ear with 24 Bark bands (thesis 10.5).

The thesis leaves specific loudness open. Here the spectrum is weighted by the threshold of hearing
(Terhardt 1979), spread over the bands (Schroeder, Atal and Hall 1979), and compressed so that
10 dB more is twice as loud. A full-scale sine is taken to sound at 100 dB SPL.
"""

from functools import cache

import numpy as np

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import FREQUENCIES, Frames

BARK_BANDS = 24
_EXPONENT = float(np.log10(2))
_ONE_SONE_POWER = 0.5 * 10 ** ((40 - 100) / 10)  # Of a 1 kHz sine at 40 dB SPL.
_BANDS = np.arange(1, BARK_BANDS + 1)
_SHARPNESS = 0.11 * _BANDS * np.where(_BANDS < 15, 1, 0.066 * np.exp(0.171 * _BANDS))


def _excitation(hertz: Curve) -> Curve:
    """(frequencies, bands): the power in each band from a sine of power 1."""
    kilohertz = np.maximum(hertz.astype(np.float64), 1)[:, None] / 1000
    threshold_db = (
        3.64 * kilohertz**-0.8 - 6.5 * np.exp(-0.6 * (kilohertz - 3.3) ** 2) + 1e-3 * kilohertz**4
    )
    bark = 13 * np.arctan(0.76 * kilohertz) + 3.5 * np.arctan((kilohertz / 7.5) ** 2)
    above = np.arange(BARK_BANDS) + 0.5 - bark + 0.474
    gain_db = 15.81 + 7.5 * above - 17.5 * np.hypot(1, above) - threshold_db
    # Smaller gains would only make denormal numbers, which are slow.
    return np.where(gain_db > -100, 10 ** (gain_db / 10), 0).astype(np.float32)


@cache
def _ear() -> Curve:
    reference = _excitation(np.array([1000], np.float32)) * _ONE_SONE_POWER
    return _excitation(FREQUENCIES) / np.float32((reference**_EXPONENT).sum() ** (1 / _EXPONENT))


def specific_loudness(frames: Frames) -> Curve:
    """(frames, BARK_BANDS), in sones."""
    sones: Curve = np.power(frames.power @ _ear(), _EXPONENT)
    return sones


@curve(
    unit="sone",
    gain_law=_EXPONENT,
    group="perceptual",
    description="Loudness summed over 24 Bark bands. It doubles every 10 dB, "
    "and is 64 for a full-scale sine at 1 kHz.",
)
def loudness(frames: Frames) -> Curve:
    total: Curve = frames.shared(specific_loudness).sum(axis=1)
    return total


@curve(
    unit="acum",
    group="perceptual",
    description="The loudness-weighted mean Bark band times 0.11, with more weight from band 15 "
    "up: about 1 for a sine at 1 kHz; 0 in silence.",
)
def sharpness(frames: Frames) -> Curve:
    sones = frames.shared(specific_loudness)
    return half_precision(share(sones @ _SHARPNESS, sones.sum(axis=1)) * frames.sounding)


@curve(
    unit="",
    group="perceptual",
    description="The share of the loudness outside the loudest Bark band; 0 in silence.",
)
def timbral_width(frames: Frames) -> Curve:
    sones = frames.shared(specific_loudness)
    total = sones.sum(axis=1)
    return half_precision(share(total - sones.max(axis=1), total) * frames.sounding)
