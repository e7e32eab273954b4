"""Mixes units into a stream as they are chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from caterpillar.analysis.live_curves import Grain
from caterpillar.audio.types import Samples
from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.fades import CORRELATED
from caterpillar.synthesis.gains import HOP, gain_curve
from caterpillar.synthesis.placement import Fade, Placement
from caterpillar.synthesis.takes import Clip, OutputFormat, reading_of, take_of

LEAD_SECONDS = 0.005
"""The stream runs this late, so that a join can fade before an attack instead of over it."""
# A dip for a peak takes this long to go down, and as long to come back.
_DIP_SECONDS = 0.01
# Beyond either, the oldest of the units that ring on are faded out.
_MOST_VOICES, _MOST_SAMPLES = 32, 1 << 24


@dataclass(frozen=True)
class _Ramp:
    """From 0 at frame `silent` to 1 at frame `full`, in either direction."""

    silent: float
    full: float
    is_equal_power: bool = False

    def at(self, frames: np.ndarray) -> np.ndarray:
        ramp = ((frames - self.silent) / (self.full - self.silent)).clip(0, 1)
        return np.asarray(np.sin(ramp * (np.pi / 2)) if self.is_equal_power else ramp)


@dataclass
class _Voice:
    unit: Placement
    take: Clip
    rise: _Ramp
    fall: _Ramp


class LiveMixer:
    """Times are seconds of the result. Each call of `start` is followed by one of `mix_until`."""

    def __init__(self, sample_rate: int, channels: int) -> None:
        self.sample_rate, self.channels = sample_rate, channels
        self._lead = round(LEAD_SECONDS * sample_rate)
        self.delay = self._lead / sample_rate
        self._given = -self._lead
        self._voices: list[_Voice] = []

    @property
    def silent_from(self) -> float:
        """The time up to which `mix_until` must go to give all that still sounds."""
        last = max((voice.fall.silent for voice in self._voices), default=self._given)
        return (math.ceil(last) + self._lead) / self.sample_rate

    def start(
        self,
        unit: Placement,
        transform: TransformOptions,
        read: Callable[[int, int], Samples],
        heard: Grain | None,
    ) -> None:
        """`read` gives frames of the source."""
        reach = Fade(outside=min(transform.crossfade, unit.duration))
        wide = replace(unit, fade_in=Fade(outside=self.delay), fade_out=reach)
        output = OutputFormat(self.sample_rate, self.channels, 0)
        reading = reading_of(wide, wide, output)
        take = take_of(read(reading.first, reading.last), wide, wide, reading, output)
        if heard and transform.gain == "envelope":
            take = self._enveloped(take, unit, heard, transform)
        take = self._limited(take, 10 ** (-unit.gain_db / 20))

        window = self._window(unit.start, reach.outside, unit.has_clean_edges)
        voice = _Voice(unit, take, self._rise(unit, *window), self._own_fall(unit, reach.outside))
        if self._voices and unit.follows(self._voices[-1].unit):
            self._join(self._voices[-1], voice, reach.outside)
        self._voices.append(voice)
        self._make_room()

    def mix_until(self, time: float) -> Samples:
        """(frames, channels), from where the last block ended."""
        first, last = self._given, max(self._frame(time) - self._lead, self._given)
        frames, block = np.arange(first, last), np.zeros((last - first, self.channels), np.float32)
        for voice in self._voices:
            gains = 10 ** (voice.unit.gain_db / 20) * voice.rise.at(frames) * voice.fall.at(frames)
            block += voice.take.between(first, last) * gains.astype(np.float32)[:, None]
        self._given = last
        self._voices = [voice for voice in self._voices if voice.fall.silent > last]
        return block.clip(-1, 1)

    def _enveloped(
        self, take: Clip, unit: Placement, heard: Grain, transform: TransformOptions
    ) -> Clip:
        """Such that, after the unit's gain, its level moves as that of the audio heard."""
        hops = np.arange(round(heard.start / HOP), round(heard.end / HOP))
        edges = np.append(hops, hops[-1:] + 1) * HOP - heard.start + unit.start
        frames = np.round(edges * self.sample_rate).astype(int)
        if len(hops) < 2:
            return take
        squares = np.square(take.between(frames[0], frames[-1])).mean(axis=1)
        present = np.add.reduceat(squares, frames[:-1] - frames[0]) / np.diff(frames)
        curve = gain_curve(heard.curves.values["hop_power"][hops], present, transform.max_gain_db)
        places, middles = np.arange(take.span.start, take.span.stop), (frames[:-1] + frames[1:]) / 2
        gains = np.interp(places, middles, 10 ** ((curve - unit.gain_db) / 20))
        return Clip(take.first_frame, take.samples * gains.astype(np.float32)[:, None])

    def _limited(self, take: Clip, ceiling: float) -> Clip:
        """With a smooth dip in gain around each peak above `ceiling`."""
        if np.abs(take.samples).max(initial=0) <= ceiling:
            return take
        size = self._frame(_DIP_SECONDS) | 1
        allowed = ceiling / np.maximum(np.abs(take.samples).max(axis=1), ceiling)
        gains = uniform_filter1d(minimum_filter1d(allowed, size), size)
        return Clip(take.first_frame, take.samples * gains.astype(np.float32)[:, None])

    def _frame(self, time: float) -> int:
        return round(time * self.sample_rate)

    def _window(self, edge: float, length: float, is_clean: bool) -> tuple[float, float]:
        """The frames over which to fade at `edge`. They lie between samples, and never coincide."""
        frames, middle = round(length * self.sample_rate), self._frame(edge) - 0.5
        before = min(frames if is_clean else frames // 2, self._lead)
        return middle - before, middle + (0 if is_clean else frames - before) + 1e-3

    def _rise(self, unit: Placement, first: float, last: float) -> _Ramp:
        # No source has sound before its start to fade with.
        begins = self._frame(unit.start - unit.lead) - 0.5
        return _Ramp(max(first, begins), last)

    def _fall(self, unit: Placement, first: float, last: float) -> _Ramp:
        ends = self._frame(unit.end + unit.remaining) - 0.499
        return _Ramp(min(last, ends), first)

    def _own_fall(self, unit: Placement, length: float) -> _Ramp:
        return self._fall(unit, *self._window(unit.end, length, unit.has_clean_edges))

    def _join(self, leaving: _Voice, coming: _Voice, length: float) -> None:
        is_clean = leaving.unit.has_clean_edges or coming.unit.has_clean_edges
        # The unit that leaves was read only as far as its own fade needs.
        length = min(length, (leaving.fall.silent - leaving.fall.full) / self.sample_rate)
        first, last = self._window(coming.unit.start, length, is_clean)
        one, other = (v.take.between(math.ceil(first), math.ceil(last)) for v in (leaving, coming))
        norms = math.sqrt(float(np.sum(one**2)) * float(np.sum(other**2)))
        is_unrelated = bool(np.sum(one * other) < CORRELATED * norms)
        leaving.fall = replace(self._fall(leaving.unit, first, last), is_equal_power=is_unrelated)
        coming.rise = replace(self._rise(coming.unit, first, last), is_equal_power=is_unrelated)

    def _make_room(self) -> None:
        held = 0
        for age, voice in enumerate(reversed(self._voices)):
            held += voice.take.samples.size
            is_too_many = age >= _MOST_VOICES or (age > 1 and held > _MOST_SAMPLES)
            if is_too_many and voice.fall.full > self._given:
                voice.fall = _Ramp(self._given + self._lead, self._given)
