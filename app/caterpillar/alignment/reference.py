"""Known note times, to judge an alignment by."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.alignment.signal import Floats
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Note, is_score, read_score
from caterpillar.formats.tables import read_table

# In seconds or beats: a place in the score, as another program rounded it.
_SAME_PLACE = 0.011


@dataclass(frozen=True)
class Mark:
    """`onset` is NaN for a note that is not played. `place` is where the score has it."""

    onset: float
    pitch: int | None = None
    place: float | None = None


@dataclass(frozen=True)
class Reference:
    marks: tuple[Mark, ...]
    in_beats: bool = False


def read_reference(data: bytes) -> Reference:
    """From the MIDI file of a performance, or a table such as `caterpillar align` writes."""
    if is_score(data):
        notes = read_score(data).notes
        return Reference(tuple(Mark(note.start, note.pitch) for note in notes if not note.is_drum))
    table = read_table(data)
    onset = table.column("start", "onset", "onset_s", "start_time", "time") if table.header else 0
    pitch, seconds = table.find("midi_pitch", "pitch"), table.find("score_time")
    place = table.find("score_onset_beats", "score_beat") if seconds is None else seconds
    marks = []
    for row in table.rows:
        time = table.optional_number(row, onset)
        marks.append(
            Mark(
                np.nan if time is None else time,
                None if pitch is None else round(table.number(row, pitch)),
                None if place is None else table.number(row, place),
            )
        )
    if not marks:
        raise InvalidInputError("The reference has no notes.")
    return Reference(tuple(marks), in_beats=seconds is None)


def reference_onsets(notes: Sequence[Note], reference: Reference) -> Floats:
    """(notes,) NaN where the reference has none.

    Marks meet notes by pitch and place in the score. Without places they go in order, pitch by
    pitch if they have pitches, and then their numbers must agree.
    """
    first = reference.marks[0]
    written, marked = defaultdict(list), defaultdict(list)
    for index, note in enumerate(notes):
        written[None if first.pitch is None else note.pitch].append(index)
    for mark in reference.marks:
        marked[mark.pitch].append(mark)
    onsets = np.full(len(notes), np.nan)
    for pitch, marks in marked.items():
        indices = written[pitch]
        if first.place is None:
            if len(marks) != len(indices):
                of_pitch = "" if pitch is None else f" of pitch {pitch}"
                raise InvalidInputError(
                    f"The reference has {len(marks)} notes{of_pitch}, "
                    f"and the score {len(indices)}.",
                    fix="Give it the columns score_time, midi_pitch and start.",
                )
            onsets[indices] = [mark.onset for mark in marks]
            continue
        places = np.array(
            [notes[i].start_beat if reference.in_beats else notes[i].start for i in indices], float
        )
        for mark in marks:
            distances = np.abs(places - (mark.place or 0))
            if distances.min(initial=np.inf) > _SAME_PLACE:
                raise InvalidInputError(
                    f"The reference has a note at {mark.place:g} that the score lacks.",
                    received={"place": mark.place, "pitch": pitch},
                    fix="Check that it was made for this score, with the same repeats and tempo.",
                )
            onsets[indices[distances.argmin()]], places[distances.argmin()] = mark.onset, np.inf
    return onsets
