"""The HMM as a method of alignment: from its best path to the times of the score's events."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from caterpillar.alignment.bands import Recording
from caterpillar.alignment.hmm.observations import ObservationModel, default_model
from caterpillar.alignment.hmm.states import Steps, onset_time
from caterpillar.alignment.hmm.viterbi import Visit, best_path
from caterpillar.alignment.result import EventTimes
from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Score, ScoreEvent

_MOST_WRONG_STEPS = 3
_WRONG_NOTE_LENGTHS = (0.4, 3.0)


def locate_events(
    recording: Recording,
    score: Score,
    events: Sequence[ScoreEvent],
    model: ObservationModel | None = None,
) -> EventTimes:
    steps = Steps.of(score, events)
    path = best_path(recording.signal, recording.tuning_cents, steps, model or default_model())
    spans = _step_spans(path, steps, recording.duration)
    starts, ends = np.empty(len(events)), np.empty(len(events))
    for (first, stop), span in zip(
        pairwise([*steps.events[1:], len(events)]), spans[1:], strict=True
    ):
        bounds = _event_bounds(events[first:stop], *span)
        starts[first:stop], ends[first:stop] = bounds[:-1], bounds[1:]
    return EventTimes(starts, ends)


def _step_spans(path: Sequence[Visit], steps: Steps, duration: float) -> Floats:
    """(steps, 3): the seconds at which each begins, is released and gives way."""
    stops = [*(onset_time(visit.onset) for visit in path[1:]), duration]
    spans = np.zeros((len(steps), 3))
    kept = _in_score_order(path)
    next_steps = [*(path[index].step for index in kept[1:]), len(steps)]
    for index, next_step in zip(kept, next_steps, strict=True):
        visit, stop = path[index], stops[index]
        start, strayed = onset_time(visit.onset), min(onset_time(visit.strayed), stop)
        passed = slice(visit.step + 1, next_step)
        pace = (strayed - start) / steps.durations[visit.step] if visit.step else 1.0
        bounds = _ghost_bounds(steps.durations[passed] * max(pace, 0.01), strayed, stop)
        spans[visit.step] = start, min(onset_time(visit.released), strayed), strayed
        spans[passed] = np.transpose([bounds[:-1], bounds[1:], bounds[1:]])
    return np.maximum.accumulate(spans.ravel()).reshape(spans.shape)


def _ghost_bounds(expected: Floats, start: float, stop: float) -> Floats:
    """(steps + 1,) seconds for the steps that a ghost passes over, given their durations.

    The last few share its time if that is about as long as theirs: they are wrong notes, or the
    first after a jump, which is only looked for once the ghost leads. The others get no time.
    """
    bounds = np.full(len(expected) + 1, start)
    totals = np.cumsum(expected[::-1])[:_MOST_WRONG_STEPS]
    if len(totals) and _WRONG_NOTE_LENGTHS[0] * totals[0] < stop - start:
        count = int(np.abs(np.log(totals / (stop - start))).argmin()) + 1
        if stop - start < _WRONG_NOTE_LENGTHS[1] * totals[count - 1]:
            bounds[-count:] += (stop - start) * np.cumsum(expected[-count:]) / totals[count - 1]
    return np.asarray(np.minimum(bounds, stop))


def _in_score_order(path: Sequence[Visit]) -> list[int]:
    """Indices of the most visits whose steps rise: a passage played twice counts once."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for index, visit in enumerate(path):
        length = bisect_left(ends, visit.step, key=lambda end: path[end].step)
        before[index] = ends[length - 1] if length else None
        ends[length : length + 1] = [index]
    chosen = [ends[-1]]
    while (previous := before[chosen[-1]]) is not None:
        chosen.append(previous)
    return chosen[::-1]


def _event_bounds(
    events: Sequence[ScoreEvent], start: float, released: float, end: float
) -> list[float]:
    """A step's events share its time as written, up to the release if that comes sooner."""
    sounding = [event for event in events if not event.is_rest]
    written = np.array([event.end for event in events]) - events[0].start
    bounds = np.minimum(start + (end - start) * written / written[-1], released)
    if len(sounding) < len(events):
        bounds[len(sounding) - 1 :] = released, end
    return [start, *bounds]
