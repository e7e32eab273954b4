"""Score events (thesis 5.3): the stretches in which the same notes sound."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

from caterpillar.formats.scores.score import Score


@dataclass(frozen=True)
class ScoreEvent:
    """Times are seconds. `notes` sound, and `onsets` begin here; both index `Score.notes`."""

    start: float
    end: float
    notes: tuple[int, ...]
    onsets: tuple[int, ...]
    pitches: tuple[int, ...]

    @property
    def is_rest(self) -> bool:
        return not self.notes


def score_events(
    score: Score, *, tolerance: float = 0.03, shortest_rest: float = 0.1, pedal: bool = False
) -> list[ScoreEvent]:
    """Events without gaps from the first note to the last. Drums are left out.

    Starts and ends within `tolerance` seconds of the first of them are one moment. A rest below
    `shortest_rest` seconds goes to the event before it. With `pedal`, notes last while it is down.
    """
    spans = {
        index: (note.start, note.end_with_pedal if pedal else note.end)
        for index, note in enumerate(score.notes)
        if not note.is_drum
    }
    # Starts are fused on their own, so that an early release cannot split or move a chord.
    moment_of = _fused(sorted({start for start, _ in spans.values()}), tolerance)
    starting, ending = defaultdict(list), defaultdict(list)
    for index, (start, _) in spans.items():
        starting[moment_of[start]].append(index)
    onsets = sorted(starting)
    ends = {index: _snapped(start, end, onsets, tolerance) for index, (start, end) in spans.items()}
    release_of = _fused(sorted(set(ends.values()) - starting.keys()), tolerance)
    for index, end in ends.items():
        ending[max(release_of.get(end, end), spans[index][0] + 1e-9)].append(index)

    events: list[ScoreEvent] = []
    sounding: set[int] = set()
    for start, end in pairwise(sorted(starting.keys() | ending.keys())):
        sounding = sounding.difference(ending.get(start, ())).union(starting.get(start, ()))
        if not sounding and end - start < shortest_rest:
            events[-1] = replace(events[-1], end=end)
            continue
        pitches = tuple(sorted({score.notes[index].pitch for index in sounding}))
        begun = tuple(starting.get(start, ()))
        events.append(ScoreEvent(start, end, tuple(sorted(sounding)), begun, pitches))
    return events


def _fused(times: list[float], tolerance: float) -> dict[float, float]:
    """For each of the rising times, the first of its group."""
    firsts, first = {}, -float("inf")
    for time in times:
        first = first if time - first <= tolerance else time
        firsts[time] = first
    return firsts


def _snapped(start: float, end: float, onsets: list[float], tolerance: float) -> float:
    """A note's end, moved to a later note's start if one is that near."""
    first = max(bisect_left(onsets, end - tolerance), bisect_right(onsets, start))
    near = onsets[first : bisect_right(onsets, end + tolerance)]
    return min(near, key=lambda onset: abs(onset - end), default=max(end, start + tolerance))
