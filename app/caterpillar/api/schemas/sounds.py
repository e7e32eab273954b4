from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from caterpillar.api.schemas.common import Answer, PageQuery, Problem, Request
from caterpillar.store.sounds import SoundSearch

Status = Literal["analysing", "ready", "failed"]


def _without_nul(text: str) -> str:
    if "\0" in text:
        raise ValueError("text cannot hold a NUL character")
    return text


Note = Annotated[str, Field(max_length=10_000), AfterValidator(_without_nul)]


class SoundOut(Answer):
    id: int = Field(examples=[12])
    name: str = Field(examples=["kicks/808.wav"])
    owner: str | None = Field(examples=["studio"])
    """Null if the server has no accounts."""
    status: Status
    error: Problem | None
    """Why it failed."""
    content_hash: str
    """SHA-256 of its bytes. Of a cleaned sound, this and the next describe the cleaned audio."""
    size: int
    """Bytes."""
    format: str | None = Field(examples=["wav"])
    sample_rate: int | None = Field(examples=[44100])
    channels: int | None = Field(examples=[2])
    bits: int | None = Field(examples=[24])
    """Null for a lossy format."""
    sample_type: str | None = Field(examples=["integer"])
    """integer, float, or the name of a codec."""
    sample_count: int | None = Field(examples=[55125])
    """Samples per channel."""
    duration: float | None = Field(examples=[1.25])
    corpora: list[str] = Field(examples=[["drums"]])
    """Those that the whole sound was put into, without their ancestors."""
    categories: list[str] = Field(examples=[["struck"]])
    """Those that the whole sound was put into, without their ancestors."""
    representant_id: int = Field(examples=[430])
    """The unit that stands for the whole sound."""
    unit_counts: dict[str, int] = Field(examples=[{"grain": 27}])
    """Units of each type, in all its segmentations."""
    author: str | None
    licence: str | None = Field(examples=["CC0-1.0"])
    origin: str | None
    """Where it came from, such as a URL."""
    comment: str
    created_at: datetime
    cleaning: str | None = Field(examples=["wpe"])
    """What is done to the original, in steps joined by +."""
    original_hash: str | None
    """SHA-256 of the bytes that were added; null until the sound has been cleaned."""
    noise_region: list[float] | None = Field(examples=[[0, 1.5]])
    """The seconds that are marked as only noise."""


class SoundQuery(PageQuery):
    corpus: str | None = Field(None, examples=["drums - cymbal"])
    """Sounds with a unit in this corpus expression."""
    status: Status | None = None
    name: str | None = Field(None, max_length=1000)
    """The whole name."""
    name_contains: str | None = Field(None, max_length=1000, examples=["kick"])
    """A part of the name, in any case."""
    content_hash: str | None = Field(None, pattern="^[0-9a-fA-F]{64}$")

    def search(self) -> SoundSearch:
        return SoundSearch(**self.model_dump(exclude={"cursor", "limit"}))


class SoundChange(Request):
    """What is left out stays. Null or empty text clears anything but the name."""

    name: Note | None = Field(None, examples=["kicks/808 long.wav"])
    author: Note | None = None
    licence: Note | None = Field(None, examples=["CC0-1.0"])
    origin: Note | None = None
    comment: Note | None = None


class SoundIntegrity(Answer):
    integrity: Literal["intact", "missing", "damaged"]
    """Adding the file again mends one that is not intact."""
