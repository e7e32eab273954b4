"""Turns timed phones into the units of a sound, whether labels or a model gave them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import Segmentation
from caterpillar.analysis.segmentation.labelled import label_warnings
from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label
from caterpillar.formats.transcripts import read_transcript
from caterpillar.services.curves import AnalysedFile
from caterpillar.services.segmentations import store_cuts
from caterpillar.services.sidecars import LABELS, TRANSCRIPT
from caterpillar.speech.phones import SILENCE, Alphabet
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.voice.label_files import read_speech_labels
from caterpillar.speech.voice.reconciling import Reader, reconcile
from caterpillar.speech.voice.timed import TimedSpeech, tiled
from caterpillar.speech.voice.units import speech_units
from caterpillar.store import given_values
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.speech_units import put_in_categories


def labelled_speech(
    sidecars: Mapping[str | None, Row[Any]], file: AnalysedFile, segmentation: Segmentation
) -> TimedSpeech:
    """What a sound's labels and transcript say."""
    if LABELS not in sidecars:
        raise InvalidInputError(
            "There are no phone labels to cut by.",
            fix="Add the sound with a TextGrid or .lab file of the same name.",
        )
    alphabet = cast("Alphabet | None", dict(segmentation.options).get("alphabet"))
    labels, duration = bytes(sidecars[LABELS].content), file.curves.duration
    speech = read_speech_labels(labels, duration, segmentation.tier, alphabet)
    if TRANSCRIPT not in sidecars:
        return speech
    return replace(speech, transcript=read_transcript(bytes(sidecars[TRANSCRIPT].content)))


def store_speech(
    connection: Connection,
    file: AnalysedFile,
    speech: TimedSpeech,
    segmentation: Segmentation,
    read: Reader = read_text,
) -> tuple[int, list[str]]:
    """Gives the run, which holds the values too, and warnings. The caller holds the file's lock."""
    phones = tiled(speech.phones, file.curves.duration)
    utterance, warnings = reconcile(phones, speech.words, speech.transcript, read)
    units = speech_units(phones, utterance)
    stored = store_cuts(connection, file, units.cuts, str(segmentation), segmentation.version)
    ids, given = stored.unit_ids.tolist(), defaultdict(list)
    for unit_id, values in zip(ids, units.values, strict=True):
        for name, value in (values | {"is_predicted": float(speech.is_predicted)}).items():
            given[name].append(given_values.Given(value, unit_id))
    descriptors = load_catalogue(connection).descriptors
    for name, items in given.items():
        given_values.record_values(connection, stored.run_id, descriptors[name], items, {})
    given_values.inherit_values(connection, file.id)
    put_in_categories(
        connection,
        {name: [ids[place] for place in places] for name, places in units.categories.items()},
    )
    spoken = [Label(p.start, p.end, p.phone) for p in speech.phones if p.phone != SILENCE]
    return stored.run_id, [*label_warnings(spoken, file.curves.duration), *warnings]
