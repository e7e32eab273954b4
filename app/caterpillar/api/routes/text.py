from typing import Annotated

from fastapi import APIRouter, File

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.text import (
    FileToTag,
    PronunciationOut,
    PronunciationRequest,
    TaggedFileOut,
    TaggedWord,
    TagsOut,
    TagsRequest,
)
from caterpillar.services.speech import tagging
from caterpillar.services.speech.reading import corpus_reader
from caterpillar.speech.tagging.files import plain_sentences

router = APIRouter(tags=["text"])


@router.post("/pronunciations", dependencies=READER)
def pronounce_text(context: AppContext, request: PronunciationRequest) -> PronunciationOut:
    """How a text is read: its words spelled out, with their syllables and phones."""
    sentences = corpus_reader(context, request.corpus)(request.text)
    return PronunciationOut.model_validate({"sentences": sentences}, from_attributes=True)


@router.post("/models/{model_id}/tags", dependencies=READER)
def tag_text(context: AppContext, model_id: PathId, request: TagsRequest) -> TagsOut:
    """A tagger's part of speech for each word."""
    sentences = request.sentences or plain_sentences(request.text or "")
    found = tagging.tag_sentences(context, model_id, sentences)
    return TagsOut(
        sentences=[
            [TaggedWord(word=word, tag=tag) for word, tag in zip(words, tags, strict=True)]
            for words, tags in zip(sentences, found, strict=True)
        ]
    )


@router.post("/models/{model_id}/tagged-files", dependencies=READER)
def tag_file(
    context: AppContext, model_id: PathId, form: Annotated[FileToTag, File()]
) -> TaggedFileOut:
    """A file with a tagger's tags, and how they compare with those that it had."""
    return TaggedFileOut.model_validate(tagging.tag_file(context, model_id, form.file.file))
