from datetime import datetime
from typing import Literal

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, Problem, Request
from caterpillar.api.schemas.jobs import JobOut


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


class SoundOut(Answer):
    id: int = Field(examples=[12])
    name: str = Field(examples=["kicks/808.wav"])
    status: Literal["analysing", "ready", "failed"]
    error: Problem | None
    """Why it failed."""
    content_hash: str
    """SHA-256 of its bytes."""
    size: int
    """Bytes."""
    format: str | None = Field(examples=["wav"])
    sample_rate: int | None = Field(examples=[44100])
    channels: int | None = Field(examples=[2])
    duration: float | None = Field(examples=[1.25])
    corpora: list[str] = Field(examples=[["drums"]])
    categories: list[str] = Field(examples=[["struck"]])
    created_at: datetime


class SoundAdded(Answer):
    sound: SoundOut
    job: JobOut | None
    """The analysis; null if there was nothing left to do."""
