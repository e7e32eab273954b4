"""Finds score events by warping, and then sharpens their onsets."""

from collections.abc import Sequence

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.dtw.passes import Warp, warp
from caterpillar.alignment.dtw.warping import PATH_STEPS
from caterpillar.alignment.onsets.refinement import refine_onsets
from caterpillar.alignment.result import EventTimes
from caterpillar.alignment.signal import Integers
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Score, ScoreEvent

LONG_WAIT_SECONDS = 0.7
FALSE_START_SECONDS = 0.1


def locate_events(
    recording: Recording, score: Score, events: Sequence[ScoreEvent], path_type: str = "I"
) -> EventTimes:
    if path_type not in PATH_STEPS:
        raise InvalidInputError(
            f"There is no path type '{path_type}'.", received=path_type, allowed=list(PATH_STEPS)
        )
    notes = [note for note in score.notes if not note.is_drum]
    rough = _event_times(warp(recording.bands, notes, path_type), events, recording.duration)
    return refine_onsets(recording, score.notes, events, rough)


def _event_times(found: Warp, events: Sequence[ScoreEvent], duration: float) -> EventTimes:
    path = found.path
    edges = np.array([*(event.start for event in events), events[-1].end]) - events[0].start
    columns = 1 + (edges / found.step).astype(int)
    columns[-1] = path.columns[-1]
    rows = np.searchsorted(path.columns, columns)
    starts, ends = _around_extra_passages(found, rows) * found.seconds - 0.5 / FRAME_RATE
    is_played, middles = np.ones(len(events), bool), (columns[:-1] + columns[1:]) // 2
    for first, after in path.skips:
        is_played[(columns[:-1] >= first) & (middles < after)] = False
    return EventTimes.in_order(starts, ends, is_played, duration)


def _around_extra_passages(found: Warp, rows: Integers) -> Integers:
    """(2, events) starts and ends from their edges. An event keeps one side of a long wait."""
    spans = np.array([rows[:-1], rows[1:]])
    waits = np.flatnonzero(np.diff(found.path.is_waiting, prepend=0, append=0)).reshape(-1, 2)
    for begin, finish in waits[np.diff(waits)[:, 0] * found.seconds > LONG_WAIT_SECONDS]:
        index = np.searchsorted(rows, begin, side="right") - 1
        if 0 <= index < len(rows) - 1:
            start, end = spans[:, index]
            has_hardly_begun = (begin - start) * found.seconds < FALSE_START_SECONDS
            is_later = has_hardly_begun and end - finish > begin - start
            spans[:, index] = (finish, end) if is_later else (start, min(end, begin))
    return spans
