"""What an alignment finds. Times are seconds of the recording."""

from dataclasses import dataclass

from caterpillar.alignment.signal import Floats
from caterpillar.formats.scores import Note, Score


@dataclass(frozen=True)
class EventTimes:
    """What a method finds: (events,) starts and ends, neither of which ever falls.

    An event that is not played ends where it starts. An extra passage lies between one event's
    end and the start of the next.
    """

    starts: Floats
    ends: Floats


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
