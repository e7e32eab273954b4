"""A block of analysis frames, with the intermediate results that descriptors share.

Channels are combined as powers, never as waveforms, so no phase relation can cancel them.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from caterpillar.analysis.curves import FRAME_RATE, HOP, SAMPLE_RATE, WINDOW, Curve
from caterpillar.audio.types import Samples

T = TypeVar("T")

FREQUENCIES = np.fft.rfftfreq(WINDOW, 1 / SAMPLE_RATE).astype(np.float32)
FLOOR_DB = -120.0
TIMBRE_BINS = int(np.searchsorted(FREQUENCIES, 8000))
"""The bins up to 8 kHz, which even a recording of speech fills."""

_BATCH_FRAMES = 64
BLOCK_FRAMES = 1024
CONTEXT_FRAMES = 16
"""Frames on either side of a block that a descriptor may look at. Their values are dropped."""
MARGIN = 16 * HOP
"""Samples before the centre of a block's first frame, and after the centre of its last."""


class Frames:
    """`signal` is (channels, samples) at SAMPLE_RATE; frame i is centred on MARGIN + i * HOP."""

    def __init__(self, signal: Samples) -> None:
        self.signal = signal
        self.count = (signal.shape[1] - 2 * MARGIN) // HOP + 1
        self._shared: dict[Callable[[Frames], Any], Any] = {}

    def shared(self, compute: Callable[["Frames"], T]) -> T:
        """`compute(self)`, worked out once for all the descriptors that ask."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        result: T = self._shared[compute]
        return result

    @cached_property
    def distinct_channels(self) -> Samples:
        """The signal, or one channel of it if all are the same."""
        first = self.signal[:1]
        return first if (self.signal[1:] == first).all() else self.signal

    @cached_property
    def power(self) -> Curve:
        """(frames, bins) at FREQUENCIES. A row adds up to the frame's mean square."""
        return power_spectra(self.distinct_channels, MARGIN, WINDOW, HOP, self.count)

    @cached_property
    def magnitude(self) -> Curve:
        return np.sqrt(self.power)

    @cached_property
    def total_power(self) -> Curve:
        return np.asarray(self.power.sum(axis=1))

    @cached_property
    def sounding(self) -> NDArray[np.bool_]:
        """Where the frame is above FLOOR_DB. Ratios mean nothing elsewhere."""
        return self.total_power > 10 ** (FLOOR_DB / 10)

    @cached_property
    def hop_powers(self) -> Curve:
        """(channels, hops): the mean square of every hop of the signal, margins included."""
        return np.asarray(np.square(self.signal.reshape(len(self.signal), -1, HOP)).mean(axis=2))

    @cached_property
    def channel_powers(self) -> Curve:
        """(channels, frames): the mean square of the samples in each frame."""
        return window_means(self.hop_powers, self.count)


def window_means(per_hop: Curve, count: int) -> Curve:
    """(..., count): the mean over each frame of values (..., hops) that include the margins."""
    hops = per_hop[..., (MARGIN - WINDOW // 2) // HOP :]
    windows = sliding_window_view(hops, WINDOW // HOP, axis=-1)
    return np.asarray(windows[..., :count, :].mean(axis=-1))


def per_second(values: Curve) -> Curve:
    """The rate of change since the frame before."""
    return np.asarray(np.diff(values, prepend=values[:1]) * FRAME_RATE)


def power_spectra(signal: Samples, centre: int, size: int, hop: int, count: int) -> Curve:
    """Mean over channels of `count` Hann-windowed power spectra, the first around `centre`."""
    power = np.zeros((count, size // 2 + 1), np.float32)
    window = hann(size)
    window = window * np.sqrt(2 / (size * len(signal) * (window @ window)))
    for channel in signal:
        windows = sliding_window_view(channel[centre - size // 2 :], size)[::hop][:count]
        for rows in batches(count):
            magnitude = np.abs(scipy.fft.rfft(windows[rows] * window, overwrite_x=True))
            power[rows] += np.square(magnitude, out=magnitude)
    power[:, [0, -1]] /= 2  # These two bins have no mirror image.
    return power


def batches(count: int) -> list[slice]:
    """Runs of frames so short that their transforms stay in the processor's cache."""
    return [slice(first, first + _BATCH_FRAMES) for first in range(0, count, _BATCH_FRAMES)]


@cache
def hann(size: int) -> Curve:
    return np.hanning(size + 1)[:-1].astype(np.float32)


def decibels(power: Curve) -> Curve:
    """A mean square of 1 is 0 dB, and nothing is under FLOOR_DB."""
    levels: Curve = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
    return np.maximum(levels, FLOOR_DB)


def frame_blocks(blocks: Iterable[Samples], channels: int) -> Iterator[Frames]:
    """Regroup samples at SAMPLE_RATE into overlapping blocks, with silence beyond the ends."""
    lead = MARGIN + CONTEXT_FRAMES * HOP
    length = 2 * lead + (BLOCK_FRAMES - 1) * HOP
    pending = np.zeros((channels, lead), np.float32)
    for block in blocks:
        pending = np.concatenate([pending, np.ascontiguousarray(block.T)], axis=1)
        while pending.shape[1] >= length:
            yield Frames(pending[:, :length])
            pending = pending[:, BLOCK_FRAMES * HOP :]
    remaining = (pending.shape[1] - lead) // HOP + 1
    padding = 2 * lead + (remaining - 1) * HOP - pending.shape[1]
    yield Frames(np.pad(pending, ((0, 0), (0, padding))))
