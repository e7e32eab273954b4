from typing import Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer


class PlayedFade(Answer):
    length: float = Field(examples=[0.01])
    """Seconds."""
    outside: float = Field(examples=[0.005])
    """The seconds of it that lie beyond the unit's edge."""
    shape: Literal["linear", "equal_power"]
    """`equal_power` is a quarter of a sine."""


class PlayedUnit(Answer):
    """How a unit is played. Times are seconds."""

    layer: int = Field(examples=[0])
    source_start: float = Field(examples=[0.0464])
    source_end: float = Field(examples=[0.0929])
    start: float = Field(examples=[1.3003])
    """Its place in the result."""
    duration: float = Field(examples=[0.0464])
    """Its length in the result."""
    gain_db: float = Field(examples=[-6.2])
    transposition: float = Field(examples=[0.0])
    """Semitones, by a change of speed."""
    stretch: float = Field(examples=[1.0])
    """The factor by which it is then lengthened, at the same pitch."""
    has_clean_edges: bool = Field(examples=[False])
    """It was cut at events, so nothing after its end is heard."""
    fade_in: PlayedFade
    fade_out: PlayedFade
    envelope: list[tuple[float, float]] = Field(examples=[[[0.0029, -1.5], [0.0087, 0.4]]])
    """Points of seconds from `start` and dB on top of `gain_db`, joined by lines in amplitude."""
    jumps: list[tuple[float, float]] = Field(default_factory=list, examples=[[[1.52, 0.2041]]])
    """Where in its source a sustained note jumps back, and by how much. They make its `stretch`."""
