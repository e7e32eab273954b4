"""What an alignment finds. Times are seconds of the recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Note, Score

SHORTEST_EVENT_SECONDS = 0.005


@dataclass(frozen=True)
class EventTimes:
    """What a method finds: (events,) starts and ends, neither of which ever falls.

    An event that is not played ends where it starts. An extra passage lies between one event's
    end and the start of the next.
    """

    starts: Floats
    ends: Floats
    note_starts: Mapping[int, float] = field(default_factory=dict)
    """By index in the score, for the notes whose own onset is known."""

    @classmethod
    def in_order(
        cls, starts: Floats, ends: Floats, is_played: NDArray[np.bool_], duration: float
    ) -> Self:
        """From times that may collide: each played event gets some time of its own."""
        least = SHORTEST_EVENT_SECONDS * is_played
        before = np.cumsum(least) - least
        starts = np.maximum.accumulate(np.maximum(starts - before, 0)) + before
        starts = np.minimum(starts, duration)
        ends = np.minimum(np.maximum(ends, starts + least), np.append(starts[1:], duration))
        return cls(starts, np.where(is_played, ends, starts))


@dataclass(frozen=True, slots=True)
class AlignedNote:
    """A note that is not played ends where it starts, and has a confidence of 0."""

    note: Note
    start: float
    end: float
    confidence: float

    @property
    def is_played(self) -> bool:
        return self.end > self.start


@dataclass(frozen=True)
class Alignment:
    score: Score
    notes: tuple[AlignedNote, ...]
    """One for each note of the score that is not a drum, in the score's order."""
    tuning_cents: float
    """How far the recording is above the score at A = 440 Hz."""
    duration: float
    fit: float
    """From 0 to 1: how well the recording and the score belong together."""
    extra_passages: tuple[tuple[float, float], ...] = ()
    """Where something sounds that is not in the score."""

    @property
    def onsets(self) -> Floats:
        """(notes,) NaN for one that is not played."""
        return np.array([note.start if note.is_played else np.nan for note in self.notes])
