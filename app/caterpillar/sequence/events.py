"""Lines of events: the units of a sound, the notes of a part, or the units of a target's voice."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from caterpillar.formats.scores import Score
from caterpillar.selection.score_target import CHORD_SECONDS, velocity_level
from caterpillar.selection.target_document import TargetDocument

GAP = "?"
"""In place of a value or a symbol that is to be predicted."""

SHORTEST_REST = 0.2
LONGEST_REST = 2.0
PITCHES = ("midi_pitch", "main_pitch", "pitch")


@dataclass(frozen=True, slots=True)
class Event:
    start: float
    end: float
    values: Mapping[str, Any] = field(default_factory=dict)
    """By feature, in its shortest spelling."""
    origins: tuple[int, ...] = ()
    """The ids or indices of what it stands for, the top note's first. A rest has none."""
    chord: tuple[int, ...] = ()
    """The pitches that start together, from the top down."""

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def pitch(self) -> int | None:
        """The written pitch, or else the nearest to the one that is heard."""
        for name in PITCHES:
            if isinstance(value := self.values.get(name), int | float):
                return min(max(round(value), 0), 127)
        return None


def one_line(events: Iterable[Event]) -> list[Event]:
    """Each lasts until the next, or until a rest. A chord is one event: that of its top note."""
    groups: list[list[Event]] = []
    for event in sorted(events, key=lambda item: (item.start, item.end)):
        first = groups[-1][0] if groups else None
        if first and event.start - first.start < min(CHORD_SECONDS, first.duration / 2):
            groups[-1].append(event)
        else:
            groups.append([event])
    line = []
    for group, following in zip(groups, [*groups[1:], None], strict=False):
        start, end = group[0].start, max(event.end for event in group)
        onward = following[0].start if following else end
        has_rest = onward - end >= SHORTEST_REST
        line.append(replace(_chord(group), start=start, end=end if has_rest else onward))
        if has_rest:
            line.append(Event(end, min(onward, end + LONGEST_REST)))
    return line


def score_lines(score: Score, *, merge_parts: bool) -> list[list[Event]]:
    """A line for each part, or one for all. Drums are left out."""
    parts = defaultdict(list)
    for index, note in enumerate(score.notes):
        if not note.is_drum and note.end > note.start:
            values = {
                "midi_pitch": note.pitch,
                "midi_velocity": note.velocity,
                "level": velocity_level(note.velocity),
                "lyrics": note.lyric,
            }
            event = Event(note.start, note.end, values, (index,))
            parts[0 if merge_parts else note.part].append(event)
    return [one_line(events) for events in parts.values()]


def target_lines(document: TargetDocument) -> list[list[Event]]:
    """A line for each voice. Origins are indices into the document's units."""
    voices = defaultdict(list)
    for index, unit in enumerate(document.units):
        voices[unit.voice].append(Event(unit.start, unit.end, unit.values, (index,)))
    return [one_line(voices[voice]) for voice in sorted(voices)]


def _chord(group: list[Event]) -> Event:
    group = sorted(group, key=lambda event: -(event.pitch or 0))
    pitches = dict.fromkeys(event.pitch for event in group if event.pitch is not None)
    origins = tuple(origin for event in group for origin in event.origins)
    return replace(group[0], origins=origins, chord=tuple(pitches))
