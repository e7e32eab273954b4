from datetime import datetime
from typing import Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Problem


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
