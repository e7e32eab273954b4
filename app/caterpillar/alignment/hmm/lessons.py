"""Frames whose state is known from an alignment (thesis 7.4), each with rival steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from caterpillar.alignment.bands import HOP
from caterpillar.alignment.hmm.listening import Listener
from caterpillar.alignment.hmm.observations import FEATURE_COUNT, features
from caterpillar.alignment.hmm.states import ATTACK_COUNT, RELEASE, SUSTAIN, Steps, first_frames
from caterpillar.alignment.signal import Floats, Integers, Singles
from caterpillar.alignment.tuning import estimate_tuning
from caterpillar.formats.scores import Score, score_events

CANDIDATE_COUNT = 6
UNKNOWN = -1

# Neighbouring frames of a sustain or a release say much the same.
_STEADY_SHARE = 0.25
_DOUBTFUL_FRAMES = 3
_NEIGHBOURS = (-1, 1)
_REACH = 12


@dataclass(frozen=True)
class Example:
    """`starts` and `ends` are (notes,) seconds in `signal`, and NaN where they are not known."""

    signal: Singles
    score: Score
    starts: Floats
    ends: Floats


@dataclass(frozen=True)
class Lessons:
    rows: Singles
    """(frames, CANDIDATE_COUNT, FEATURE_COUNT). The first candidate is the step being played."""
    states: Integers
    """(frames,)"""
    rivals: np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
    """(frames, CANDIDATE_COUNT): which candidates begin other pitches than the first."""

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, frames: Integers) -> Self:
        return type(self)(self.rows[frames], self.states[frames], self.rivals[frames])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def draw_lessons(example: Example, random: np.random.Generator, most: int) -> Lessons:
    """At most `most` frames, in order of time."""
    steps = Steps.of(example.score, score_events(example.score))
    played, states = _label_frames(example, steps)
    shares = np.where(states < ATTACK_COUNT, 1, _STEADY_SHARE) * (states != UNKNOWN)
    frames = np.flatnonzero(random.random(len(states)) < shares)
    frames = np.sort(random.permutation(frames)[:most])

    distances = random.integers(-_REACH, _REACH + 1, (len(frames), CANDIDATE_COUNT))
    distances[:, : 1 + len(_NEIGHBOURS)] = [0, *_NEIGHBOURS]
    sounds = steps.sounds[(played[frames, None] + distances) % len(steps)]
    rows = np.empty((len(frames), CANDIDATE_COUNT, FEATURE_COUNT), np.float32)
    first = 0
    for heard in Listener(estimate_tuning(example.signal)).hear(example.signal):
        for index in range(*np.searchsorted(frames, [first, first + len(heard.cues)])):
            frame = frames[index] - first
            rows[index] = features(steps, sounds[index], heard.views[frame], heard.cues[frame])
        first += len(heard.cues)
    _, chords = np.unique(steps.templates[:, 0], axis=0, return_inverse=True)
    return Lessons(rows, states[frames], chords[sounds] != chords[sounds[:, :1]])


def _label_frames(example: Example, steps: Steps) -> tuple[Integers, Integers]:
    """The step and the state of each frame."""
    count = len(example.signal) // HOP
    played, states = np.zeros(count, np.intp), np.full(count, UNKNOWN)
    events = [event for event in score_events(example.score) if event.onsets]
    onsets = [np.median(example.starts[list(event.onsets)]) for event in events]
    # A step counts only if the next is known too, since that is where it ends.
    for step, bounds in enumerate(zip([0.0, *onsets], [*onsets, np.inf], strict=True)):
        if not bounds[0] < bounds[1]:
            continue
        ends = example.ends[list(events[step - 1].notes)] if step else np.zeros(1)
        if np.isnan(ends).any():
            continue
        times = np.minimum([*bounds, ends.min(), ends.max()], len(example.signal))
        start, stop, first_release, release = np.clip(first_frames(times), 0, count)
        frames = np.arange(start, stop)
        labels = np.minimum(frames - start, SUSTAIN) if step else np.full(len(frames), RELEASE)
        if step:
            labels[(labels == SUSTAIN) & (frames >= first_release)] = UNKNOWN
            labels[(labels == UNKNOWN) & (frames >= release + _DOUBTFUL_FRAMES)] = RELEASE
        played[frames], states[frames] = step, labels
    return played, states
