"""Predicts the phones of a corpus's sounds that have none: the request, and its job.

Each sound is committed by itself, so a job that is cancelled or repeated loses nothing.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from caterpillar.errors import InvalidInputError, NotFoundError
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.phones.choosing import stored_phone_model
from caterpillar.services.phones.material import (
    USUAL_MINUTES,
    corpus_recordings,
    gather_lessons,
    sound_speech,
)
from caterpillar.services.phones.predicted import Unlabelled, store_predicted, unlabelled_sounds
from caterpillar.services.speech.reading import corpus_reader
from caterpillar.speech.acoustic.labeller import Labeller
from caterpillar.speech.acoustic.teaching import LEAST_FIT, teach
from caterpillar.speech.voice.reconciling import Reader
from caterpillar.store import classes, jobs, loading
from caterpillar.store.jobs import JobRow
from caterpillar.store.scope import find_class

JOB_KIND = "label_phones"
_SHARE_OF_LEARNING = 0.2


@dataclass(frozen=True)
class Labelling:
    corpus: str
    model: str | None = None
    draft: bool = False
    again: bool = False
    only_waiting: bool = False
    min_fit: float = LEAST_FIT


def request_labelling(context: Context, request: Labelling) -> JobRow:
    _corpus_id(context, request.corpus)
    stored_phone_model(context, request.corpus, request.model)
    with context.engine.begin() as connection:
        return jobs.enqueue(connection, JOB_KIND, asdict(request))


def label_phones(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    request = Labelling(**arguments)
    corpus_id = _corpus_id(context, request.corpus)
    with context.engine.connect() as connection:
        lacking = unlabelled_sounds(connection, corpus_id, again=request.again)
    lacking = [each for each in lacking if each.is_waiting or not request.only_waiting]
    pending = [each for each in lacking if each.transcript or request.draft]
    result: dict[str, Any] = {"aligned": 0, "drafted": 0, "unit_count": 0, "sounds": []}
    result |= {"without_transcript": len(lacking) - len(pending), "failures": [], "warnings": []}
    if not pending:
        return result
    read = corpus_reader(context, corpus_id)
    labeller, result["warnings"] = _labeller(context, request, read, progress)
    for done, each in enumerate(pending):
        share = _SHARE_OF_LEARNING + (1 - _SHARE_OF_LEARNING) * done / len(pending)
        progress(share, f"Labelling {done + 1} of {len(pending)}")
        try:
            count = _label(context, labeller, each, read)
        except (InvalidInputError, NotFoundError) as error:
            failure = {"sound_id": each.sound.id, "sound": each.sound.name, "reason": str(error)}
            result["failures"].append(failure)
        else:
            result["aligned" if each.transcript else "drafted"] += bool(count)
            result["unit_count"] += count
            result["sounds"] += [{"sound_id": each.sound.id, "unit_count": count}] if count else []
        with context.engine.begin() as connection:
            loading.refresh_statistics(connection)
    return result


def _corpus_id(context: Context, corpus: str) -> int:
    with context.engine.connect() as connection:
        corpus_id = find_class(connection, corpus, "corpus")
        classes.get_class(connection, "corpus", corpus_id, to_change=True)
    return corpus_id


def _labeller(
    context: Context, request: Labelling, read: Reader, progress: Progress
) -> tuple[Labeller, list[str]]:
    """A model that is taught here is not kept, so the next one learns from all there is by then."""
    if model := stored_phone_model(context, request.corpus, request.model):
        return Labeller(model, None, request.min_fit), []
    half = _SHARE_OF_LEARNING / 2
    lessons = gather_lessons(
        context,
        corpus_recordings(context, request.corpus),
        read,
        USUAL_MINUTES,
        lambda done: progress(half * done, "Listening"),
    )
    try:
        taught = teach(
            lessons.labelled,
            lessons.transcribed,
            request.min_fit,
            lambda done: progress(half * (1 + done), "Learning the phones"),
        )
    except InvalidInputError as error:
        if left_out := lessons.left_out:
            more = f" Left out in all: {len(left_out)}." if len(left_out) > 1 else ""
            error.detail = f"{left_out[0]}{more} {error.detail}"
        raise
    return Labeller(taught.model, taught.judges, request.min_fit), taught.warnings


def _label(context: Context, labeller: Labeller, each: Unlabelled, read: Reader) -> int:
    speech = sound_speech(context, each.sound)
    if each.transcript is None:
        return store_predicted(context, each, labeller.draft(speech), read)
    timed = labeller.align(speech, each.transcript, read(each.transcript), each.sound.id)
    return store_predicted(context, each, timed, read)
