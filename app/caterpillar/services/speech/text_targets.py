"""Text as a target: read aloud, and given the prosody of a voice or of a recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import InvalidInputError
from caterpillar.selection.target_vocabulary import build_document
from caterpillar.services import names
from caterpillar.services.blobs import storing
from caterpillar.services.context import Context
from caterpillar.services.sequences.typed_gaps import fill_sentences
from caterpillar.services.speech.imitation import listen_to
from caterpillar.services.speech.reading import corpus_reader
from caterpillar.services.targets import add_written
from caterpillar.speech.phones import SILENCE, phone_distance
from caterpillar.speech.text.records import GAP, Sentence
from caterpillar.speech.voice.prosody import Voice, predict_prosody, target_units
from caterpillar.speech.voice.script import in_own_accent, utterance_of
from caterpillar.store import targets
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.scope import corpus_scope
from caterpillar.store.targets import NewTarget
from caterpillar.store.voices import read_voice

MOST_CHARACTERS = 10_000
_NAME_LENGTH = 60
_TAKEN = ["duration", "pitch"]


@dataclass(frozen=True)
class TextTarget:
    target: Row[Any]
    words: list[dict[str, str]]
    warnings: list[str]


def add_text_target(
    context: Context,
    text: str,
    corpus: str,
    name: str | None = None,
    recording_id: int | None = None,
) -> TextTarget:
    """Its phones, times and pitches are fixed now, so that revisions find them where they were."""
    with context.engine.connect() as connection:
        voice = _load_voice(connection, corpus)
    sentences = _read(context, text, corpus, voice)
    sentences, filled = fill_sentences(context, sentences, corpus)
    heard = listen_to(context, recording_id, sentences, corpus) if recording_id else None
    utterance = heard.utterance if heard else utterance_of(sentences)
    stand_ins = _checked_stand_ins(voice, utterance.phones)
    prosody = predict_prosody(voice, utterance)
    if heard:
        prosody = prosody.imitating(heard.starts, heard.ends, heard.pitch, voice.usual_pitch)
    units = target_units(utterance, prosody, has_pauses=SILENCE in voice.phones)
    document = build_document({"units": units, "duration": float(prosody.ends[-1])})
    title = names.file_name(name or " ".join(text.replace("/", " ").split())[:_NAME_LENGTH])
    with storing(context) as (connection, keep):
        written = keep(document.model_dump_json().encode())
        new = NewTarget(title, "text", written.hash, None, recording_id, _TAKEN if heard else [])
        if recording_id:
            targets.get_target(connection, recording_id, keep=True)
        target_id = add_written(connection, keep(text.encode()), new, document)
        target = targets.get_target(connection, target_id)
    words = [
        {"text": word.text, "phones": " ".join(word.phones), "origin": word.origin}
        for sentence in sentences
        for word in sentence.words
    ]
    warnings = [
        f"The voice has no /{phone}/; its nearest is /{other}/."
        for phone, other in stand_ins.items()
    ]
    return TextTarget(target, words, [*filled, *warnings, *(heard.warnings if heard else ())])


def _load_voice(connection: Connection, corpus: str) -> Voice:
    voice = read_voice(connection, load_catalogue(connection), corpus_scope(connection, corpus))
    if not voice.contexts:
        raise InvalidInputError(
            f"The corpus '{corpus}' has no phones, so it cannot speak.",
            received=corpus,
            fix="Add speech with phone labels or transcripts beside the sounds.",
        )
    return voice


def _read(context: Context, text: str, corpus: str, voice: Voice) -> list[Sentence]:
    habits = voice.habits()
    return [
        replace(sentence, words=tuple(in_own_accent(word, habits) for word in sentence.words))
        for sentence in corpus_reader(context, corpus)(text)
    ]


def _checked_stand_ins(voice: Voice, phones: Sequence[str]) -> dict[str, str]:
    if all(phone == SILENCE for phone in phones):
        raise InvalidInputError("The text has nothing but pauses.")
    stand_ins = voice.stand_ins(phones)
    for phone, other in stand_ins.items():
        if phone_distance(phone, other) >= 1:
            raise InvalidInputError(
                f"The voice has no phone like /{'?' if phone == GAP else phone}/.",
                received=phone,
                allowed=voice.phones,
                fix="Type phones in X-SAMPA, IPA or ARPAbet, with spaces between them.",
            )
    return stand_ins
