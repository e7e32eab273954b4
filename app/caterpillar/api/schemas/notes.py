from pydantic import Field

from caterpillar.api.schemas.common import Answer, PageQuery


class NotesQuery(PageQuery):
    segmentation: int | None = None
    """By default the sound's newest that was cut by its score."""


class NoteOut(Answer):
    """A note that was added by hand has nothing from the score."""

    id: int = Field(examples=[812])
    """The unit."""
    segmentation_id: int = Field(examples=[31])
    start: float = Field(examples=[1.274])
    """Seconds of the sound."""
    end: float = Field(examples=[1.52])
    label: str | None = Field(examples=["F#4"])
    confidence: float = Field(examples=[0.93])
    score_time: float | None = Field(examples=[0.5])
    """Seconds of the score."""
    midi_pitch: int | None = Field(examples=[66])
    midi_velocity: int | None = Field(examples=[80])
    polyphony: int | None = Field(examples=[1])
    lyrics: str | None = Field(examples=["la"])
    articulations: list[str] = Field(examples=[["staccato"]])
