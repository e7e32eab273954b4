"""How noisy the recording is where a unit lies."""

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.background import CURVE_NAMES, STEP, find_background, foreground_runs
from caterpillar.analysis.characteristics.compute import frame_spans
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, static
from caterpillar.analysis.frames import FLOOR_DB

LOWEST_SNR, HIGHEST_SNR = -20, 60


@static(
    unit="dB",
    group="noise",
    gain_law="dB",
    nullable=True,
    curve_names=CURVE_NAMES,
    description="The level of the steady noise behind the unit, up to 16 kHz, measured in the "
    "sound's pauses or its marked noise region; no value if the sound shows no background.",
)
def noise_floor(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    noise = curves.shared(find_background).noise
    power, known = (_means(v, curves, starts, ends) for v in (np.nan_to_num(noise), noise > 0))
    levels = 10 * np.log10(np.maximum(power / np.maximum(known, 1e-9), 10 ** (FLOOR_DB / 10)))
    return np.where(known > 0, levels, np.nan)


@static(
    unit="dB",
    group="noise",
    curve_names=CURVE_NAMES,
    description="The power of the unit without the noise, against noise_floor: from -20 (only "
    "noise, or silence) to 60, which is also the value if the sound shows no background.",
)
def snr(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    found = curves.shared(find_background)
    power, noise = (_means(v, curves, starts, ends) for v in (found.power, found.noise))
    ratios = 10 * np.log10(np.maximum(power / noise - 1, 10 ** (LOWEST_SNR / 10)))
    ratios[_means(found.excess, curves, starts, ends) < 0.01] = LOWEST_SNR
    return np.asarray(np.fmin(ratios, HIGHEST_SNR))


@static(
    unit="",
    group="noise",
    curve_names=CURVE_NAMES,
    description="The share of the unit's time in which something stands out from the background: "
    "0 for room tone and silence, 1 within a phrase or a note.",
)
def foreground_share(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    excess = curves.shared(find_background).excess
    changes = np.zeros(len(excess) + 1)
    firsts, lasts = foreground_runs(excess)
    changes[firsts], changes[lasts] = 1, -1
    return _means(np.cumsum(changes[:-1]), curves, starts, ends)


def _means(
    per_step: NDArray[np.generic], curves: Curves, starts: PerUnit, ends: PerUnit
) -> PerUnit:
    """Over the steps that each unit touches. A running sum would lose the faint ones."""
    frames = len(curves.values["log_mel"])
    firsts, counts = frame_spans(np.asarray(starts), np.asarray(ends), frames)
    first, end = firsts // STEP, (firsts + counts - 1) // STEP + 1
    padded = np.append(per_step.astype(np.float64), 0)
    return np.asarray(np.add.reduceat(padded, np.c_[first, end].ravel())[::2] / (end - first))
