"""Labels that a phone model doubts: another phone is heard, or the phone is heard elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.confidence import confidences, phone_posteriors
from caterpillar.speech.acoustic.features import HOP, Floats
from caterpillar.speech.acoustic.forced import align_phones
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.segments import Segment

LEAST_CONFIDENCE = 0.01
LARGEST_SHIFT = 0.08
_PHONES_IN_A_PASSAGE = 60


@dataclass(frozen=True)
class Suspect:
    index: int
    """In its passage."""
    reason: Literal["phone", "time"]
    confidence: float
    heard: str | None
    """The likeliest phone there; None if that is no phone of the model."""
    shift: float
    """Seconds by which forced alignment would move its start."""


def passages(labels: Sequence[Segment]) -> list[Sequence[Segment]]:
    """A recording's labels in pieces as long as a sentence, so that each can judge the others."""
    firsts = range(0, len(labels), _PHONES_IN_A_PASSAGE)
    return [labels[first : first + _PHONES_IN_A_PASSAGE] for first in firsts]


def find_suspects(
    model: PhoneModel,
    frames: Floats,
    labels: Sequence[Segment],
    least_confidence: float = LEAST_CONFIDENCE,
) -> list[Suspect]:
    """In one of the recording's `passages`."""
    times = np.round(np.array([(each.start, each.end) for each in labels]) / HOP).astype(np.intp)
    starts = np.clip(times[:, 0], 0, len(frames) - 1)
    ends = np.clip(times[:, 1], starts + 1, len(frames))
    first, names = int(starts[0]), [*model.phones, None]
    frames = frames[first : ends.max()]
    posteriors = phone_posteriors(model, frames, starts - first, ends - first)
    sure = confidences(posteriors, np.array([model.row(each.phone) for each in labels]))
    shifts = _shifts(model, frames, labels, first * HOP)
    is_misplaced = np.abs(shifts) > LARGEST_SHIFT
    return [
        Suspect(
            index,
            "phone" if sure[index] < least_confidence else "time",
            float(sure[index]),
            names[posteriors[index].argmax()],
            round(float(shifts[index]), 3),
        )
        for index in np.flatnonzero((sure < least_confidence) | is_misplaced).tolist()
    ]


def _shifts(
    model: PhoneModel, frames: Floats, labels: Sequence[Segment], offset: float
) -> list[float]:
    try:
        found = align_phones(model, frames, [each.phone for each in labels])
    except InvalidInputError:  # The labels are too dense to align.
        return [0.0] * len(labels)
    return [offset + ours.start - given.start for ours, given in zip(found, labels, strict=True)]
