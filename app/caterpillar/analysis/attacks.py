"""Finding attacks: spectral flux says that there is one, and the signal's power says where.

All levels are relative to the loudest moment nearby, so neither the gain of a recording nor a loud
passage elsewhere in it changes the result.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from caterpillar.analysis.curves import FRAME_RATE, HOP, WINDOW, Curve
from caterpillar.analysis.spool import pieces

Frames = NDArray[np.intp]

HALF_WINDOW = WINDOW // HOP // 2
NEARBY_FRAMES = round(2.0 * FRAME_RATE)
TEXTURE_FRAMES = round(0.3 * FRAME_RATE)
PEAK_FRAMES = round(0.075 * FRAME_RATE)

# A band rises when it tops its level at all these lags, in frames, by more than its jitter.
LAGS = (2, 3, 4)
JITTER_DB = 1.0
FLOOR_DB = 60.0
# A peak must exceed this multiple of the usual flux around it.
TEXTURE_FACTOR = 3.0
# Breaths and handling noise are sharp but faint. Each dB past FAINT_DB costs this much strength.
FAINT_DB = 20.0
FAINT_PENALTY = 0.08

SILENT_POWER = 1e-12
# Of power after to power before: the least step, a beyond-doubt step, and the fall of a stop.
STEP_RATIO = 2.0
CLEAR_RATIO = 100.0
STOP_RATIO = 0.1
# In hops: covers an attack that begins in the last samples of the hop before its step.
LEAD = 0.5


def find_attacks(
    log_mel: Curve, hop_power: Curve, threshold: float
) -> tuple[NDArray[np.float64], Curve]:
    """The time just before each attack, in seconds, and its strength, at least `threshold`.

    `log_mel` is (frames, bands) in dB. Strength is the mean rise in dB over the bands, beyond
    what is usual around it.
    """
    level = strongest_bands(log_mel)
    loudest = ndimage.maximum_filter1d(level, NEARBY_FRAMES)
    flux = _flux(log_mel, loudest - np.float32(FLOOR_DB))
    reached = level[np.minimum(np.arange(len(level)) + HALF_WINDOW, len(level) - 1)]
    strength = (
        flux
        - TEXTURE_FACTOR * _texture(flux)
        - FAINT_PENALTY * np.maximum(loudest - reached - FAINT_DB, 0)
    )
    is_peak = flux == ndimage.maximum_filter1d(flux, PEAK_FRAMES)
    peaks = np.flatnonzero(is_peak & (strength >= threshold))
    peaks = peaks[~_is_stop(hop_power, peaks)]
    return (_first_hops(hop_power, peaks) - LEAD) / FRAME_RATE, strength[peaks].astype(np.float32)


def strongest_bands(log_mel: Curve) -> Curve:
    """(frames,), in dB."""
    return np.concatenate([log_mel[part].max(axis=1) for part in pieces(len(log_mel))])


def _flux(log_mel: Curve, floor: Curve) -> Curve:
    """(frames,): the mean rise of the bands."""
    flux = np.zeros(len(log_mel), dtype=np.float32)
    for part in pieces(len(log_mel)):
        earlier = np.maximum(np.arange(part.start, part.stop) - np.array(LAGS)[:, None], 0)
        before = np.maximum(log_mel[earlier].max(axis=0), floor[part, None])
        flux[part] = np.maximum(log_mel[part] - before - JITTER_DB, 0).mean(axis=1)
    return flux


def _texture(flux: Curve) -> Curve:
    """(frames,): the usual flux nearby, leaving out the end, where the window slides off."""
    last_whole = max(len(flux) - HALF_WINDOW - TEXTURE_FRAMES // 2 - 1, 0)
    medians = ndimage.median_filter(flux, TEXTURE_FRAMES)
    return np.asarray(medians[np.minimum(np.arange(len(flux)), last_whole)])


def _is_stop(hop_power: Curve, peaks: Frames) -> NDArray[np.bool_]:
    """A sound that is cut off splashes across the spectrum too, but leaves silence behind."""
    beyond_window = HALF_WINDOW + np.arange(1, 1 + HALF_WINDOW)
    before = _power_at(hop_power, peaks[:, None] - beyond_window).mean(axis=1)
    after = _power_at(hop_power, peaks[:, None] + beyond_window).mean(axis=1)
    return np.asarray(after < STOP_RATIO * before)


def _first_hops(hop_power: Curve, peaks: Frames) -> Frames:
    """The first hop near each peak where the power steps up by a fair part of its largest step.

    An attack that is buried in other sound shows no step. Its flux peaks once it is near the
    middle of the window, so it began a little earlier.
    """
    hops = peaks[:, None] + np.arange(1 - HALF_WINDOW, 1 + HALF_WINDOW)
    # The power of a bass note swings from hop to hop, so a step must top several.
    before = _power_at(hop_power, hops[:, :, None] - np.arange(1, 1 + HALF_WINDOW)).max(axis=2)
    ratios = _power_at(hop_power, hops) / before
    steps = ratios >= np.maximum(ratios.max(axis=1, keepdims=True) ** 0.25, STEP_RATIO)
    first = np.where(steps.any(axis=1), hops[:, 0] + steps.argmax(axis=1), peaks - 2)
    # A later step is the body of the sound arriving after a quieter click.
    return np.minimum(first, np.where(ratios.max(axis=1) >= CLEAR_RATIO, peaks + 1, peaks))


def _power_at(hop_power: Curve, hops: Frames) -> Curve:
    """The power of `hops`, never 0, with silence before and after the sound."""
    inside = (hops >= 0) & (hops < len(hop_power))
    return np.asarray(hop_power.take(hops, mode="clip") * inside + SILENT_POWER)
