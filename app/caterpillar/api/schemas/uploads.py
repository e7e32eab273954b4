from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.sounds import SoundOut


class SoundUpload(Request):
    file: UploadFile
    """The sound, in any common format. Its bytes are kept untouched."""
    corpus: str = Field(examples=["drums"])
    """The corpus to put it in, which is made if need be."""
    name: str | None = Field(None, examples=["kicks/808.wav"])
    """By default the file's own."""
    segment: str | None = Field(None, examples=["grain", "onset", "grain:length=0.1"])
    """How to cut it. By default into grains of 46 ms."""
    category: list[str] = Field(default_factory=list, max_length=100, examples=[["struck"]])
    """Categories to put it in, which are made if need be."""


class SoundAdded(Answer):
    sound: SoundOut
    job: JobOut | None
    """The analysis; null if there was nothing left to do."""
