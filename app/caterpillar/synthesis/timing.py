"""Decides when each part plays, for how long, and how far it is stretched."""

from collections.abc import Sequence
from dataclasses import replace

from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import SAME_TIME, Placement

# Lengths this close count as equal, since edges are rounded to samples at different rates.
SAME_LENGTH = 0.001
# How far a grain may be moved to go on from a neighbour that was transformed otherwise.
_MOST_DRIFT = 0.02


def place(parts: Sequence[Part], transform: TransformOptions) -> list[Placement]:
    """One placement for each part, as yet without fades or gain."""
    placements: list[Placement] = []
    for index, part in enumerate(parts):
        unit = _sized(part, transform)
        if index and part.layer == parts[index - 1].layer:
            before, previous = parts[index - 1], placements[-1]
            if transform.duration == "natural":
                unit = replace(unit, start=previous.end + max(part.start - before.end, 0.0))
            is_next_in_source = (
                part.source == before.source
                and abs(part.source_start - before.source_end) < SAME_TIME
            )
            if is_next_in_source and unit.follows(previous):
                unit = _carried_on(unit, previous)
        placements.append(unit)
    return placements


def _sized(part: Part, transform: TransformOptions) -> Placement:
    wanted, own = part.end - part.start, part.source_end - part.source_start
    unit = Placement(
        part.source,
        part.source_start,
        part.start,
        duration=own / 2 ** (part.semitones / 12),
        has_clean_edges=part.has_clean_edges,
        layer=part.layer,
        transposition=part.semitones,
    )
    if transform.duration == "natural":
        return unit
    if abs(unit.duration - wanted) < SAME_LENGTH:
        return replace(unit, duration=wanted)
    if unit.duration > wanted and transform.duration == "ring":
        return unit
    least = 1 / transform.max_stretch if transform.duration == "fit" else 1.0
    stretch = min(max(wanted / unit.duration, least), transform.max_stretch)
    unit = replace(unit, stretch=stretch, duration=unit.duration * stretch)
    length = unit.duration
    if not part.has_clean_edges and part.semitones > 0:
        # A grain that is sped up reads on in its source, or there would be a hole after each.
        length = min(own * stretch, length + unit.remaining)
    return replace(unit, duration=wanted if length > wanted - SAME_LENGTH else length)


def _carried_on(unit: Placement, previous: Placement) -> Placement:
    """The unit, starting where its natural neighbour stopped, if that keeps what was chosen."""
    if unit.stretch != 1 and abs(unit.stretch - previous.stretch) * unit.duration < SAME_LENGTH:
        unit = replace(unit, stretch=previous.stretch)
    is_transformed = unit.transposition != 0 or unit.stretch != 1
    if unit.has_clean_edges:
        allowed = SAME_LENGTH * unit.pace  # Its attack must stay on time.
    elif is_transformed and unit.is_transformed_like(previous):
        allowed = unit.source.duration
    else:
        allowed = _MOST_DRIFT
    moved = replace(unit, source_start=previous.source_end)
    is_near = abs(moved.source_start - unit.source_start) <= allowed
    return moved if is_near and moved.source_end < unit.source.duration + SAME_LENGTH else unit
