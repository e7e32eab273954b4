"""What decoding gives: samples, and the facts about a file."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
"""(frames, channels), with full scale at 1."""


@dataclass(frozen=True)
class Audio:
    samples: Samples
    sample_rate: int

    @property
    def channels(self) -> int:
        return int(self.samples.shape[1])

    @property
    def duration(self) -> float:
        return len(self.samples) / self.sample_rate


@dataclass
class Damage:
    """What decoding has met so far. Times are seconds."""

    promised: float | None = None
    """The length that the file states, if that is no estimate."""
    leeway: float = 0.001
    """By how much a whole file may fall short of it."""
    lacks_end: bool = False
    """The file is known to be cut short, though not by how much."""
    gaps: list[tuple[float, float]] = field(default_factory=list)
    """The start and length of each stretch that could not be decoded, and is silent."""
    bad_samples: int = 0
    peak: float = 0.0


@dataclass(frozen=True)
class AudioInfo:
    """`sample_type` is "integer", "float" or a codec's name; a lossy codec has no `bits`."""

    format: str
    sample_rate: int
    channels: int
    sample_count: int
    bits: int | None
    sample_type: str
    duration: float
    tags: dict[str, str] = field(default_factory=dict)
