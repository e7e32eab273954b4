"""Where and how each chosen unit is played."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

# Times closer than this are the same instant: well under a sample at any rate.
SAME_TIME = 1e-6


@dataclass(frozen=True)
class Source:
    path: Path
    sample_rate: int
    channels: int
    duration: float


@dataclass(frozen=True)
class Fade:
    """A linear fade of `length` seconds, of which `outside` lie beyond the unit's edge."""

    length: float = 0.0
    outside: float = 0.0


@dataclass(frozen=True)
class Placement:
    """`duration` seconds of `source` from `source_start`, played at `start`."""

    source: Source
    source_start: float
    start: float
    duration: float
    gain_db: float = 0.0
    has_clean_edges: bool = False
    """Cut at an event, so what follows its end is another event and must not be heard."""
    fade_in: Fade = Fade()
    fade_out: Fade = Fade()

    @property
    def end(self) -> float:
        return self.start + self.duration

    @property
    def source_end(self) -> float:
        return self.source_start + self.duration

    def continues(self, previous: "Placement") -> bool:
        """Whether it goes on in the source and in the output just where `previous` stops."""
        return (
            self.source == previous.source
            and abs(self.source_start - previous.source_end) < SAME_TIME
            and abs(self.start - previous.end) < SAME_TIME
        )


def with_fades(voice: Sequence[Placement], crossfade: float, total: float) -> list[Placement]:
    """Give fades to units that follow one another in an output of `total` seconds.

    Both sides of a join fade over the same stretch, so between natural neighbours the fades
    cancel and leave only a ramp from one gain to the next.
    """
    fades_in = [_free_fade_in(unit, crossfade) for unit in voice]
    fades_out = [_free_fade_out(unit, crossfade, total) for unit in voice]
    for index, (previous, unit) in enumerate(pairwise(voice)):
        if abs(unit.start - previous.end) >= SAME_TIME:
            continue
        length = min(crossfade, previous.duration, unit.duration)
        # Fading before the boundary leaves an attack whole, and lets no next event in.
        share_before = 1.0 if unit.has_clean_edges or previous.has_clean_edges else 0.5
        # No source has sound before its start or after its end to fade with.
        after = min(length * (1 - share_before), _remaining(previous))
        before = min(length - after, previous.duration / 2)
        fades_out[index] = Fade(before + after, after)
        if unit.source_start >= before:
            fades_in[index + 1] = Fade(before + after, before)
        else:
            fades_in[index + 1] = _fade_in_near_file_start(unit, before + after)
    return [
        replace(unit, fade_in=fade_in, fade_out=fade_out)
        for unit, fade_in, fade_out in zip(voice, fades_in, fades_out, strict=True)
    ]


def _remaining(unit: Placement) -> float:
    return max(0.0, unit.source.duration - unit.source_end)


def _fade_in_near_file_start(unit: Placement, length: float) -> Fade:
    # A hit keeps its attack. A grain stands for the middle of a sound, and must not click.
    if unit.has_clean_edges:
        return Fade(unit.source_start, unit.source_start)
    return Fade(min(length, unit.duration / 2), min(unit.source_start, length / 2))


def _free_fade_in(unit: Placement, crossfade: float) -> Fade:
    outside = min(crossfade, unit.start, unit.source_start)
    if unit.source_start < SAME_TIME or outside >= crossfade / 2:
        return Fade(outside, outside)
    return Fade(min(crossfade, unit.duration / 2), outside)


def _free_fade_out(unit: Placement, crossfade: float, total: float) -> Fade:
    if _remaining(unit) < SAME_TIME and total - unit.end < SAME_TIME:
        return Fade()
    outside = min(crossfade, _remaining(unit), total - unit.end)
    if not unit.has_clean_edges and outside >= crossfade / 2:
        return Fade(outside, outside)
    return Fade(min(crossfade, unit.duration / 2), 0.0)
