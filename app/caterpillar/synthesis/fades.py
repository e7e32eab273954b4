"""The fades at each unit's edges."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from caterpillar.synthesis.placement import SAME_TIME, Fade, Placement
from caterpillar.synthesis.takes import Clip, OutputFormat

# At this correlation a linear crossfade dips by as much as one of equal power swells: 1.5 dB.
CORRELATED = 2**0.5 - 1


def with_fades(placements: Sequence[Placement], crossfade: float, total: float) -> list[Placement]:
    """Give linear fades to units sorted by layer and time, in an output of `total` seconds.

    Both sides of a join fade over the same stretch, so between natural neighbours the fades
    cancel and leave only a ramp from one gain to the next.
    """
    fades_in = [_free_fade_in(unit, crossfade) for unit in placements]
    fades_out = [_free_fade_out(unit, crossfade, total) for unit in placements]
    for index, (previous, unit) in enumerate(pairwise(placements)):
        if not unit.follows(previous):
            continue
        length = min(crossfade, previous.duration, unit.duration)
        # Fading before the boundary leaves an attack whole, and lets no next event in.
        share_before = 1.0 if unit.has_clean_edges or previous.has_clean_edges else 0.5
        # No source has sound before its start or after its end to fade with.
        after = min(length * (1 - share_before), previous.remaining)
        faded_in = fades_in[index].length - fades_in[index].outside
        before = min(length - after, previous.duration - faded_in)
        if unit.continues(previous):
            before = min(before, unit.lead)
        fades_out[index] = Fade(before + after, after)
        if unit.lead >= before:
            fades_in[index + 1] = Fade(before + after, before)
        else:
            fades_in[index + 1] = _fade_in_near_file_start(unit, before + after)
    return [
        replace(unit, fade_in=fade_in, fade_out=fade_out)
        for unit, fade_in, fade_out in zip(placements, fades_in, fades_out, strict=True)
    ]


def with_shapes(
    placements: Sequence[Placement], takes: Sequence[Clip], output: OutputFormat
) -> list[Placement]:
    """Crossfade with equal power wherever the two sides are not correlated."""
    shaped = list(placements)
    for index, (previous, unit) in enumerate(pairwise(placements)):
        if not unit.follows(previous) or unit.continues(previous):
            continue
        first, last = output.frame_at(unit.opens), output.frame_at(previous.closes)
        # The middle counts most, since there both sides are heard.
        weight = np.sin(np.linspace(0, np.pi, max(last - first, 0)))[:, None]
        leaving, coming = (take.between(first, last) * weight for take in takes[index : index + 2])
        norms = np.sqrt(np.sum(leaving**2) * np.sum(coming**2))
        if np.sum(leaving * coming) < CORRELATED * norms:
            fade_out = replace(previous.fade_out, shape="equal_power")
            shaped[index] = replace(shaped[index], fade_out=fade_out)
            shaped[index + 1] = replace(unit, fade_in=replace(unit.fade_in, shape="equal_power"))
    return shaped


def _fade_in_near_file_start(unit: Placement, length: float) -> Fade:
    # A hit keeps its attack. A grain stands for the middle of a sound, and must not click.
    if unit.has_clean_edges:
        return Fade(unit.lead, unit.lead)
    length = min(length, unit.duration / 2)
    return Fade(length, min(unit.lead, length / 2))


def _free_fade_in(unit: Placement, crossfade: float) -> Fade:
    crossfade = min(crossfade, unit.duration)
    outside = min(crossfade, unit.start, unit.lead)
    if unit.lead < SAME_TIME or outside >= crossfade / 2:
        return Fade(outside, outside)
    return Fade(min(crossfade, unit.duration / 2), outside)


def _free_fade_out(unit: Placement, crossfade: float, total: float) -> Fade:
    if unit.remaining < SAME_TIME and total - unit.end < SAME_TIME:
        return Fade()
    crossfade = min(crossfade, unit.duration)
    outside = min(crossfade, unit.remaining, total - unit.end)
    if not unit.has_clean_edges and outside >= crossfade / 2:
        return Fade(outside, outside)
    return Fade(min(crossfade, unit.duration / 2), 0.0)
