"""Fills `part_of_speech` for the units that a voice has already."""

from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import groupby
from typing import Any

from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.formats.transcripts import read_transcript
from caterpillar.services.context import Context
from caterpillar.services.sidecars import TRANSCRIPT
from caterpillar.services.speech.reading import corpus_reader, corpus_tagger
from caterpillar.speech.tagging.tagger import Tagger
from caterpillar.speech.text.records import Sentence
from caterpillar.store import sidecars, sounds, word_tags
from caterpillar.store.catalogue import load_catalogue


def tag_voice(context: Context, corpus_id: int) -> None:
    """With the corpus's tagger, a recording at a time. Values that were set by hand stay."""
    if (tagger := corpus_tagger(context, corpus_id)) is None:
        return
    read = corpus_reader(context, corpus_id)
    with context.engine.connect() as connection:
        runs = word_tags.runs_with_words(connection, corpus_id)
        descriptor = load_catalogue(connection).descriptors["part_of_speech"]
    for run in runs:
        with context.engine.begin() as connection:
            if not sounds.lock_file(connection, run.file_id):
                continue
            written: Sequence[Sentence] = ()
            if transcript := sidecars.find_sidecar(connection, run.file_id, TRANSCRIPT):
                # The labels of the words still serve if the transcript cannot be read.
                with suppress(InvalidInputError):
                    written = read(read_transcript(bytes(transcript.content)))
            if words := word_tags.words_of_run(connection, run.run_id):
                tags = _tags(words, written, tagger)
                word_tags.replace_tags(connection, run.run_id, descriptor.id, tags)


def _tags(words: Sequence[Row[Any]], written: Sequence[Sentence], tagger: Tagger) -> dict[int, str]:
    """The transcript's tags are preferred, since it has capitals and punctuation."""
    tags = [
        tag
        for _, sentence in groupby(words, lambda word: word.sentence)
        for tag in tagger.tag([word.label for word in sentence])
    ]
    read = [word for sentence in written for word in sentence.words]
    labels = [word.label.lower() for word in words]
    matcher = SequenceMatcher(None, labels, [word.text for word in read])
    for ours, theirs, size in matcher.get_matching_blocks():
        for step in range(size):
            tags[ours + step] = read[theirs + step].tag or tags[ours + step]
    return {word.id: tag for word, tag in zip(words, tags, strict=True)}
