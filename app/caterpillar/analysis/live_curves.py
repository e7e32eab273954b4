"""The curves of audio that is still arriving, grain by grain."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, WINDOW, Curves
from caterpillar.analysis.frames import CONTEXT_FRAMES, MARGIN, Frames
from caterpillar.analysis.registry import CURVES, DESCRIPTORS, ON_DEMAND
from caterpillar.audio.live_resample import LiveResampler
from caterpillar.audio.types import Samples

_COMPUTED = {**CURVES, **ON_DEMAND}
_HISTORY = MARGIN + CONTEXT_FRAMES * HOP
SHORTEST_DELAY = 0.024
"""Seconds. The window of a grain's last frame reaches this far beyond the grain."""
USUAL_DELAY = 0.035
"""Two frames more, which the spectral flux needs."""
LONGEST_DELAY = 0.2
"""Nothing later bears on a grain, so the curves are those of a file."""


@dataclass(frozen=True)
class Grain:
    """`start` and `end` are seconds within `curves`, which also hold what surrounds it."""

    curves: Curves
    start: float
    end: float


def curves_behind(descriptors: Iterable[str]) -> set[str]:
    """The curves from which these descriptors get their values."""
    return {
        curve
        for name in descriptors
        for curve in ((name,) if name in _COMPUTED else DESCRIPTORS[name].curve_names)
    }


class LiveCurves:
    """A grain is described once `delay` seconds have come after it, whatever the blocks' sizes."""

    def __init__(self, sample_rate: int, channels: int, delay: float) -> None:
        self._rate, self._channels, self._delay = sample_rate, channels, round(delay * SAMPLE_RATE)
        self.restart()

    def restart(self) -> None:
        """What comes next follows silence."""
        converted = range(self._channels if self._rate != SAMPLE_RATE else 0)
        self._resamplers = [LiveResampler(self._rate, SAMPLE_RATE) for _ in converted]
        self._blocks = [np.zeros((self._channels, _HISTORY), np.float32)]
        # Samples at SAMPLE_RATE: the first that is held, the end of all, the next grain's start.
        self._held_from, self._received, self._start = -_HISTORY, 0, 0.0

    def feed(self, samples: Samples) -> None:
        """(frames, channels)."""
        rows = samples.T
        if self._resamplers:
            rows = np.array([r.convert(row) for r, row in zip(self._resamplers, rows, strict=True)])
        if rows.size:
            self._blocks.append(rows)
            self._received += rows.shape[1]

    def take(self, seconds: float, names: Iterable[str], *, is_over: bool) -> Grain | None:
        """The next grain, if it has come. If the audio `is_over`, the last may be shorter."""
        following = self._start + seconds * SAMPLE_RATE
        start, end = round(self._start), round(following)
        if start >= self._received or (not is_over and end + self._delay > self._received):
            return None
        end = min(end, self._received)
        first = start // HOP - CONTEXT_FRAMES
        last = min((end + self._delay - WINDOW // 2) // HOP, end // HOP + CONTEXT_FRAMES)
        held = np.hstack(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
        held = held[:, first * HOP - MARGIN - self._held_from :]
        self._blocks, self._held_from, self._start = [held], first * HOP - MARGIN, following

        signal = np.zeros((self._channels, (last - first) * HOP + 2 * MARGIN), np.float32)
        known = held[:, : min(end + self._delay - self._held_from, signal.shape[1])]
        signal[:, : known.shape[1]] = known
        frames = Frames(signal)
        values = {
            name: np.asarray(frames.shared(compute), np.float32)
            for name in names
            if (compute := _COMPUTED[name].compute)
        }
        count, origin = frames.count * HOP, first * HOP
        curves = Curves(count / SAMPLE_RATE, count, values, {})
        return Grain(curves, (start - origin) / SAMPLE_RATE, (end - origin) / SAMPLE_RATE)
