"""The messages of /v1/follow."""

from typing import Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request


class Start(Request):
    type: Literal["start"] = "start"
    target_id: Id
    """A target of the kind `score`."""
    sample_rate: int = Field(ge=8000, le=192_000)
    channels: int = Field(1, ge=1, le=32)
    model: str | None = None
    """The name of a follower model."""
    score_time: float = Field(0, ge=0)
    """Where in the score the player begins."""
    tuning_cents: float | None = Field(None, ge=-1200, le=1200)
    """How far the player is above the score at A = 440 Hz. Unless given, it is estimated."""
    interval: float = Field(0.1, ge=0.01, le=3600)
    """Seconds between positions while no new note comes."""


class Stop(Request):
    type: Literal["stop"] = "stop"


class Ready(Answer):
    type: Literal["ready"] = "ready"
    note_count: int
    duration: float
    """Of the score, in seconds."""


class PositionOut(Answer):
    type: Literal["position"] = "position"
    time: float
    is_new: bool
    notes: list[int]
    pitches: list[int]
    onset: float
    score_time: float
    beat: float
    tempo: float
    confidence: float


class Stopped(Answer):
    type: Literal["stopped"] = "stopped"
    time: float
    """Seconds of audio received."""
