"""Tagging what a user sends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

from caterpillar.errors import InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.models.stored import get_model
from caterpillar.services.speech.reading import load_tagger
from caterpillar.speech.tagging.evaluation import Evaluation, evaluate
from caterpillar.speech.tagging.files import read_document

LARGEST_FILE_BYTES = 32 << 20
MOST_WORDS = 300_000


@dataclass(frozen=True)
class TaggedFile:
    text: str
    sentences: int
    words: int
    evaluation: Evaluation | None


def tag_sentences(
    context: Context, model_id: int, sentences: Sequence[Sequence[str]]
) -> list[list[str]]:
    tagger = load_tagger(context, get_model(context, model_id))
    _check_size(sum(map(len, sentences)))
    return [tagger.tag(words) for words in sentences]


def tag_file(context: Context, model_id: int, stream: IO[bytes]) -> TaggedFile:
    tagger = load_tagger(context, get_model(context, model_id))
    data = stream.read(LARGEST_FILE_BYTES + 1)
    if len(data) > LARGEST_FILE_BYTES:
        raise InvalidInputError(
            f"A file to tag may have {LARGEST_FILE_BYTES >> 20} MB at most.", fix="Split it."
        )
    document = read_document(data, tagger.settings)
    words = sum(len(sentence.words) for sentence in document.sentences)
    _check_size(words)
    tags = [tagger.tag(sentence.words) for sentence in document.sentences]
    evaluation = evaluate(tagger, document.sentences, tags)
    return TaggedFile(document.with_tags(tags), len(tags), words, evaluation)


def _check_size(words: int) -> None:
    if words > MOST_WORDS:
        raise InvalidInputError(
            "There are too many words to tag at once.",
            received=words,
            allowed={"most": MOST_WORDS},
            fix="Split the text.",
        )
