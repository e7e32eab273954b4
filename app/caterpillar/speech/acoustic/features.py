"""What a phone model hears: mel cepstra and their slopes, normalised for each recording.

Frame i stands for the time from i * HOP to (i + 1) * HOP seconds.
"""

from functools import cache
from pathlib import Path

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from caterpillar.audio.decode import open_blocks
from caterpillar.audio.resample import resample_blocks

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]

SAMPLE_RATE = 16_000
HOP = 0.01
CEPSTRA = 13
DIMENSIONS = 3 * CEPSTRA

_HOP_SAMPLES = round(HOP * SAMPLE_RATE)
_WINDOW = np.hamming(320).astype(np.float32)
_FFT_SIZE = 512
_BANDS = 26
_BLOCK_FRAMES = 4096
# Below this, the bands of a loud frame apart, studio silence and digital silence are the same.
_FLOOR_DB = -60
_SPEECH_RANGE_DB = 30


def read_speech(path: Path | str) -> Floats:
    """A file as mono samples (samples,) at SAMPLE_RATE."""
    with open_blocks(path) as (header, blocks):
        mono = (block.mean(axis=1, keepdims=True) for block in blocks)
        return np.concatenate(list(resample_blocks(mono, 1, header.sample_rate, SAMPLE_RATE)))[:, 0]


def speech_frames(speech: Floats, warp: float = 1.0) -> Floats:
    """(frames, DIMENSIONS) of mono samples at SAMPLE_RATE. Column 0 is the level.

    A `warp` above 1 suits a speaker whose formants are higher than those that the model knows.
    """
    bands = _band_powers(speech, warp)
    power = bands.mean(axis=1)
    loud = max(float(np.quantile(power, 0.99)), 1e-12)
    cepstra = scipy.fft.dct(np.log(bands / loud + 10 ** (_FLOOR_DB / 10)), norm="ortho")
    statics = np.asarray(cepstra[:, :CEPSTRA], np.float32)
    # Only speech sets the mean, so that the length of the pauses does not matter.
    is_speech = power > loud * 10 ** (-_SPEECH_RANGE_DB / 10)
    if is_speech.any():
        statics = statics - statics[is_speech].mean(axis=0)
    slopes = _slopes(statics)
    return np.hstack([statics, slopes, _slopes(slopes)]).astype(np.float32)


def _band_powers(speech: Floats, warp: float) -> Floats:
    count = max(round(len(speech) / _HOP_SAMPLES), 1)
    emphasised = np.append(np.float32(0), speech[1:] - np.float32(0.97) * speech[:-1])
    padded = np.pad(emphasised, ((len(_WINDOW) - _HOP_SAMPLES) // 2, len(_WINDOW)), "reflect")
    windows = sliding_window_view(padded, len(_WINDOW))[::_HOP_SAMPLES][:count]
    blocks = (windows[first : first + _BLOCK_FRAMES] for first in range(0, count, _BLOCK_FRAMES))
    powers = (np.abs(scipy.fft.rfft(block * _WINDOW, _FFT_SIZE)) ** 2 for block in blocks)
    return np.concatenate([power @ _triangles(warp) for power in powers])


@cache
def _triangles(warp: float) -> Floats:
    """(bins, bands). The warp fades out towards the top, so that no band leaves the spectrum."""
    top = SAMPLE_RATE / 2
    edges = 700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), _BANDS + 2))
    edges = np.interp(edges, [0, 0.6 * top, top], [0, 0.6 * top * warp, top])
    hertz = np.linspace(0, top, _FFT_SIZE // 2 + 1)
    bands = [np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(_BANDS)]
    return np.stack(bands, axis=1).astype(np.float32)


def _slopes(values: Floats) -> Floats:
    """Of the regression line through five frames."""
    padded = np.pad(values, ((2, 2), (0, 0)), "edge")
    return np.asarray(
        (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 10, np.float32
    )
