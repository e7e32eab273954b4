"""Finds score events by warping, and then sharpens their onsets."""

from collections.abc import Sequence

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.dtw.passes import Warp, warp
from caterpillar.alignment.dtw.warping import PATH_STEPS
from caterpillar.alignment.onsets.refinement import refine_onsets
from caterpillar.alignment.result import EventTimes
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Score, ScoreEvent

SHORTEST_EXTRA_PASSAGE = 0.7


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
    starts, ends = rows[:-1].copy(), rows[1:].copy()
    for begin, finish in np.flatnonzero(np.diff(path.is_waiting, prepend=0, append=0)).reshape(
        -1, 2
    ):
        index = np.searchsorted(rows, begin, side="right") - 1
        if 0 <= index < len(events) and (finish - begin) * found.seconds > SHORTEST_EXTRA_PASSAGE:
            if (begin - starts[index]) * found.seconds < 0.1 and ends[index] > finish:
                starts[index] = finish
            else:
                ends[index] = min(ends[index], begin)
    is_played = np.ones(len(events), bool)
    for first, after in path.skips:
        is_played[(columns[:-1] >= first) & (columns[:-1] < after)] = False
    begin, finish = np.array([starts, ends]) * found.seconds - 0.5 / FRAME_RATE
    return EventTimes.in_order(begin, finish, is_played, duration)
