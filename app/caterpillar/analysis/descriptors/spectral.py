"""The shape of the magnitude spectrum (thesis 10.6)."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import FREQUENCIES, TIMBRE_BINS, Frames, batches, decibels

# Frequencies are compared in semitones, so even silence needs one above zero.
LOWEST_HERTZ = 20.0
_POWERS_OF_FREQUENCY = FREQUENCIES[:, None] ** np.arange(3, dtype=np.float32)
_CUBIC = FREQUENCIES[:, None].astype(np.float64) ** np.arange(4)
_DISSYMMETRY_FLOOR = 1e-4
_LOWEST_BAND_HERTZ = 125
_OCTAVES = np.arange(6, dtype=np.float32)
_TILT_RANGE_DB = 60
_FLATNESS_FLOOR = 1e-6
_ROLLOFF_SHARE = 0.85
_GROUP_BINS = 32


def _moments(frames: Frames) -> Curve:
    """(frames, 3): column k is the mean of frequency to the power k, weighted by magnitude."""
    sums = frames.magnitude @ _POWERS_OF_FREQUENCY
    return np.asarray(sums / np.maximum(sums[:, :1], np.finfo(np.float32).tiny), np.float32)


@curve(
    unit="Hz",
    group="spectral",
    scale="semitones",
    description="The centre of gravity of the magnitude spectrum, heard as brightness; "
    "20 Hz in silence.",
)
def spectral_centroid(frames: Frames) -> Curve:
    return np.maximum(frames.shared(_moments)[:, 1], LOWEST_HERTZ)


@curve(
    unit="Hz",
    group="spectral",
    scale="semitones",
    description="The standard deviation of the magnitude spectrum around its centroid; "
    "20 Hz in silence.",
)
def spectral_spread(frames: Frames) -> Curve:
    _, mean, mean_square = frames.shared(_moments).T
    spread: Curve = np.sqrt(np.maximum(mean_square - mean**2, LOWEST_HERTZ**2))
    return spread


@curve(
    unit="Hz",
    group="spectral",
    description="The cube root of the third central moment of the magnitude spectrum, down to "
    "80 dB under its peak: positive for a tail of high frequencies; 0 in silence.",
)
def spectral_dissymmetry(frames: Frames) -> Curve:
    # Cubed distances would let the faintest hiss outweigh a tone, and need double precision.
    sums = np.empty((frames.count, 4))
    for rows in batches(frames.count):
        magnitude = frames.magnitude[rows]
        floor = _DISSYMMETRY_FLOOR * magnitude.max(axis=1, keepdims=True)
        sums[rows] = (np.maximum(magnitude, floor) - floor).astype(np.float64) @ _CUBIC
    _, mean, square, cube = (sums / np.maximum(sums[:, :1], 1e-30)).T
    return half_precision(np.cbrt(cube - 3 * mean * square + 2 * mean**3) * frames.sounding)


@cache
def _octave_bands() -> Curve:
    """(bins, bands): overlapping triangles on a scale of octaves, each summing to 1."""
    octaves = np.log2(np.maximum(FREQUENCIES[:TIMBRE_BINS, None], 1) / _LOWEST_BAND_HERTZ)
    triangles = np.maximum(1 - np.abs(octaves - _OCTAVES), 0)
    return np.asarray(triangles / triangles.sum(axis=0), np.float32)


@curve(
    unit="dB/octave",
    group="spectral",
    description="The slope of the power density over the octave bands from 125 Hz to 4 kHz that "
    "lie within 60 dB of the strongest: -3 for pink noise, 0 for white noise and in silence.",
)
def spectral_tilt(frames: Frames) -> Curve:
    density = frames.power[:, :TIMBRE_BINS] @ _octave_bands()
    levels = decibels(share(density, density.max(axis=1, keepdims=True)))
    # Bands fade out of the fit, lest the empty ones under a high note pass for a rising slope.
    weights = np.clip(1 + levels / _TILT_RANGE_DB, 0, 1) ** 2
    centre = share(weights @ _OCTAVES, weights.sum(axis=1))
    offsets = _OCTAVES - centre[:, None]
    slope = (weights * offsets * levels).sum(axis=1) / ((weights * offsets**2).sum(axis=1) + 1e-3)
    return half_precision(slope * frames.sounding)


@curve(
    unit="",
    group="spectral",
    description="The geometric over the arithmetic mean of the power spectrum up to 8 kHz: "
    "1 for a click, 0.56 for white noise, 0 for a tone and in silence.",
)
def spectral_flatness(frames: Frames) -> Curve:
    power = frames.power[:, 1:TIMBRE_BINS]
    relative = np.maximum(share(power, power.mean(axis=1, keepdims=True)), _FLATNESS_FLOOR)
    return half_precision(np.exp(np.log(relative).mean(axis=1)) * frames.sounding)


@curve(
    unit="Hz",
    group="spectral",
    scale="semitones",
    description="The frequency under which 85% of the power lies; 20 Hz in silence.",
)
def spectral_rolloff(frames: Frames) -> Curve:
    # First the group of bins, then the bin: a running sum over all bins is several times slower.
    groups = frames.power[:, :-1].reshape(frames.count, -1, _GROUP_BINS)
    sums = np.einsum("ijk->ij", groups)
    group, remainder = _reach(sums, _ROLLOFF_SHARE * sums.sum(axis=1))
    rows = np.arange(frames.count)
    bin_, remainder = _reach(groups[rows, group], remainder)
    inside = np.minimum(share(remainder, groups[rows, group, bin_]), 1)
    hertz = (group * _GROUP_BINS + bin_ + inside - 0.5) * FREQUENCIES[1]
    return half_precision(np.maximum(hertz * frames.sounding, LOWEST_HERTZ))


def _reach(parts: Curve, wanted: Curve) -> tuple[NDArray[np.intp], Curve]:
    """For each row, the part at which its running sum reaches `wanted`, and how much it needs."""
    before = np.cumsum(parts, axis=1) - parts
    index = np.count_nonzero(before[:, 1:] < wanted[:, None], axis=1)
    return index, np.maximum(wanted - before[np.arange(len(parts)), index], 0)
