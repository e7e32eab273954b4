"""Fundamental frequency and voicing (thesis 10.3.4).

A period is a peak of the autocorrelation, corrected for the window (Boersma 1993) and judged
against the mean difference at shorter lags (de Cheveigné and Kawahara 2002). The autocorrelation
comes from the spectrum that all descriptors share. Bass notes, whose periods do not fit that
window four times, are sought in a longer one at a lower sample rate.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, WINDOW, Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.frames import (
    FREQUENCIES,
    MARGIN,
    Frames,
    batches,
    hann,
    per_second,
    power_spectra,
)
from caterpillar.audio.resample import resample

VOICED = 0.7
_QUIETEST_POWER = 1e-9
# Every multiple of a period is a period too, so a longer one must fit better by this per octave.
_OCTAVE_COST = 0.05
_SMOOTHING_FRAMES = 5
# Where two notes overlap, their common period passes for a low note, but not for this long.
_NOTE_FRAMES = 11
_STRAY_OCTAVES = 0.25
_BASS_DECIMATION = 8


@dataclass(frozen=True)
class _Search:
    sample_rate: float
    window: int
    lowest_hertz: float
    highest_hertz: float
    cutoff_hertz: float  # Partials near half the sample rate make peaks too narrow to measure.


_TREBLE = _Search(SAMPLE_RATE, WINDOW, 80, 4400, 6000)
BASS = _Search(SAMPLE_RATE / _BASS_DECIMATION, 768, 27, 90, 1300)


class _Pitch(NamedTuple):
    hertz: Curve
    strength: Curve


@curve(
    unit="Hz",
    group="signal",
    scale="semitones",
    nullable=True,
    description="The fundamental frequency, from 27 to 4400 Hz; no value where there is no pitch.",
)
def f0(frames: Frames) -> Curve:
    return frames.shared(fundamental)


@curve(
    unit="semitone",
    group="signal",
    nullable=True,
    description="f0 as a MIDI note number with a fraction; 69 is 440 Hz.",
)
def pitch(frames: Frames) -> Curve:
    return semitones(frames.shared(fundamental))


@curve(
    unit="Hz/s",
    group="signal",
    nullable=True,
    description="How fast f0 changes; no value unless this frame and the one before have a pitch.",
)
def delta_f0(frames: Frames) -> Curve:
    return per_second(frames.shared(fundamental))


@curve(
    unit="",
    group="signal",
    description="Periodicity: how clearly the sound has a pitch, from 0 for silence to 1 for a "
    f"steady tone. f0 has a value from {VOICED} up.",
)
def voicing(frames: Frames) -> Curve:
    return frames.shared(_track).strength


def fundamental(frames: Frames) -> Curve:
    track = frames.shared(_track)
    return np.where(track.strength >= VOICED, track.hertz, np.float32("nan"))


def semitones(hertz: Curve) -> Curve:
    """MIDI note numbers."""
    return np.asarray(69 + 12 * np.log2(hertz / 440), np.float32)


def _track(frames: Frames) -> _Pitch:
    treble = _best_period(frames.power, _TREBLE)
    bass = _best_period(frames.shared(bass_spectra), BASS)
    is_bass = _lasting((_merit(*bass) > _merit(*treble)) & _is_mostly_low(frames))
    hertz = np.where(is_bass, bass.hertz, treble.hertz)
    strength = np.where(is_bass, bass.strength, treble.strength)
    strength[frames.total_power < _QUIETEST_POWER] = 0
    usual = running_median(hertz, _NOTE_FRAMES)
    is_stray = np.abs(np.log2(hertz / usual)) > _STRAY_OCTAVES
    return _Pitch(np.where(is_stray, usual, hertz), running_median(strength, _SMOOTHING_FRAMES))


def _is_mostly_low(frames: Frames) -> NDArray[np.bool_]:
    """The bass search is deaf to high sounds, and would give a cymbal the pitch of a faint hum."""
    emphasis, _ = _weights(_TREBLE)
    balance = frames.power @ (emphasis * np.sign(BASS.sample_rate / 2 - FREQUENCIES))
    return np.asarray(balance > 0)


def bass_spectra(frames: Frames) -> Curve:
    signal = resample(frames.distinct_channels.T, _BASS_DECIMATION, 1).T
    centre, hop = MARGIN // _BASS_DECIMATION, HOP // _BASS_DECIMATION
    return power_spectra(np.ascontiguousarray(signal), centre, BASS.window, hop, frames.count)


def _best_period(power: Curve, search: _Search) -> _Pitch:
    emphasis, taper = _weights(search)
    correlation = np.empty((len(power), len(taper)), np.float32)
    for rows in batches(len(power)):
        correlation[rows] = scipy.fft.irfft(power[rows] * emphasis)[:, : len(taper)]
    energy = np.maximum(correlation[:, :1], np.finfo(np.float32).tiny)
    difference = 1 - correlation / energy / taper
    running_sum = np.cumsum(difference, axis=1)

    shortest = int(search.sample_rate / search.highest_hertz)
    inner = difference[:, shortest:-1]
    is_dip = (inner < difference[:, shortest - 1 : -2]) & (inner <= difference[:, shortest + 1 :])
    row, column = np.divmod(np.flatnonzero(is_dip & (inner < 1)), inner.shape[1])
    lag = column + shortest
    before, at, after = (difference[row, lag + step] for step in (-1, 0, 1))
    shift = (before - after) / (2 * ((before - at) + (after - at)))
    depth = np.abs(at - (before - after) * shift / 4)
    strength = np.maximum(1 - depth * lag / np.maximum(running_sum[row, lag], 1e-6), 0)
    hertz = np.asarray(search.sample_rate / (lag + shift), np.float32)

    merit = _merit(hertz, strength)
    best_merit = np.full(len(power), -np.inf, merit.dtype)
    np.maximum.at(best_merit, row, merit)
    is_best = merit == best_merit[row]
    best = _Pitch(
        np.full(len(power), search.lowest_hertz, np.float32), np.zeros(len(power), np.float32)
    )
    best.hertz[row[is_best]], best.strength[row[is_best]] = hertz[is_best], strength[is_best]
    return best


@cache
def _weights(search: _Search) -> tuple[Curve, Curve]:
    """A weight for each bin that favours the low partials, and the window's autocorrelation."""
    hertz = np.fft.rfftfreq(search.window, 1 / search.sample_rate)
    emphasis = 1 / (1 + (hertz / 1000) ** 2) / (1 + (hertz / search.cutoff_hertz) ** 4)
    emphasis[:2] = 0  # An offset from zero fills these two bins.
    taper = np.fft.irfft(np.abs(np.fft.rfft(hann(search.window), 2 * search.window)) ** 2)
    lags = int(search.sample_rate / search.lowest_hertz) + 2
    return emphasis.astype(np.float32), (taper[:lags] / taper[0]).astype(np.float32)


def _merit(hertz: Curve, strength: Curve) -> Curve:
    return np.asarray(strength + _OCTAVE_COST * np.log2(hertz), np.float32)


def _lasting(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The flags without their runs shorter than _NOTE_FRAMES."""
    inside = _neighbourhoods(flags, _NOTE_FRAMES).all(axis=1)
    return np.asarray(_neighbourhoods(inside, _NOTE_FRAMES).any(axis=1))


def running_median(values: Curve, size: int) -> Curve:
    return np.sort(_neighbourhoods(values, size))[:, size // 2]


def _neighbourhoods(values: ArrayLike, size: int) -> NDArray[Any]:
    return sliding_window_view(np.pad(values, size // 2, mode="edge"), size)
