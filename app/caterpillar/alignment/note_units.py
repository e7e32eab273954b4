"""Aligned notes as the units of a corpus, with what the score says of each (thesis 10.4)."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.alignment.note_times import SHORTEST_REST_SECONDS
from caterpillar.alignment.result import Alignment
from caterpillar.analysis.segmentation import Cuts, subdivide
from caterpillar.analysis.segmentation.unit_types import DINOTE, NOTE
from caterpillar.formats.note_names import note_name
from caterpillar.formats.scores import Note
from caterpillar.formats.scores.voices import assign_voices, without_legato_overlaps

Values = dict[str, float | str]


@dataclass(frozen=True)
class NoteUnits:
    cuts: Cuts
    values: list[Values]
    """For each unit, by the descriptor's name."""
    articulations: dict[str, list[int]]
    """The notes in each category. Their parts follow by inheritance."""


def note_units(alignment: Alignment, *, with_parts: bool = True) -> NoteUnits:
    """A note continues the one before it in its voice, unless there is a rest between."""
    played = sorted(
        (each for each in alignment.notes if each.is_played), key=lambda each: each.note.start
    )
    notes = [each.note for each in played]
    voices, polyphonies = assign_voices(without_legato_overlaps(notes), [n.pitch for n in notes])
    starts, ends = np.array([(each.start, each.end) for each in played]).T
    links, latest = [], dict[int, int]()
    for index, voice in enumerate(voices):
        before, latest[voice] = latest.get(voice, index), index
        if starts[before] < starts[index] < ends[before] + SHORTEST_REST_SECONDS:
            ends[before] = starts[index]
            links.append((before, index))

    order = np.argsort(starts, kind="stable")
    cuts = replace(
        Cuts.of_type(NOTE, starts[order], ends[order], [played[i].confidence for i in order]),
        labels=[note_name(notes[index].pitch) for index in order],
        next_pairs=np.argsort(order)[np.array(links, np.int64).reshape(-1, 2)],
    )
    cuts = subdivide(cuts) if with_parts else cuts
    # Subdividing keeps the notes in their order.
    places = [place for place, kind in enumerate(cuts.types) if kind == NOTE]
    values: list[Values] = [{} for _ in cuts.types]
    articulations = defaultdict(list)
    for place, index in zip(places, order, strict=True):
        values[place] = _values(notes[index], polyphonies[index])
        for name in notes[index].articulations:
            articulations[name].append(place)
    _pass_to_parts(cuts, values)
    return NoteUnits(cuts, values, dict(articulations))


def _values(note: Note, polyphony: int) -> Values:
    values: Values = {
        "midi_pitch": note.pitch,
        "midi_velocity": note.velocity,
        "polyphony": polyphony,
        "score_time": note.start,
    }
    return values | {"lyrics": note.lyric} if note.lyric else values


def _pass_to_parts(cuts: Cuts, values: list[Values]) -> None:
    """A dinote has its first note's values, the interval, and the greater polyphony."""
    halves = defaultdict(list)
    for child, parent in sorted(cuts.parent_pairs.tolist()):
        if cuts.types[parent] == DINOTE:
            halves[parent].append(child)
        else:
            values[child] = values[parent]
    for dinote, (tail, head) in halves.items():
        first, second = values[tail], values[head]
        values[dinote] = first | {
            "midi_interval": int(second["midi_pitch"]) - int(first["midi_pitch"]),
            "polyphony": max(int(first["polyphony"]), int(second["polyphony"])),
        }
