"""A phone model from whatever is known of some recordings, and how well they then fit it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.features import HOP
from caterpillar.speech.acoustic.flat_start import train_from_words
from caterpillar.speech.acoustic.forced import path_segments
from caterpillar.speech.acoustic.judging import impartial_models, judged
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.training import Labelled, train_on_labels
from caterpillar.speech.acoustic.transcripts import fit
from caterpillar.speech.acoustic.viterbi import Utterance, best_paths
from caterpillar.speech.phones import SILENCE

# Of speech without its pauses. See docs/phone-models.md for what each amount gives.
LEAST_SECONDS = 35
ENOUGH_SECONDS = 90
_LEAST_LABELLED_SECONDS = 15
LEAST_FIT = 0.45
# A flat start bends to wrong transcripts if most are wrong, so the typical one must fit better.
_TYPICAL_OVER_LEAST_FIT = 4 / 3


@dataclass(frozen=True)
class Taught:
    model: PhoneModel
    seconds: float
    """Of speech, without pauses."""
    judges: Mapping[int, PhoneModel] = field(default_factory=dict)
    """For each transcribed recording, a model that has not heard it."""
    misfits: Sequence[int] = ()
    """Those that do not fit their transcripts, and so taught nothing."""

    @property
    def warnings(self) -> list[str]:
        warning = (
            f"The phone model learned from only {self.seconds:.0f} s of speech, so its labels are "
            f"rough. It wants {ENOUGH_SECONDS} s, which is about 40 sentences."
        )
        return [warning] if self.seconds < ENOUGH_SECONDS else []


def teach(
    labelled: list[Labelled],
    transcribed: Mapping[int, Utterance],
    least_fit: float = LEAST_FIT,
    progress: Callable[[float], None] = lambda done: None,
) -> Taught:
    """Raises if there is too little speech, or if most transcripts do not fit."""
    utterances, given_seconds = list(transcribed.values()), spoken_seconds(labelled)
    has_seed = given_seconds >= _LEAST_LABELLED_SECONDS
    if not has_seed:
        _require_enough(given_seconds + HOP * sum(len(each.frames) for each in utterances))
    if not utterances:
        return Taught(train_on_labels(labelled, SILENCE), given_seconds)
    model = train_from_words(utterances, labelled, progress)
    paths = best_paths(model, utterances)
    aligned: list[Labelled] = [
        (each.frames, path_segments(model, each, path))
        for each, path in zip(utterances, paths, strict=True)
    ]
    judges = impartial_models([*aligned, *labelled], SILENCE)[: len(aligned)]
    seconds = given_seconds + spoken_seconds(aligned)
    fits = [fit(judged(judge, *each)) for judge, each in zip(judges, aligned, strict=True)]
    if not has_seed:
        _require_enough(seconds)
        _require_fit(float(np.median(fits)), least_fit * _TYPICAL_OVER_LEAST_FIT)
    misfits = [key for key, own in zip(transcribed, fits, strict=True) if own < least_fit]
    if misfits:
        # A model that has learned a wrong transcript would later accept it.
        fitting = [each for each, own in zip(aligned, fits, strict=True) if own >= least_fit]
        model = train_on_labels([*labelled, *fitting], SILENCE)
    return Taught(model, seconds, dict(zip(transcribed, judges, strict=True)), misfits)


def spoken_seconds(recordings: Sequence[Labelled]) -> float:
    return sum(s.end - s.start for _, own in recordings for s in own if s.phone != SILENCE)


def _require_enough(seconds: float) -> None:
    if seconds < LEAST_SECONDS:
        raise InvalidInputError(
            f"There is too little speech to learn phones from: {int(seconds)} s. It takes "
            f"{LEAST_SECONDS} s with transcripts, or "
            f"{_LEAST_LABELLED_SECONDS} s with phone labels.",
            received=round(seconds, 1),
            allowed={"least": LEAST_SECONDS},
            fix="Add more (40 sentences do well), or use a phone model of another corpus.",
        )


def _require_fit(typical: float, least: float) -> None:
    if typical < least:
        raise InvalidInputError(
            f"The recordings do not sound like their transcripts: the typical fit is "
            f"{typical:.2f}, and it takes {least:.2f}.",
            received=round(typical, 2),
            fix="Check that each text is what is said, in English unless the corpus has a "
            "dictionary. For noisy speech, add more or lower min_fit.",
        )
