from datetime import datetime
from typing import Literal

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request


class TargetUpload(Request):
    file: UploadFile
    """A recording."""
    name: str | None = Field(None, examples=["voice.wav"])
    """By default the file's own."""


class TargetOut(Answer):
    id: int = Field(examples=[40])
    kind: Literal["recording"]
    name: str = Field(examples=["voice.wav"])
    duration: float = Field(examples=[3.2])
    created_at: datetime
