"""Descriptors of the measured partials of a pitched sound (thesis 10.7).

Partial k is the strongest spectral peak near k times f0, if there is one.
"""

from typing import NamedTuple

import numpy as np

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.peaks import BASS_TOP_HERTZ, bass_peaks, spectral_peaks
from caterpillar.analysis.descriptors.pitch import BASS, bass_spectra, fundamental
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import FREQUENCIES, Frames

PARTIALS = 60
_REACH = 0.3  # Of f0, on either side of a multiple.
_BASS_BINS = round(BASS_TOP_HERTZ * BASS.window / BASS.sample_rate)
_ABOVE_BASS = int(np.searchsorted(FREQUENCIES, BASS_TOP_HERTZ))


class _Partials(NamedTuple):
    """Both are (frames, PARTIALS), and 0 for a partial that is absent."""

    amplitude: Curve
    deviation: Curve  # From the multiple of f0, as a fraction of f0.


def _partials(frames: Frames) -> _Partials:
    f0 = frames.shared(fundamental)
    amplitude, deviation = np.zeros((2, frames.count * PARTIALS), np.float32)
    is_bass = f0 < BASS.highest_hertz
    for find, served in ((bass_peaks, is_bass), (spectral_peaks, np.isfinite(f0) & ~is_bass)):
        if not served.any():
            continue
        peaks = frames.shared(find)
        peaks = peaks.only(served[peaks.frame])
        multiple = peaks.hertz / f0[peaks.frame]
        number = np.rint(multiple)
        offset = multiple - number
        near = np.flatnonzero((np.abs(offset) < _REACH) & (number >= 1) & (number <= PARTIALS))
        cell = peaks.frame[near] * PARTIALS + number[near].astype(np.intp) - 1
        np.maximum.at(amplitude, cell, peaks.amplitude[near])
        strongest = peaks.amplitude[near] == amplitude[cell]
        deviation[cell[strongest]] = offset[near[strongest]]
    return _Partials(amplitude.reshape(-1, PARTIALS), deviation.reshape(-1, PARTIALS))


def _amplitude_shares(frames: Frames) -> Curve:
    """(frames, PARTIALS), each row summing to 1, or NaN where there is no partial."""
    amplitude = frames.shared(_partials).amplitude
    total = amplitude.sum(axis=1, keepdims=True)
    return np.asarray(amplitude / np.where(total > 0, total, np.float32("nan")))


@curve(
    unit="",
    group="harmonic",
    description="The share of the energy that lies in the partials: 1 for a pure tone, "
    "0 where there is no pitch.",
)
def harmonic_energy_ratio(frames: Frames) -> Curve:
    # Partials and total must come from the same window, or a change of level would count.
    bass_total = frames.shared(bass_spectra)[:, :_BASS_BINS].sum(axis=1)
    bass_total += frames.power[:, _ABOVE_BASS:].sum(axis=1)
    is_bass = frames.shared(fundamental) < BASS.highest_hertz
    harmonic = np.square(frames.shared(_partials).amplitude).sum(axis=1) / 2
    ratio = share(harmonic, np.where(is_bass, bass_total, frames.total_power))
    return half_precision(np.minimum(ratio, 1))


@curve(
    unit="",
    group="harmonic",
    nullable=True,
    description="The even partials' share of the summed amplitudes: near 0 for a clarinet.",
)
def harmonic_parity(frames: Frames) -> Curve:
    return half_precision(frames.shared(_amplitude_shares)[:, 1::2].sum(axis=1))


@curve(
    unit="",
    group="harmonic",
    nullable=True,
    width=3,
    element_names=("fundamental", "middle", "high"),
    description="The shares of the summed amplitudes in partial 1, in 2 to 4, and in the rest.",
)
def tristimulus(frames: Frames) -> Curve:
    return half_precision(np.add.reduceat(frames.shared(_amplitude_shares), [0, 1, 4], axis=1))


@curve(
    unit="",
    group="harmonic",
    nullable=True,
    description="How far the partials lie above the multiples of f0, as a fraction of f0, "
    "weighted by amplitude.",
)
def harmonic_deviation(frames: Frames) -> Curve:
    weighted = frames.shared(_amplitude_shares) * frames.shared(_partials).deviation
    return half_precision(weighted.sum(axis=1))
