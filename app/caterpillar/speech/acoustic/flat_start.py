"""Training on recordings of which only the words are known.

The phones are first spread evenly over the loud part of each recording. Aligning and estimating
then take turns, while the model grows from a few classes of phones to each phone's own states.
"""

from collections.abc import Callable, Sequence

import numpy as np

from caterpillar.speech.acoustic.estimation import Backoff, Lesson, estimate, even_lengths
from caterpillar.speech.acoustic.features import Indices
from caterpillar.speech.acoustic.graph import Graph
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.training import Labelled, inventory, labelled_lesson
from caterpillar.speech.acoustic.viterbi import Utterance, best_paths
from caterpillar.speech.phones import SILENCE, phone_classes

_NEVER = 1e9
# Context comes only after the last alignment, since with it the boundaries drift.
_ROUGH_STAGES = (
    *[Backoff(mean=_NEVER, covariance=_NEVER, context=_NEVER)] * 6,
    *[Backoff(mean=100, covariance=_NEVER, context=_NEVER)] * 4,
    *[Backoff(mean=10, covariance=_NEVER, context=_NEVER)] * 4,
)
_FINE_STAGES = (Backoff(context=_NEVER),) * 3
# With this many labelled frames, the rough stages have nothing to add.
_SEED_FRAMES = 3000
# All stages but the last hear no more than this.
_EARLY_FRAMES = 40_000
_BROAD_CLASSES = ("silence", "vowel", "nasal", "plosive", "fricative", "affricate", "sonorant")


def train_from_words(
    utterances: Sequence[Utterance],
    labelled: Sequence[Labelled] = (),
    progress: Callable[[float], None] = lambda done: None,
) -> PhoneModel:
    """Phones are X-SAMPA. Short utterances teach best. `labelled` recordings keep their times."""
    heard = {place.phone for each in utterances for place in each.graph.places}
    phones = inventory(heard | {each.phone for _, own in labelled for each in own}, SILENCE)
    classes = _broad_classes(phones)
    given = [labelled_lesson(phones, *recording) for recording in labelled]
    by_length = sorted(utterances, key=lambda each: len(each.frames))
    so_far = np.cumsum([len(each.frames) for each in by_length])
    early = by_length[: int(np.searchsorted(so_far, _EARLY_FRAMES)) + 1]
    is_seeded = sum(len(lesson.frames) for lesson in given) >= _SEED_FRAMES
    lessons = [] if is_seeded else [_even_lesson(phones, each) for each in early]
    stages = _FINE_STAGES if is_seeded else _ROUGH_STAGES + _FINE_STAGES
    for done, backoff in enumerate(stages, 1):
        model = estimate(phones, given + lessons, backoff, classes)
        lessons = _aligned_lessons(model, utterances if done == len(stages) else early)
        progress(done / len(stages))
    return estimate(phones, given + lessons, Backoff(), classes)


def _aligned_lessons(model: PhoneModel, utterances: Sequence[Utterance]) -> list[Lesson]:
    return [
        Lesson(each.frames, _rows(model, each.graph)[path.places], path.lengths)
        for each, path in zip(utterances, best_paths(model, utterances), strict=True)
    ]


def _rows(model: PhoneModel, graph: Graph) -> Indices:
    return np.array([model.row(place.phone) for place in graph.places])


def _broad_classes(phones: Sequence[str]) -> Indices:
    keys = [
        (next((name for name in _BROAD_CLASSES if name in classes), ""), "voiced" in classes)
        for classes in map(phone_classes, phones)
    ]
    return np.array([keys.index(key) for key in keys])


def _even_lesson(phones: Sequence[str], utterance: Utterance) -> Lesson:
    places, levels = utterance.graph.places, utterance.frames[:, 0]
    rows = [phones.index(p.phone) for p in places if p.word is not None and not p.pronunciation]
    quiet, loud = np.quantile(levels, [0.02, 0.98])
    spoken = np.flatnonzero(levels >= quiet + 0.4 * (loud - quiet))
    edges = np.linspace(spoken[0], spoken[-1] + 1, len(rows) + 1).round().astype(np.intp)
    lengths = even_lengths(np.diff([0, *edges, len(levels)]))
    return Lesson(utterance.frames, np.array([0, *rows, 0]), lengths)
