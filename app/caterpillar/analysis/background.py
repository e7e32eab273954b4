"""The steady noise behind a sound, found in its pauses, and the frames that stand out from it.

A running minimum (Klusáček 2012) takes any held note for noise. So the background is measured only
where the sound is steady, noise-like and at its quietest, and is carried over what lies between.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import FRAME_RATE, Curve, Curves
from caterpillar.analysis.spool import Spool, release_pages

CURVE_NAMES = ("log_mel", "voicing")
STEP = 4
"""Frames that are judged together: 23 ms."""
STEP_RATE = FRAME_RATE / STEP
ENTER_DB, MIN_PAUSE, MIN_LENGTH = 3.0, 0.15, 0.05

_SILENT = 1e-12
# In steps. Each stretch has a floor of its own, from the pauses in it and in its two neighbours.
_STRETCH = 128
_HALF_PAUSE = 2
_LEAST_PAUSES = 3
_STEADY_DB = 1.0
_ALIKE_DB = 1.0
# Fades may lie under a background, but not more of the sound than this.
_UNDERCUT_DB, _UNDERCUT_SHARE = 3.0, 0.1
_PITCHED = 0.6
_SMOOTH_DB = 2.0
# A steady tone this far under the loudest moment is hum, and no note.
_HUM_DB = 30.0
# Bands this far under the strongest hold only the leakage of the window or of a resampler.
_BAND_RANGE_DB = 45.0
_CONTRAST_DB = 4.0
# About the most by which a single band of noise exceeds its mean.
_ONE_BAND_DB = 6.0


@dataclass(frozen=True)
class Background:
    """For each step: its power, that of the noise (NaN if none shows), and its `excess` in dB."""

    power: Curve
    noise: Curve
    excess: Curve


def find_background(curves: Curves) -> Background:
    """Call it through `curves.shared`. A marked noise region takes the place of the search."""
    bands = _step_powers(curves.values["log_mel"])
    firsts = range(0, len(bands), _STRETCH)
    if curves.noise_region:
        first = min(int(curves.noise_region[0] * STEP_RATE), len(bands) - 1)
        marked = bands[first : max(int(curves.noise_region[1] * STEP_RATE), first + 1)]
        return _against(bands, [np.maximum(marked.mean(axis=0), _SILENT)] * len(firsts))
    found = _against(bands, _floors(bands, curves.values["voicing"][::STEP]))
    stands_out = (found.excess > _CONTRAST_DB) & ~np.isnan(found.noise)
    if stands_out.sum() >= MIN_LENGTH * STEP_RATE or np.isnan(found.noise).all():
        return found
    # With nothing in front of it, a noise such as wind is the sound itself.
    return _against(bands, [None] * len(firsts))


def foreground_runs(
    excess: Curve, enter: float = ENTER_DB, min_pause: float = MIN_PAUSE
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first step of each run that reaches `enter` and stays over half of it, and its end."""
    edges = np.flatnonzero(np.diff(excess > enter / 2, prepend=False, append=False))
    firsts, ends = edges[::2], edges[1::2]
    if len(firsts):
        entered = np.maximum.reduceat(excess, firsts) > enter
        firsts, ends = firsts[entered], ends[entered]
    if len(firsts):
        apart = firsts[1:] - ends[:-1] >= min_pause * STEP_RATE
        firsts, ends = firsts[np.append(True, apart)], ends[np.append(apart, True)]
    kept = ends - firsts >= min(MIN_LENGTH * STEP_RATE, len(excess))
    return firsts[kept], ends[kept]


def _step_powers(log_mel: Curve) -> Curve:
    with Spool() as spool:
        for first in range(0, len(log_mel), 4096 * STEP):
            powers = np.exp(log_mel[first : first + 4096 * STEP] * np.float32(np.log(10) / 10))
            powers = np.concatenate([powers, *[powers[-1:]] * (-len(powers) % STEP)])
            spool.append(np.einsum("ijk->ik", powers.reshape(-1, STEP, powers.shape[1])) / STEP)
            release_pages()
        return spool.values().reshape(-1, log_mel.shape[1])


def _floors(bands: Curve, voicing: Curve) -> list[Curve | None]:
    """The noise spectrum of each stretch."""
    firsts = range(0, len(bands), _STRETCH)
    totals = bands.sum(axis=1)
    # Silence that pads a file says nothing about the recording within it.
    sounding = np.flatnonzero(totals > 2 * _SILENT * bands.shape[1])
    if not len(sounding):
        return [None] * len(firsts)
    begin, end, hum = sounding[0] + 1, sounding[-1], totals.max() * 10 ** (-_HUM_DB / 10)
    starts = [max(min(first - _STRETCH, end - 3 * _STRETCH), begin) for first in firsts]
    around = {start: slice(start, min(start + 3 * _STRETCH, end)) for start in starts}
    found = {start: _pause_spectrum(bands[s], voicing[s], hum) for start, s in around.items()}
    floors = [found[start] for start in starts]
    for order, before in ((range(1, len(floors)), -1), (range(len(floors) - 2, -1, -1), 1)):
        for index in order:
            if floors[index] is None and (carried := floors[index + before]) is not None:
                levels = _relative_levels(bands[firsts[index] :][:_STRETCH], carried).mean(axis=1)
                if np.mean(levels < -_UNDERCUT_DB) <= _UNDERCUT_SHARE:
                    floors[index] = carried
    return floors


def _pause_spectrum(bands: Curve, voicing: Curve, hum: float) -> Curve | None:
    if len(bands) < 2 * _HALF_PAUSE + _LEAST_PAUSES:
        return None
    count = len(bands) - _HALF_PAUSE + 1
    halves = np.mean([bands[shift : shift + count] for shift in range(_HALF_PAUSE)], axis=0)
    heard = _heard(halves[halves.sum(axis=1).argsort()[: count // 4 + 1]].mean(axis=0))
    decibels = 10 * np.log10(halves[:, heard])
    levels = decibels.mean(axis=1)
    early, late = levels[:-_HALF_PAUSE], levels[_HALF_PAUSE:]
    both = (early + late) / 2
    steady = np.abs(early - late) < _STEADY_DB
    if not steady.any():
        return None
    lowest = both[steady].min()
    pauses = np.flatnonzero(steady & (both < lowest + _ALIKE_DB))
    if len(pauses) < _LEAST_PAUSES or np.mean(both < lowest - _UNDERCUT_DB) > _UNDERCUT_SHARE:
        return None
    spectrum: Curve = (halves[pauses] + halves[pauses + _HALF_PAUSE]).mean(axis=0) / 2
    if spectrum.sum() < hum:
        return spectrum
    shape = 10 * np.log10(spectrum[_heard(spectrum)])
    is_smooth = len(shape) > 8 and np.abs(np.diff(shape[:24], 2)).mean() < _SMOOTH_DB
    return spectrum if is_smooth and voicing[pauses + _HALF_PAUSE].mean() < _PITCHED else None


def _heard(spectrum: Curve) -> NDArray[np.bool_]:
    return np.asarray(spectrum >= spectrum.max() * 10 ** (-_BAND_RANGE_DB / 10))


def _relative_levels(bands: Curve, floor: Curve) -> Curve:
    heard = _heard(floor)
    return np.asarray(10 * np.log10(bands[:, heard] / floor[heard]))


def _against(bands: Curve, floors: list[Curve | None]) -> Background:
    power = bands.sum(axis=1)
    noise, excess = np.full((2, len(bands)), np.nan, np.float32)
    for index, floor in enumerate(floors):
        steps = slice(index * _STRETCH, (index + 1) * _STRETCH)
        if floor is None:
            excess[steps] = 10 * np.log10(power[steps] / (_SILENT * bands.shape[1]))
            continue
        noise[steps] = floor.sum()
        least = np.maximum(floor, floor.max() * 10 ** (-_BAND_RANGE_DB / 10))
        over = 10 * np.log10(np.maximum(bands[steps] / least, 1))
        usual = over[:, _heard(floor)].mean(axis=1)
        # A pure tone lifts too few bands to move their mean.
        excess[steps] = np.maximum(usual, over.max(axis=1) - _ONE_BAND_DB)
    release_pages()
    return Background(power, noise, excess)
