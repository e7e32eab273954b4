"""Between quarter-note beats and seconds."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self


class Tempo(NamedTuple):
    beat: float
    time: float
    beat_seconds: float


@dataclass(frozen=True)
class TempoMap:
    """Until a score says otherwise, it has 120 beats a minute."""

    changes: tuple[Tempo, ...] = (Tempo(0.0, 0.0, 0.5),)

    @classmethod
    def from_marks(cls, marks: Iterable[tuple[float, float]], *, in_seconds: bool = False) -> Self:
        """From pairs of a place (in beats, unless `in_seconds`) and the seconds of a beat."""
        changes = list(cls().changes)
        for place, beat_seconds in sorted(dict(marks).items()):
            last = cls((changes[-1],))
            beat, time = (last.beats(place), place) if in_seconds else (place, last.seconds(place))
            if place == 0:
                changes.clear()
            if not changes or beat_seconds != changes[-1].beat_seconds:
                changes.append(Tempo(beat, time, beat_seconds))
        return cls(tuple(changes))

    def seconds(self, beat: float) -> float:
        tempo = self.changes[bisect_right(self.changes, beat, 1, key=lambda item: item.beat) - 1]
        return tempo.time + (beat - tempo.beat) * tempo.beat_seconds

    def beats(self, time: float) -> float:
        tempo = self.changes[bisect_right(self.changes, time, 1, key=lambda item: item.time) - 1]
        return tempo.beat + (time - tempo.time) / tempo.beat_seconds
