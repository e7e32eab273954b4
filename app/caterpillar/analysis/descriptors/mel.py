"""The spectrum in mel bands, and its cepstrum."""

from functools import cache

import numpy as np
import scipy.fft

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, short_mantissa
from caterpillar.analysis.frames import FREQUENCIES, Frames, decibels

MEL_BANDS = 40
COEFFICIENTS = 20
_CEPSTRUM_RANGE_DB = 60
_FAINTEST_POWER = 1e-15


@cache
def _triangles(top_hertz: float) -> Curve:
    """(bins up to the top, MEL_BANDS), each of height 1, on the mel scale of HTK."""
    edges = 700 * np.expm1(np.linspace(0, np.log1p(top_hertz / 700), MEL_BANDS + 2))
    hertz = FREQUENCIES[: np.searchsorted(FREQUENCIES, top_hertz)]
    bands = [np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(MEL_BANDS)]
    return np.stack(bands, axis=1).astype(np.float32)


def _band_powers(frames: Frames, top_hertz: float) -> Curve:
    triangles = _triangles(top_hertz)
    return frames.power[:, : len(triangles)] @ triangles


def _timbre_bands(frames: Frames) -> Curve:
    return _band_powers(frames, 8000)


@curve(
    unit="dB",
    group="spectral",
    width=COEFFICIENTS,
    element_names=tuple(f"c{order}" for order in range(1, COEFFICIENTS + 1)),
    description="Timbre regardless of level: cepstral coefficients 1 to 20 of 40 mel bands up to "
    "8 kHz, each at most 60 dB under the strongest; 0 in silence.",
)
def mfcc(frames: Frames) -> Curve:
    return cepstrum(frames.shared(_timbre_bands))


def cepstrum(bands: Curve) -> Curve:
    """The mfcc (frames, COEFFICIENTS) of powers (frames, MEL_BANDS)."""
    relative = bands / np.maximum(bands.max(axis=1, keepdims=True), np.finfo(np.float32).tiny)
    above_floor = np.maximum(decibels(relative) + _CEPSTRUM_RANGE_DB, 0)
    return half_precision(scipy.fft.dct(above_floor, norm="ortho")[:, 1 : COEFFICIENTS + 1])


@curve(
    unit="dB",
    group="spectral",
    description="How full the spectrum is: the mean level of the bands of mfcc against the whole "
    "energy, from -60 (silence) to about -16. With mfcc, it fixes the spectrum at a given level.",
)
def spectral_fill(frames: Frames) -> Curve:
    whole = np.maximum(frames.total_power, np.finfo(np.float32).tiny)[:, None]
    shares = np.asarray(frames.shared(_timbre_bands) / whole, np.float32)
    levels = np.maximum(decibels(shares), -_CEPSTRUM_RANGE_DB)
    return half_precision(levels.mean(axis=1))


@curve(
    unit="",
    group="spectral",
    width=MEL_BANDS,
    element_names=tuple(f"band{number}" for number in range(1, MEL_BANDS + 1)),
    gain_law=1.0,
    description="The power, not in decibels, in the 40 mel bands of mfcc. The bands add up to the "
    "energy under 8 kHz, and the powers of layered sounds add.",
)
def mel_spectrum(frames: Frames) -> Curve:
    bands = frames.shared(_timbre_bands)
    return short_mantissa(bands * (bands > _FAINTEST_POWER))


@curve(
    unit="dB",
    group="auxiliary",
    gain_law="dB",
    width=MEL_BANDS,
    description="The power in 40 mel bands up to 16 kHz; -120 in silence.",
)
def log_mel(frames: Frames) -> Curve:
    return half_precision(decibels(_band_powers(frames, 16000)))
