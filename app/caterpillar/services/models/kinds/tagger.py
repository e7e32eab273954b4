"""The n-gram part-of-speech tagger."""

from dataclasses import asdict, replace
from typing import Any

from pydantic import Field

from caterpillar.errors import InvalidInputError
from caterpillar.services.models.kind import Material, ModelKind, ModelOptions, Trained
from caterpillar.services.models.source_files import read_source
from caterpillar.services.speech.word_tags import tag_voice
from caterpillar.speech.tagging.counts import (
    BOUNDARY,
    TaggedSentence,
    TaggerSettings,
    count_tags,
)
from caterpillar.speech.tagging.evaluation import evaluate, hold_out
from caterpillar.speech.tagging.files import read_document, read_word_list
from caterpillar.speech.tagging.tagger import Tagger, self_trained
from caterpillar.store.word_tags import sentence_labels

_WORD_LIST_SUFFIXES = (".dict", ".lex")
_HELD_OUT_EVERY = 10
_LEAST_SENTENCES_TO_EVALUATE = 50
_TAGS_SHOWN = 100


class TaggerOptions(TaggerSettings, ModelOptions):
    self_training: int = Field(1, ge=0, le=20)
    """How often it tags the text that has no tags, and learns from the result."""
    max_sentences: int | None = Field(None, ge=1)
    """Learn from no more than the first so many tagged sentences."""


def train(material: Material[TaggerOptions, Tagger]) -> Trained:
    options, base = material.options, material.base.counts if material.base else None
    settings = TaggerSettings(**options.model_dump(include=set(TaggerSettings.model_fields)))
    for name in ("order", "column", "features"):
        if base and getattr(base.settings, name) != getattr(settings, name):
            raise InvalidInputError(
                f"A tagger's option '{name}' cannot change when it is extended.",
                received=getattr(settings, name),
                allowed=[getattr(base.settings, name)],
            )
    sentences, listed = _read_files(material, settings)
    tagged = [sentence for sentence in sentences if sentence.is_tagged][: options.max_sentences]
    plain = [sentence.words for sentence in sentences if not sentence.is_tagged]
    if material.corpus is not None:
        with material.context.engine.connect() as connection:
            plain += [label.split() for label in sentence_labels(connection, material.corpus)]
    if not tagged and base is None:
        raise InvalidInputError(
            "No sentence has a tag for every word.",
            fix=f"Give word/TAG text, or CoNLL-U with its {options.column.upper()} column filled.",
        )
    metrics: dict[str, Any] = {"untagged_sentences": len(plain)}
    if len(tagged) >= _LEAST_SENTENCES_TO_EVALUATE:
        material.progress(0.2, "Testing on a tenth of the text")
        kept, held = hold_out(tagged, _HELD_OUT_EVERY)
        trial = Tagger(count_tags(kept, settings, base, listed)) if kept else None
        if trial and (found := evaluate(trial, held, (trial.tag(one.words) for one in held))):
            metrics["held_out"] = asdict(found)
    counts = self_trained(
        count_tags(tagged, settings, base, listed),
        plain,
        options.self_training,
        lambda done: material.progress(0.5 + done / 2, "Learning from text without tags"),
    )
    partly = sum(bool(one.known_tags) and not one.is_tagged for one in sentences)
    warning = f"Sentences in which some words lack a tag were taken as untagged: {partly}."
    return Trained(counts.to_bytes(), metrics, [warning] if partly else [])


def _read_files(
    material: Material[TaggerOptions, Tagger], settings: TaggerSettings
) -> tuple[list[TaggedSentence], list[tuple[str, str]]]:
    sentences: list[TaggedSentence] = []
    listed: list[tuple[str, str]] = []
    for file in material.files:
        if file.name.lower().endswith(_WORD_LIST_SUFFIXES):
            listed += read_source(file, lambda data: list(read_word_list(data, settings)))
        else:
            first = sentences[-1].document + 1 if sentences else 0
            read = read_source(file, lambda data: read_document(data, settings)).sentences
            sentences += [replace(one, document=first + one.document) for one in read]
    return sentences, listed


def summarise(tagger: Tagger) -> dict[str, Any]:
    counts = tagger.counts
    return {
        "order": counts.settings.order,
        "sentences": counts.ngrams[BOUNDARY] // 2,
        "distinct_words": len(counts.words),
        "ngrams": len(counts.ngrams),
        "tags": " ".join(sorted(counts.tags)[:_TAGS_SHOWN]),
    }


KIND = ModelKind(
    name="tagger",
    description="Parts of speech, for `tag` and for the words of a voice and its targets.",
    options=TaggerOptions,
    train=train,
    load=Tagger.from_bytes,
    summarise=summarise,
    is_extendable=True,
    attached=tag_voice,
)
