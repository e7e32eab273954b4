"""What labels or a phone model say about a recording. Times are seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label
from caterpillar.speech.phones import SILENCE

# A shorter gap between two labels is closed, and a longer one is a pause.
SHORTEST_PAUSE = 0.02
_SHORTEST_PHONE = 0.001


@dataclass(frozen=True)
class TimedPhone:
    start: float
    end: float
    phone: str
    """X-SAMPA."""
    confidence: float = 1.0
    stress: int | None = None
    """Of a vowel, if its label says: 0 for none."""


@dataclass(frozen=True)
class TimedSpeech:
    phones: Sequence[TimedPhone]
    words: Sequence[Label] = ()
    transcript: str | None = None
    """It gives the sentences, and the words if `words` is empty."""
    is_predicted: bool = False


def tiled(phones: Sequence[TimedPhone], duration: float) -> list[TimedPhone]:
    """End to end within the sound, with one pause wherever there is no phone."""
    ordered = sorted(phones, key=lambda phone: phone.start)
    limits = [*(phone.start for phone in ordered[1:]), duration]
    tiles: list[TimedPhone] = []

    def add(phone: TimedPhone) -> None:
        if tiles and tiles[-1].phone == phone.phone == SILENCE:
            tiles[-1] = replace(tiles[-1], end=phone.end)
        else:
            tiles.append(phone)

    for phone, limit in zip(ordered, limits, strict=False):
        reached, end = tiles[-1].end if tiles else 0.0, min(phone.end, limit, duration)
        if end - max(phone.start, reached) >= _SHORTEST_PHONE:
            if phone.start - reached >= SHORTEST_PAUSE:
                add(TimedPhone(reached, phone.start, SILENCE))
                reached = phone.start
            add(replace(phone, start=reached, end=end))
    if all(phone.phone == SILENCE for phone in tiles):
        raise InvalidInputError(
            f"No phone lies within the sound, which lasts {duration:g} s.",
            fix="Check that the labels are this sound's, and that their times are seconds.",
        )
    if duration - tiles[-1].end >= SHORTEST_PAUSE:
        add(TimedPhone(tiles[-1].end, duration, SILENCE))
    return tiles
