"""Predicted phones are a segmentation of their own, and give way to any that a person gave."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import Segmentation
from caterpillar.analysis.segmentation.spoken import PREDICTED, SPEECH
from caterpillar.formats.transcripts import read_transcript
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.cutting import Holdings
from caterpillar.services.ingest import DEFAULT_SEGMENTATION
from caterpillar.services.segmentations import lock_sound
from caterpillar.services.sidecars import TRANSCRIPT
from caterpillar.services.speech.units import store_speech
from caterpillar.speech.voice.reconciling import Reader
from caterpillar.speech.voice.timed import TimedSpeech
from caterpillar.store import membership, phone_labels, runs, segmentations
from caterpillar.store.access import may_change

_SEGMENTATION = Segmentation(PREDICTED.name)


@dataclass(frozen=True)
class Unlabelled:
    sound: Row[Any]
    """A row of `whole_sounds`."""
    transcript: str | None
    sidecar_hash: str | None
    is_waiting: bool
    """It came with a transcript, and nobody has chosen another way to cut it."""


def unlabelled_sounds(connection: Connection, corpus_id: int, *, again: bool) -> list[Unlabelled]:
    """With `again`, those too whose phones are predicted and up to date."""
    found = []
    for sound in phone_labels.whole_sounds(connection, corpus_id):
        holdings = Holdings.of(connection, sound.id)
        is_done = holdings.find(_SEGMENTATION) in set(sound.run_ids) - {None} and not again
        if is_done or _has_given_phones(holdings) or not may_change(connection, sound):
            continue
        sidecar = holdings.sidecars.get(TRANSCRIPT)
        ways = {run.segment for run in holdings.runs if run.id in sound.run_ids}
        found.append(
            Unlabelled(
                sound,
                read_transcript(bytes(sidecar.content)) if sidecar else None,
                holdings.sidecar_hash(_SEGMENTATION),
                sidecar is not None and ways <= {DEFAULT_SEGMENTATION, PREDICTED.name},
            )
        )
    return found


def store_predicted(context: Context, each: Unlabelled, speech: TimedSpeech, read: Reader) -> int:
    """The number of units; 0 if labels or another transcript came in the meantime.

    They take the place of earlier predictions, and in the corpus also of the default grains.
    """
    sound = each.sound
    file = ensure_curves(context, sound.id, lambda done: None)
    with context.engine.begin() as connection:
        lock_sound(connection, sound.id)
        holdings = Holdings.of(connection, sound.id)
        if _has_given_phones(holdings) or holdings.sidecar_hash(_SEGMENTATION) != each.sidecar_hash:
            return 0
        run_id, _ = store_speech(connection, file, speech, _SEGMENTATION, read)
        if each.sidecar_hash:
            segmentations.record_sidecar(connection, run_id, each.sidecar_hash)
        membership.put_sound_in(connection, sound.id, sound.corpus_ids, run_id)
        for old in holdings.runs:
            if old.segment == PREDICTED.name:
                segmentations.hand_over(connection, old.id, run_id)
                segmentations.delete_segmentation(connection, old.id)
            elif old.segment == DEFAULT_SEGMENTATION and not old.is_edited:
                for corpus_id in sound.corpus_ids:
                    membership.take_segmentations_out(connection, corpus_id, [old.id])
        return runs.count_units(connection, run_id)


def _has_given_phones(holdings: Holdings) -> bool:
    return any(
        run.segment.partition(":")[0] == SPEECH.name
        or (run.segment == PREDICTED.name and run.is_edited)
        for run in holdings.runs
    )
