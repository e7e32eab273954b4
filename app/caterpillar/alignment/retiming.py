"""A score at the times of its performance."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from caterpillar.alignment.result import Alignment
from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Score, TempoMap
from caterpillar.formats.scores.score import assemble_score


def time_map(alignment: Alignment) -> Callable[[Floats], Floats]:
    """From seconds of the score to seconds of the recording. Some note must be played."""
    onsets = {each.note.start: each.start for each in reversed(alignment.notes) if each.is_played}
    last = max((each for each in alignment.notes if each.is_played), key=lambda each: each.note.end)
    written = np.array(sorted({last.note.end, *onsets}))
    played = np.maximum.accumulate([onsets.get(time, last.end) for time in written])
    stretch = (played[-1] - played[0]) / max(written[-1] - written[0], 1e-3)

    def mapped(times: Floats) -> Floats:
        beyond = times - np.clip(times, written[0], written[-1])
        return np.asarray(np.maximum(np.interp(times, written, played) + stretch * beyond, 0))

    return mapped


def retimed_score(alignment: Alignment) -> Score:
    """The notes that are played. Drums and the pedal follow them, and the tempo is 120."""
    score, mapped = alignment.score, time_map(alignment)

    def moved(start: float, end: float) -> tuple[float, float]:
        first, last = mapped(np.array([start, end])).tolist()
        return first, last

    spans = [(each.note, each.start, each.end) for each in alignment.notes if each.is_played]
    spans += [(note, *moved(note.start, note.end)) for note in score.notes if note.is_drum]
    tempo = TempoMap()
    notes = [
        replace(
            note, start=start, end=end, start_beat=tempo.beats(start), end_beat=tempo.beats(end)
        )
        for note, start, end in spans
    ]
    parts = [
        replace(part, pedal=tuple(moved(*span) for span in part.pedal)) for part in score.parts
    ]
    return assemble_score(notes, parts, tempo)
