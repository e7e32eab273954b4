"""Judges labels by models that have not heard them. A model is too sure of what it was taught."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from caterpillar.speech.acoustic.confidence import confidences, phone_posteriors
from caterpillar.speech.acoustic.estimation import Backoff, estimate
from caterpillar.speech.acoustic.features import HOP, Floats
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.segments import Segment
from caterpillar.speech.acoustic.training import Labelled, inventory, labelled_lesson

FOLDS = 5
# Plainer than a model for recognition, which makes it steadier on little speech.
BACKOFF = Backoff(covariance=2000)


def impartial_models(recordings: Sequence[Labelled], pause: str) -> list[PhoneModel]:
    """For each recording, a model of most of the others. A lone one gets a model of itself."""
    phones = inventory({each.phone for _, segments in recordings for each in segments}, pause)
    lessons = [labelled_lesson(phones, *recording) for recording in recordings]
    models = []
    for fold in range(min(FOLDS, len(lessons))):
        others = [lesson for index, lesson in enumerate(lessons) if index % FOLDS != fold]
        models.append(estimate(phones, others or lessons, BACKOFF))
    return [models[index % FOLDS] for index in range(len(lessons))]


def judged(model: PhoneModel, frames: Floats, segments: Sequence[Segment]) -> list[Segment]:
    """Segments that lie on whole frames, with this model's confidence."""
    starts, ends = np.round(np.array([(s.start, s.end) for s in segments]) / HOP).astype(np.intp).T
    rows = np.array([model.row(each.phone) for each in segments])
    sure = confidences(phone_posteriors(model, frames, starts, ends), rows).tolist()
    return [replace(each, confidence=own) for each, own in zip(segments, sure, strict=True)]
