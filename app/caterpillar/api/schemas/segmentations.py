from datetime import datetime

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.formats.labels import LabelFormat


class SegmentationOut(Answer):
    id: int = Field(examples=[31])
    sound_id: int = Field(examples=[12])
    segment: str = Field(examples=["onset:threshold=3", "labels:tier=phones", "manual"])
    """The mode with its settings, or `manual` if it began with a unit added by hand."""
    is_edited: bool
    """Whether units were added, changed or deleted by hand."""
    corpora: list[str] = Field(examples=[["drums"]])
    """Those that hold the sound cut this way."""
    unit_counts: dict[str, int] = Field(examples=[{"segment": 16}])
    """By type."""
    created_at: datetime


class CutRequest(Request):
    segment: str = Field(examples=["onset", "pitch:parts=yes"])
    """How to cut it."""
    corpus: str = Field(examples=["hits"])
    """The corpus for the units, which is made if need be."""
    replace: bool = False
    """Take the sound's other segmentations out of that corpus. The sound keeps them."""


class LabelsQuery(Request):
    format: LabelFormat = "audacity"
    type: list[str] = Field(default_factory=list, max_length=50, examples=[["dinote"]])
    """By default all but attack, sustain, release, seminote and dinote."""
