from datetime import datetime
from typing import Any, Literal

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, PageQuery, Request

Kind = Literal["recording", "score", "table", "curves", "text"]


def listed(text: str | None) -> list[str] | None:
    """The names in a list with commas."""
    return None if text is None else text.replace(",", " ").split()


class TargetUpload(Request):
    file: UploadFile
    """A recording, a MIDI or MusicXML score, or units or curves as CSV or JSON."""
    name: str | None = Field(None, examples=["voice.wav"])
    """By default the file's own."""
    parent_id: Id | None = Field(None, examples=[None])
    """The target that this is an edit of."""
    recording: UploadFile | None = None
    """A performance of the score. It is stored as a target too."""
    take: str | None = Field(None, max_length=4000, examples=["level,spectral_centroid"])
    """The features that each note takes from `recording`, with commas."""


class WrittenTarget(Request):
    name: str | None = Field(None, examples=["two notes"])
    """By default the parent's."""
    parent_id: Id | None = Field(None, examples=[None])
    """The target that this is an edit of."""
    document: dict[str, Any] = Field(
        examples=[{"units": [{"start": 0, "end": 1, "values": {"f0": "C#4", "level": -20}}]}]
    )
    """As `GET /v1/targets/{target_id}/document` gives it. A pitch may be a note's name."""


class TargetChange(Request):
    name: str = Field(examples=["first verse"])


class TargetsQuery(PageQuery):
    name: str | None = None
    kind: Kind | None = None


class DocumentQuery(Request):
    format: Literal["json", "csv"] = "json"
    segment: str | None = Field(None, examples=["grain:length=0.1"])
    """How to cut a recording. By default `onset`."""
    fields: str | None = Field(None, max_length=4000, examples=["level,f0,mfcc"])
    """The features to measure in a recording, with commas."""


class TargetOut(Answer):
    id: int = Field(examples=[40])
    kind: Kind
    name: str = Field(examples=["melody.mid"])
    duration: float = Field(examples=[3.2])
    """Seconds."""
    unit_count: int = Field(examples=[8])
    """Of written units. Recordings and curves have none, as each synthesis cuts them."""
    content_hash: str = Field(
        examples=["9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"]
    )
    """SHA-256 of the file that was added."""
    parent_id: int | None = Field(examples=[None])
    """The target that this is an edit of, while that exists."""
    recording_id: int | None = Field(examples=[39])
    """The target that `taken_features` come from, while that exists."""
    taken_features: list[str] = Field(examples=[["level"]])
    job_id: int | None = Field(examples=[7])
    """The job that takes them. The target can be used before it is done."""
    created_at: datetime
