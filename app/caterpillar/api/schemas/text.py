"""Tags and pronunciations."""

from typing import Annotated, Self

from fastapi import UploadFile
from pydantic import Field, model_validator

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.speech.tagging.evaluation import Evaluation
from caterpillar.speech.text.records import Break, Origin


class TagsRequest(Request):
    text: str | None = Field(None, max_length=2_000_000, examples=["They record a record."])
    """Plain text, which is cut into sentences and words."""
    sentences: list[list[Annotated[str, Field(min_length=1)]]] | None = None
    """Instead of `text`: the words and punctuation marks of each sentence."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.text is None) == (self.sentences is None):
            raise ValueError("give either text or sentences")
        return self


class TaggedWord(Answer):
    word: str
    tag: str


class TagsOut(Answer):
    sentences: list[list[TaggedWord]]


class FileToTag(Request):
    file: UploadFile
    """CoNLL-U, word/TAG text or plain text."""


class TaggedFileOut(Answer):
    text: str
    """CoNLL-U with its column of tags filled, or for any other file word/TAG text."""
    sentences: int
    words: int
    evaluation: Evaluation | None
    """Against the tags that the file had, if it had any."""


class PronunciationRequest(Request):
    text: str = Field(max_length=20_000, examples=["Dr. Lee paid $12.50."])
    corpus: str | None = None
    """The voice whose dictionary and tagger to use. By default English, without tags."""


class SyllableOut(Answer):
    phones: list[str]
    """X-SAMPA."""
    stress: int
    """1 is primary, 2 secondary, 0 none."""


class WordOut(Answer):
    text: str
    syllables: list[SyllableOut]
    pronunciations: list[list[SyllableOut]]
    """Every way to say it. The first is `syllables`."""
    origin: Origin
    tag: str | None
    punctuation: str
    break_after: Break


class SentenceOut(Answer):
    words: list[WordOut]


class PronunciationOut(Answer):
    sentences: list[SentenceOut]
