"""Training on recordings whose phones have times."""

from collections.abc import Sequence

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.estimation import Backoff, Lesson, estimate, even_lengths
from caterpillar.speech.acoustic.features import HOP, Floats
from caterpillar.speech.acoustic.model import MOST_PHONES, PhoneModel
from caterpillar.speech.acoustic.segments import Segment

Labelled = tuple[Floats, Sequence[Segment]]
"""A recording's frames, and its phones in order. Frames outside them are not used."""


def train_on_labels(
    recordings: Sequence[Labelled], pause: str, backoff: Backoff | None = None
) -> PhoneModel:
    phones = inventory({each.phone for _, segments in recordings for each in segments}, pause)
    lessons = [labelled_lesson(phones, *recording) for recording in recordings if recording[1]]
    if not any(lesson.lengths[lesson.rows > 0].any() for lesson in lessons):
        raise InvalidInputError("No labelled phone lies within its recording.")
    return estimate(phones, lessons, backoff or Backoff())


def inventory(heard: set[str], pause: str) -> list[str]:
    """The phones in the order of a model's rows."""
    phones = [pause, *sorted(heard - {pause})]
    if not 2 <= len(phones) <= MOST_PHONES:
        raise InvalidInputError(
            f"The speech has {len(phones) - 1} different phones.",
            received=len(phones) - 1,
            allowed=f"1 to {MOST_PHONES - 1}",
            fix="Check that the labels are phones.",
        )
    return phones


def labelled_lesson(phones: Sequence[str], frames: Floats, segments: Sequence[Segment]) -> Lesson:
    segments = join_pauses(segments, phones[0])
    times = np.array([(each.start, each.end) for each in segments])
    starts, ends = np.clip(np.round(times / HOP).astype(np.intp), 0, len(frames)).T
    kept = np.concatenate([frames[start:end] for start, end in zip(starts, ends, strict=True)])
    rows = np.array([phones.index(each.phone) for each in segments])
    return Lesson(kept, rows, even_lengths(np.maximum(ends - starts, 0)))


def join_pauses(segments: Sequence[Segment], pause: str) -> list[Segment]:
    joined: list[Segment] = []
    for each in segments:
        if joined and each.phone == joined[-1].phone == pause:
            joined[-1] = Segment(pause, joined[-1].start, each.end)
        else:
            joined.append(each)
    return joined
