"""How the spectrum changes from moment to moment."""

import numpy as np

from caterpillar.analysis.curves import Curve
from caterpillar.analysis.descriptors.declaration import curve
from caterpillar.analysis.descriptors.precision import half_precision, share
from caterpillar.analysis.frames import TIMBRE_BINS, Frames, batches

_FLUX_FRAMES = 2
# A click fills 8 frames and a partial 4 bins, so neither reaches three of five such steps.
_FRAME_STEP = 6
_BIN_STEP = 3


@curve(
    unit="",
    group="spectral",
    description="How far the shape of the spectrum moves in the 23 ms around the frame "
    "(Hellinger distance): 0 for a steady sound and in silence, 1 if nothing is in common.",
)
def spectral_flux(frames: Frames) -> Curve:
    before, after = slice(None, -2 * _FLUX_FRAMES), slice(2 * _FLUX_FRAMES, None)
    norm, sounding = np.sqrt(frames.total_power), frames.sounding
    common = np.einsum("ij,ij->i", frames.magnitude[before], frames.magnitude[after])
    cosine = share(common, norm[before] * norm[after]) * (sounding[before] & sounding[after])
    distance = np.sqrt(np.maximum(1 - cosine, 0)) * (sounding[before] | sounding[after])
    return half_precision(np.pad(distance, _FLUX_FRAMES))


@curve(
    unit="",
    group="spectral",
    description="The share of the power up to 8 kHz that is spread over frequency rather than "
    "over time (Fitzgerald 2010): 1 for a click, 0.5 for noise, 0 for a tone and in silence.",
)
def percussiveness(frames: Frames) -> Curve:
    power = frames.power[:, :TIMBRE_BINS]
    padded = np.pad(power, ((2 * _FRAME_STEP,) * 2, (2 * _BIN_STEP,) * 2), mode="reflect")
    # In the flat array, a neighbour in either direction is a contiguous slice, which is fastest.
    width, flat = padded.shape[1], padded.ravel()
    percussive = np.empty(frames.count, np.float32)
    for rows in batches(frames.count):
        first = (rows.start + 2 * _FRAME_STEP) * width + 2 * _BIN_STEP
        size = len(power[rows]) * width - 4 * _BIN_STEP
        lasting, broad = (
            _median_of_five(*(flat[first + steps * step :][:size] for steps in range(-2, 3)))
            for step in (_FRAME_STEP * width, _BIN_STEP)
        )
        mask = np.empty((len(power[rows]), width), np.float32)
        mask.ravel()[:size] = share(broad, broad + lasting)
        percussive[rows] = np.einsum("ij,ij->i", power[rows], mask[:, :TIMBRE_BINS])
    return half_precision(share(percussive, power.sum(axis=1)) * frames.sounding)


def _median_of_five(a: Curve, b: Curve, c: Curve, d: Curve, e: Curve) -> Curve:
    """Element by element, many times faster than sorting."""
    one = np.maximum(np.minimum(a, b), np.minimum(c, d))
    other = np.minimum(np.maximum(a, b), np.maximum(c, d))
    median: Curve = np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), e))
    return median
