"""Fits notes and their halves to a target by shortening or prolonging only their sustain.

A whole note and an opening half keep their start on time, and a closing half its end. So the two
halves of a bridge meet just as they were recorded, and all that gives is in the middle of a note.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from caterpillar.audio.decode import read_spans
from caterpillar.audio.types import Samples
from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.looping import enough_jumps, smooth_jumps
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Placement, Source
from caterpillar.synthesis.timing import SAME_LENGTH

# What is never repeated at a note's start and end: so many seconds, but at most this share.
_ATTACK_SECONDS, _ATTACK_SHARE = 0.25, 0.25
_RELEASE_SECONDS, _RELEASE_SHARE = 0.4, 0.15
_HOP_SECONDS = 0.002
_SMOOTHED_HOPS = 15
# Under a note's peak, and under its usual level.
_SILENCE_DB, _FAINT_DB = 40, 12


def is_grain(part: Part) -> bool:
    """Whether it is one of the grains that a note was divided among, which need no sustaining."""
    own = part.source_end - part.source_start
    return (
        not part.has_clean_edges and part.half is None and part.end - part.start < own + SAME_LENGTH
    )


def sustained(parts: Sequence[Part], transform: TransformOptions) -> list[Placement]:
    """One placement for each part, as yet without fades or gain."""
    by_source: defaultdict[Source, defaultdict[tuple[int, int], list[int]]]
    by_source = defaultdict(lambda: defaultdict(list))
    for index, part in enumerate(parts):
        rate = part.source.sample_rate
        span = round(part.source_start * rate), round(part.source_end * rate)
        by_source[part.source][span].append(index)
    placed = {}
    for source, users in by_source.items():
        for span, samples in zip(users, read_spans(source.path, list(users)), strict=True):
            recorded = _Recorded(samples, source.sample_rate)
            for index in users[span]:
                placed[index] = recorded.fitted(parts[index], transform.max_stretch)
    return [placed[index] for index in range(len(parts))]


def sounding_frames(samples: Samples, rate: int, *, is_half: bool) -> tuple[int, int]:
    """From where a note is heard to begin, to where it has died away."""
    hop = max(round(_HOP_SECONDS * rate), 1)
    count = len(samples) // hop
    if count < _SMOOTHED_HOPS:
        return 0, len(samples)
    power = np.square(samples[: count * hop], dtype=np.float64).reshape(count, -1).mean(axis=1)
    kernel = np.ones(_SMOOTHED_HOPS)
    smooth = np.convolve(power, kernel, "same") / np.convolve(np.ones(count), kernel, "same")
    # A half may be little else than a note's release, whose median is no level to go by.
    audible = smooth[smooth >= smooth.max() * 10 ** (-_SILENCE_DB / 10)]
    usual = smooth.max() if is_half else np.median(audible)
    # A struck note is mostly its quiet decay, so its start is told from its peak.
    heard = max(usual * 10 ** (-_FAINT_DB / 10), smooth.max() * 10 ** (-2 * _FAINT_DB / 10))
    rise = int(np.argmax(smooth >= heard))
    # The smoothing began to rise this much before the sound did.
    rise += int(np.argmax(power[rise:][:_SMOOTHED_HOPS] >= heard))
    fall = int(np.flatnonzero(smooth >= usual * 10 ** (-_FAINT_DB / 10))[-1]) + 1
    first = max(min(rise, fall) - 1, 0) * hop
    return first, len(samples) if fall == count else fall * hop


class _Recorded:
    """One unit's sound, which may play many target units."""

    def __init__(self, samples: Samples, rate: int) -> None:
        self._length, self._rate = len(samples), rate
        self._sounding = cache(partial(sounding_frames, samples, rate))
        self._jumps_within = cache(partial(smooth_jumps, samples, rate))

    def fitted(self, part: Part, max_stretch: float) -> Placement:
        rate, speed = self._rate, 2 ** (part.semitones / 12)
        first, last = self._played_frames(part)
        own, duration = (last - first) / rate / speed, part.end - part.start
        longest = own * max_stretch if part.is_held else own
        if duration > longest + SAME_LENGTH:
            duration = longest
        jumps = []
        if duration > own + SAME_LENGTH and last > first:
            offered = self._jumps_within(self._steady_frames(part, first, last))
            jumps = enough_jumps(offered, round((duration - own) * speed * rate))
        read = duration * speed - sum(back for _, back in jumps) / rate
        if jumps and read < 0.5 / rate:  # A unit of a sample or two cannot be held.
            jumps, duration, read = [], own, own * speed
        source_start = part.source_start + first / rate
        if part.half == "closing":
            source_start = part.source_end - (self._length - last) / rate - read
        return Placement(
            part.source,
            source_start,
            part.start,
            duration,
            has_clean_edges=part.half is None,
            layer=part.layer,
            transposition=part.semitones,
            stretch=duration * speed / read if jumps else 1.0,
            jumps=tuple((part.source_start + frame / rate, back / rate) for frame, back in jumps),
        )

    def _played_frames(self, part: Part) -> tuple[int, int]:
        """A bridge is played through whatever its level does, and a stroke to its end."""
        if part.is_bridged:
            return 0, self._length
        first, last = self._sounding(is_half=part.half is not None)
        return (
            0 if part.half == "closing" else first,
            last if part.is_held and part.half != "opening" else self._length,
        )

    def _steady_frames(self, part: Part, first: int, last: int) -> tuple[int, int]:
        whole = (last - first) * (1 if part.half is None else 2)
        attack = round(min(_ATTACK_SECONDS * self._rate, _ATTACK_SHARE * whole))
        release = round(min(_RELEASE_SECONDS * self._rate, _RELEASE_SHARE * whole))
        return first + attack * (part.half != "closing"), last - release * (part.half != "opening")
