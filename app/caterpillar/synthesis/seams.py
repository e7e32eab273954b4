"""Where sustained notes and their halves meet: in phase in mid-note, briefly between notes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Fade, Placement
from caterpillar.synthesis.shifting import correlations
from caterpillar.synthesis.takes import Clip, OutputFormat, read_takes

# Between notes. It is short, since what lies beyond a note's edges is another note.
_EDGE_SECONDS = 0.01
_OVERLAP_SECONDS = 0.015
_SHORTEST_ONSET_SECONDS = 0.002
# The correlation that the greatest shift must gain over none.
_SHIFT_COST = 0.05
_LEVEL_SECONDS = 0.025
_MOST_EVENING_DB = 6.0


def with_seams(
    parts: Sequence[Part],
    placements: Sequence[Placement],
    transform: TransformOptions,
    output: OutputFormat,
) -> list[Placement]:
    """With their fades, and each closing half in phase with its opening half."""
    edge = min(_EDGE_SECONDS, transform.crossfade)
    # A full release under the next note would be heard as a chord.
    releases = [
        min(transform.release, _OVERLAP_SECONDS) if unit.follows(previous) else transform.release
        for previous, unit in pairwise(placements)
    ]
    faded = [
        replace(
            unit,
            fade_in=_onset(part, unit, edge, transform),
            fade_out=_ending(part, unit, edge, release, output),
        )
        for part, unit, release in zip(
            parts, placements, [*releases, transform.release], strict=False
        )
    ]
    middles = []
    for index in range(1, len(parts)):
        part, previous, unit = parts[index], faded[index - 1], faded[index]
        if unit.follows(previous) and (part.half == "closing" or part.is_bridged):
            is_middle = part.half == "closing"
            length = min(
                transform.crossfade if is_middle else edge, previous.duration, unit.duration
            )
            fade = Fade(length, length / 2)
            faded[index - 1] = replace(previous, fade_out=fade)
            faded[index] = replace(unit, fade_in=fade)
            middles += [index] if is_middle and length else []
    if transform.max_shift and middles:
        return _in_phase(parts, faded, middles, transform.max_shift, output)
    return faded


def with_even_middles(
    parts: Sequence[Part],
    placements: Sequence[Placement],
    takes: Sequence[Clip],
    output: OutputFormat,
    max_gain_db: float,
) -> list[Placement]:
    """A closing half goes on at the level that its opening half has reached, and may decay."""
    even = list(placements)
    for index, (previous, unit) in enumerate(pairwise(placements), 1):
        if parts[index].half == "closing" and unit.follows(previous):
            middle = output.frame_at(unit.start)
            size = int(min(_LEVEL_SECONDS, previous.duration, unit.duration) * output.sample_rate)
            leaving, coming = (
                float(np.sum(np.square(take.between(first, first + size), dtype=np.float64)))
                for take, first in ((takes[index - 1], middle - size), (takes[index], middle))
            )
            if leaving and coming:
                step = previous.gain_db - unit.gain_db + 10 * np.log10(leaving / coming)
                change = float(np.clip(step, -_MOST_EVENING_DB, _MOST_EVENING_DB))
                even[index] = replace(unit, gain_db=min(unit.gain_db + change, max_gain_db))
    return even


def _onset(part: Part, unit: Placement, edge: float, transform: TransformOptions) -> Fade:
    """The faint start of a slow attack comes before the beat."""
    faint = (unit.source_start - part.source_start) / unit.speed if part.half != "closing" else 0.0
    before = min(
        max(edge, min(faint, transform.crossfade)),
        unit.start,
        unit.source_start / unit.speed,
        unit.duration / 2,
    )
    return Fade(max(before, min(_SHORTEST_ONSET_SECONDS, edge, unit.duration / 2)), before)


def _ending(part: Part, unit: Placement, edge: float, release: float, output: OutputFormat) -> Fade:
    """A note that is cut short dies away in its own sound."""
    unplayed = (part.source_end - unit.source_end) / unit.speed if part.half is None else 0.0
    after = max(min(release, unplayed, output.duration - unit.end), 0.0)
    return Fade(max(after, min(edge, unit.duration / 2)), after)


def _in_phase(
    parts: Sequence[Part],
    placements: Sequence[Placement],
    middles: Sequence[int],
    max_shift: float,
    output: OutputFormat,
) -> list[Placement]:
    """A bridge moves as one, and only back in its source, so that no further note is let in."""
    rate = output.sample_rate
    widened = [
        replace(unit, fade_in=Fade(outside=unit.fade_in.outside + 2 * max_shift / unit.speed))
        for unit in placements
    ]
    takes, shifts = read_takes(widened, output), np.zeros(len(placements))
    for index in middles:
        previous, unit = placements[index - 1], placements[index]
        first, last = round(unit.opens * rate), round(previous.closes * rate) + 1
        moved, most = (
            round(shifts[index - 1] / previous.speed * rate),
            int(max_shift / unit.speed * rate),
        )
        leaving = takes[index - 1].between(first - moved, last - moved)
        fit = correlations(leaving, takes[index].between(first - most, last))[::-1]
        lag = int(np.argmax(fit - _SHIFT_COST * np.arange(most + 1) / max(most, 1)))
        is_bridge = parts[index].is_bridged and index + 1 < len(parts)
        shifts[index : index + 1 + is_bridge] = lag / rate * unit.speed
    return [
        replace(unit, source_start=unit.source_start - float(shift))
        for unit, shift in zip(placements, shifts, strict=True)
    ]
