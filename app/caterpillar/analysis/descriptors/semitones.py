"""The outputs of the semitone filter bank. They are computed only when something names them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.pitch import fundamental
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import MARGIN, Frames, decibels, window_means
from caterpillar.analysis.semitone_bank import CENTRES, DECIMATION, NOTES, filter_bank

_NAMES = tuple(f"note{note}" for note in NOTES)
_RANGE_DB = 60
_RATE = SAMPLE_RATE / DECIMATION
_UNPITCHED_HERTZ = 100
# Higher harmonics share their channels, and beat there at the fundamental.
_RESOLVED_HARMONICS = 12
_STEADY = 0.98


@curve(
    unit="dB",
    group="spectral",
    width=len(NOTES),
    element_names=_NAMES,
    is_on_demand=True,
    description="The spectral envelope in semitones, without the ripple of the pitch, against its "
    "highest point: from -60 to 0. A transposition shifts it. Computed when first asked for.",
)
def semitone_spectrum(frames: Frames) -> Curve:
    hertz = frames.shared(fundamental)
    powers = _over_two_periods(frames, np.nan_to_num(hertz, nan=_UNPITCHED_HERTZ))
    levels = decibels(share(powers, powers.max(axis=1, keepdims=True)))
    channels = np.arange(len(NOTES))
    for frame in np.flatnonzero(hertz > 0):
        harmonics = 12 * np.log2(hertz[frame] * np.arange(1, _RESOLVED_HARMONICS + 1) / CENTRES[0])
        low = channels[channels < harmonics[-1]]
        levels[frame, low] = np.interp(
            low, harmonics, np.interp(harmonics, channels, levels[frame])
        )
    levels -= levels.max(axis=1, keepdims=True)
    return half_precision(np.where(frames.sounding[:, None], levels, -np.inf).clip(-_RANGE_DB))


@curve(
    unit="cent",
    group="spectral",
    width=len(NOTES),
    element_names=_NAMES,
    nullable=True,
    is_on_demand=True,
    description="How far the partial in each channel of semitone_spectrum lies from that note; no "
    "value where the channel holds no one steady partial. Computed when first asked for.",
)
def semitone_detuning(frames: Frames) -> Curve:
    hops = frames.signal.shape[1] // HOP
    cents, powers = np.empty((2, frames.count, len(NOTES)), np.float32)
    for index, (analytic, shift) in enumerate(filter_bank(frames.distinct_channels)):
        turns = (np.roll(analytic, -1, axis=1) * analytic.conj()).mean(axis=0).reshape(hops, -1)
        turn = window_means(turns.mean(axis=1), frames.count)
        power = powers[:, index] = np.abs(turn)
        hertz = (
            shift + np.angle(turn) % (2 * np.pi) / (2 * np.pi) * turns.shape[1] / HOP * SAMPLE_RATE
        )
        # One partial has a constant magnitude; noise and beating partials have not.
        magnitude = window_means(np.sqrt(np.abs(turns)).mean(axis=1), frames.count)
        is_steady = magnitude**2 > _STEADY * power
        cents[:, index] = np.where(is_steady, 1200 * np.log2(hertz / CENTRES[index]), np.nan)
    is_heard = powers > powers.max(axis=1, keepdims=True) * 10 ** (-_RANGE_DB / 10)
    return half_precision(np.where(is_heard & frames.sounding[:, None], cents, np.nan))


def _over_two_periods(frames: Frames, hertz: Curve) -> Curve:
    """(frames, channels): the mean power under a Hann window, which cancels beats at `hertz`."""
    periods = _RATE / np.clip(hertz, CENTRES[0], _RATE / 2)
    reach = int(_RATE / CENTRES[0])
    phases = np.arange(-reach, reach + 1) / periods[:, None]
    weights = np.where(np.abs(phases) < 1, 1 + np.cos(np.pi * phases), 0).astype(np.float32)
    weights /= weights.sum(axis=1, keepdims=True)
    powers = np.empty((frames.count, len(NOTES)), np.float32)
    for index, (analytic, _) in enumerate(filter_bank(frames.distinct_channels)):
        power = (np.abs(analytic) ** 2).mean(axis=0)
        power = power.reshape(frames.signal.shape[1] // DECIMATION, -1).mean(axis=1)
        windows = sliding_window_view(power[MARGIN // DECIMATION - reach :], 2 * reach + 1)
        powers[:, index] = np.einsum(
            "ij,ij->i", windows[:: HOP // DECIMATION][: frames.count], weights
        )
    return powers
