"""From the times of score events to those of notes."""

from collections.abc import Sequence

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.peak_structure import harmonic_bands
from caterpillar.alignment.result import SHORTEST_EVENT_SECONDS, EventTimes
from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Note, ScoreEvent

FADED_DB = 30
SILENT_DB = 45
SHORTEST_REST_SECONDS = 0.1


def note_times(
    recording: Recording, notes: Sequence[Note], events: Sequence[ScoreEvent], times: EventTimes
) -> tuple[Floats, Floats]:
    """(notes,) starts and ends. A note ends as written, or earlier if it has faded by then."""
    starts, ends = np.zeros((2, len(notes)))
    is_sounding = np.zeros(len(notes), bool)
    for index, event in enumerate(events):
        start, end = times.starts[index], times.ends[index]
        if index and start > times.ends[index - 1] + SHORTEST_REST_SECONDS:
            is_sounding[:] = False
        for note in event.onsets:
            starts[note] = ends[note] = times.note_starts.get(note, start)
            is_sounding[note] = end > start
        for note in event.notes:
            if is_sounding[note]:
                ends[note] = max(end, starts[note] + SHORTEST_EVENT_SECONDS)
    for index in np.flatnonzero(ends > starts).tolist():
        starts[index] = _audible_start(recording, starts[index], ends[index])
        ends[index] = _audible_end(recording, notes[index].pitch, starts[index], ends[index])
    return np.minimum(starts, recording.duration), np.minimum(ends, recording.duration)


def _audible_start(recording: Recording, start: float, end: float) -> float:
    """A path that keeps the written tempo may begin a note in the silence before it."""
    first = int(start * FRAME_RATE)
    energy = (recording.bands[first : int(end * FRAME_RATE)] ** 2).sum(axis=1)
    audible = np.flatnonzero(energy > energy.max(initial=0) * 10 ** (-SILENT_DB / 10))
    heard = float(first + audible[0]) / FRAME_RATE if len(audible) else start
    return heard if heard > start + SHORTEST_REST_SECONDS else start


def _audible_end(recording: Recording, pitch: int, start: float, end: float) -> float:
    # The last frames already hear the next note.
    first, last = int(start * FRAME_RATE), int((end - SHORTEST_REST_SECONDS / 2) * FRAME_RATE)
    if last <= first:
        return end
    energy = (recording.bands[first:last, harmonic_bands(pitch)] ** 2).sum(axis=1)
    audible = np.flatnonzero(energy >= energy.max(initial=0) * 10 ** (-FADED_DB / 10))
    faded = float(first + audible.max(initial=0) + 1) / FRAME_RATE
    return faded if start + SHORTEST_REST_SECONDS / 2 < faded < end - SHORTEST_REST_SECONDS else end
