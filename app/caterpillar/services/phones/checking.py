"""Lists the phone labels of a corpus that a model doubts: the request, and its job."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import cycle
from typing import Any

from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.phones.choosing import no_phones, stored_phone_model
from caterpillar.services.phones.material import USUAL_MINUTES, Recording, corpus_recordings, hear
from caterpillar.speech.acoustic.features import Floats
from caterpillar.speech.acoustic.judging import impartial_models
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.suspects import LEAST_CONFIDENCE, find_suspects, passages
from caterpillar.speech.acoustic.teaching import ENOUGH_SECONDS, spoken_seconds
from caterpillar.speech.phones import SILENCE
from caterpillar.store import jobs
from caterpillar.store.jobs import JobRow
from caterpillar.store.scope import corpus_scope

JOB_KIND = "check_phones"


@dataclass(frozen=True)
class LabelCheck:
    corpus: str
    model: str | None = None
    min_confidence: float = LEAST_CONFIDENCE
    limit: int = 100


def request_check(context: Context, request: LabelCheck) -> JobRow:
    with context.engine.connect() as connection:
        corpus_scope(connection, request.corpus)
    if request.model:
        stored_phone_model(context, request.corpus, request.model)
    with context.engine.begin() as connection:
        return jobs.enqueue(connection, JOB_KIND, asdict(request))


def check_phones(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """An attached model is not used unless it is named: it has learned the wrong labels too."""
    request = LabelCheck(**arguments)
    recordings = [each for each in corpus_recordings(context, request.corpus) if each.labels]
    if not recordings:
        raise no_phones(request.corpus)
    named = stored_phone_model(context, request.corpus, request.model) if request.model else None
    judges, warnings = ([named], []) if named else _judges(context, recordings, progress)
    found: list[dict[str, Any]] = []
    heard = hear(context, recordings, float("inf"), lambda d: progress(0.3 + 0.7 * d, "Checking"))
    in_turn = cycle(judges)
    for recording, frames in heard:
        found += _suspects(in_turn, recording, frames, request.min_confidence)
    found.sort(key=lambda item: (item["confidence"], -abs(item["shift"])))
    return {
        "checked": sum(len(each.segments) for each in recordings),
        "suspect_count": len(found),
        "suspects": found[: request.limit],
        "warnings": warnings,
    }


def _judges(
    context: Context, recordings: list[Recording], progress: Progress
) -> tuple[list[PhoneModel], list[str]]:
    heard = hear(context, recordings, USUAL_MINUTES, lambda done: progress(0.3 * done, "Listening"))
    labelled = [(frames, part) for each, frames in heard for part in passages(each.segments)]
    seconds = spoken_seconds(labelled)
    warning = (
        f"With only {seconds:.0f} s of speech to learn from, many right labels are doubted too. "
        "A phone model of a larger corpus would judge better."
    )
    return impartial_models(labelled, SILENCE), [warning] if seconds < ENOUGH_SECONDS else []


def _suspects(
    judges: Iterator[PhoneModel], recording: Recording, frames: Floats, least_confidence: float
) -> Iterator[dict[str, Any]]:
    assert recording.labels is not None
    first = 0
    for passage in passages(recording.segments):
        for suspect in find_suspects(next(judges), frames, passage, least_confidence):
            label = passage[suspect.index]
            yield {
                "unit_id": recording.labels.unit_ids[first + suspect.index],
                "sound_id": recording.sound.id,
                "sound": recording.sound.name,
                "start": label.start,
                "end": label.end,
                "phone": label.phone,
                "is_predicted": recording.labels.is_predicted,
                "reason": suspect.reason,
                "heard": suspect.heard,
                "confidence": suspect.confidence,
                "shift": suspect.shift,
            }
        first += len(passage)
