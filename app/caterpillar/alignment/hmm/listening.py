"""What the model hears in each frame (thesis 7.3.1), from past samples only.

All windows of frame i end at sample (i + 1) * HOP, so a frame is known as soon as it is played.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from caterpillar.alignment.bands import BAND_COUNT, FRAME_RATE, HOP, WINDOW, semitone_bands
from caterpillar.alignment.signal import Singles

VIEW_COUNT = 10
CUE_COUNT = 15

_SHORT_WINDOW = 768
_PAST_FRAMES = 12
_BLOCK_SAMPLES = 512 * HOP
_FAINTEST = 1e-5
# The reference level falls by 2 dB a second until something louder comes.
_FALL_PER_FRAME = np.log(10) * 2 / 20 / FRAME_RATE
_CEPSTRUM_ORDER = 12


@dataclass(frozen=True)
class Frames:
    views: Singles
    """(frames, VIEW_COUNT, BAND_COUNT): the spectrum and its changes, to hold against notes."""
    cues: Singles
    """(frames, CUE_COUNT): what depends on no note, such as the change of energy."""


class Listener:
    """Gives the same frames however the signal is cut into blocks."""

    def __init__(self, tuning_cents: float = 0.0) -> None:
        self.tuning_cents = tuning_cents
        self._samples = np.zeros(WINDOW - HOP, np.float32)
        self._long = self._short = np.zeros((_PAST_FRAMES, BAND_COUNT), np.float32)
        self._log_reference = np.log(_FAINTEST)

    def hear(self, signal: Singles) -> Iterator[Frames]:
        """The frames that these (samples,) at `SAMPLE_RATE` complete, some hundred at a time."""
        for first in range(0, len(signal), _BLOCK_SAMPLES):
            self._samples = np.concatenate([self._samples, signal[first : first + _BLOCK_SAMPLES]])
            if len(self._samples) >= WINDOW:
                windows = sliding_window_view(self._samples, WINDOW)[::HOP]
                self._samples = self._samples[len(windows) * HOP :]
                yield self._describe(windows)

    def _describe(self, windows: Singles) -> Frames:
        recent = windows[:, -_SHORT_WINDOW:]
        long = np.concatenate([self._long, semitone_bands(windows, self.tuning_cents)])
        short = np.concatenate([self._short, semitone_bands(recent, self.tuning_cents)])
        self._long, self._short = long[-_PAST_FRAMES:], short[-_PAST_FRAMES:]
        long_level, short_level = (bands.max(axis=1, keepdims=True) for bands in (long, short))
        reference = self._references(_ago(short_level, 0))

        def compressed(bands: Singles, lag: int) -> Singles:
            return np.asarray(np.log1p(60 * _ago(bands, lag) / reference, dtype=np.float32))

        def log_level(levels: Singles, lag: int) -> Singles:
            return np.log(_ago(levels, lag) / reference + 1e-3)

        now, before, earlier = (compressed(long, lag) for lag in (0, 2, 7))
        quick, quick_before = compressed(short, 0), compressed(short, 2)
        changes = [
            now - before,
            quick - quick_before,
            (now - earlier) / 2,
            (quick - compressed(short, 5)) / 2,
        ]
        rises = [np.maximum(change, 0) for change in changes]
        # Vibrato moves a partial to the next band, which is not a new note.
        novel = np.maximum(now - ndimage.maximum_filter1d(earlier, 3), 0)
        peaks = np.maximum(now - ndimage.uniform_filter1d(now, 7), 0)
        floor = 0.003 * reference
        views = [
            _unit(_ago(long, 0), floor) ** 2 * 2,
            _unit(_ago(short, 0), floor) * 2,
            _unit(peaks, 0.2) * 2,
            _unit(np.maximum(_ago(long, 0) - _ago(long, _PAST_FRAMES), 0), 10 * floor) * 2,
            _unit(novel, 0.5) * 2,
            rises[0],
            rises[1],
            np.minimum(changes[0], 0),
            np.minimum(changes[1], 0),
            changes[2],
        ]
        cepstral_change = fft.dct(changes[1], norm="ortho")[:, 1 : _CEPSTRUM_ORDER + 1]
        level = log_level(short_level, 0)
        cues = [
            level / 3,
            *(np.tanh(level - log_level(short_level, lag)) for lag in (1, 3, 6)),
            (log_level(long_level, 0) - log_level(long_level, _PAST_FRAMES)) / 2,
            *(np.log1p(_length(rise)) for rise in [*rises, novel]),
            np.log1p(_length(np.minimum(changes[1], 0))),
            np.log1p(_length(cepstral_change)),
            np.log1p(_length(peaks)),
            _length(peaks) / (_length(now) + 0.1) * 2,
            np.diff(recent > 0).mean(axis=1, keepdims=True) * 4,
        ]
        return Frames(np.stack(views, axis=1), np.hstack(cues, dtype=np.float32))

    def _references(self, levels: Singles) -> Singles:
        """(frames, 1): the loudest level of late."""
        fall = _FALL_PER_FRAME * np.arange(1, len(levels) + 1)[:, None]
        raised = np.maximum(np.log(levels.astype(float) + _FAINTEST) + fall, self._log_reference)
        logs = np.maximum.accumulate(raised) - fall
        self._log_reference = logs[-1, 0]
        return np.asarray(np.exp(logs), np.float32)


def _ago(rows: Singles, lag: int) -> Singles:
    """For each new frame, the row `lag` frames before it."""
    return rows[_PAST_FRAMES - lag : len(rows) - lag]


def _length(rows: Singles) -> Singles:
    length: Singles = np.sqrt((rows * rows).sum(axis=1, keepdims=True))
    return length


def _unit(rows: Singles, floor: Singles | float) -> Singles:
    """At length 1, unless they are as faint as `floor`."""
    return rows / (_length(rows) + floor)
