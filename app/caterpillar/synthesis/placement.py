"""Where and how each chosen unit is played."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

# Times closer than this are the same instant: well under a sample at any rate.
SAME_TIME = 1e-6
# Stretch factors closer than this differ only by the rounding of their units' edges.
_SAME_STRETCH = 1e-9


@dataclass(frozen=True)
class Source:
    path: Path
    sample_rate: int
    channels: int
    duration: float


@dataclass(frozen=True)
class Fade:
    """A fade of `length` seconds, of which `outside` lie beyond the unit's edge."""

    length: float = 0.0
    outside: float = 0.0
    shape: Literal["linear", "equal_power"] = "linear"


@dataclass(frozen=True)
class Placement:
    """`source` from `source_start`, played at `start` for `duration` seconds of the output."""

    source: Source
    source_start: float
    start: float
    duration: float
    gain_db: float = 0.0
    has_clean_edges: bool = False
    """Cut at an event, so what follows its end is another event and must not be heard."""
    fade_in: Fade = Fade()
    fade_out: Fade = Fade()
    layer: int = 0
    transposition: float = 0.0
    """Semitones, by a change of speed."""
    stretch: float = 1.0
    """The factor by which it is then lengthened, at the same pitch."""
    envelope: tuple[tuple[float, float], ...] = ()
    """Points of (seconds from `start`, dB on top of `gain_db`), joined by lines in amplitude."""
    jumps: tuple[tuple[float, float], ...] = ()
    """If there are any, they make all of `stretch`: (time in the source, seconds back)."""

    @property
    def end(self) -> float:
        return self.start + self.duration

    @property
    def opens(self) -> float:
        return self.start - self.fade_in.outside

    @property
    def closes(self) -> float:
        return self.end + self.fade_out.outside

    @property
    def speed(self) -> float:
        return float(2 ** (self.transposition / 12))

    @property
    def pace(self) -> float:
        """Seconds of the source in a second of the output."""
        return self.speed / self.stretch

    @property
    def source_end(self) -> float:
        return self.source_start + self.duration * self.pace

    @property
    def lead(self) -> float:
        """Seconds of output that the source could fill before the unit."""
        return self.source_start / self.pace

    @property
    def remaining(self) -> float:
        """Seconds of output that the source could fill after the unit."""
        return max(0.0, self.source.duration - self.source_end) / self.pace

    def follows(self, previous: "Placement") -> bool:
        """Whether it starts in the same layer just when `previous` ends."""
        return self.layer == previous.layer and abs(self.start - previous.end) < SAME_TIME

    def is_transformed_like(self, other: "Placement") -> bool:
        return (
            self.transposition == other.transposition
            and not (self.jumps or other.jumps)
            and abs(self.stretch - other.stretch) < _SAME_STRETCH
        )

    def continues(self, previous: "Placement") -> bool:
        """Whether it goes on in the source and in the output just where `previous` stops."""
        return (
            self.source == previous.source
            and self.follows(previous)
            and self.is_transformed_like(previous)
            and abs(self.source_start - previous.source_end) < SAME_TIME
        )


def natural_runs(placements: Sequence[Placement]) -> list[range]:
    """The indices of each unbroken stretch of a source, in order."""
    heads = [
        index
        for index, unit in enumerate(placements)
        if not (index and unit.continues(placements[index - 1]))
    ]
    return list(map(range, heads, [*heads[1:], len(placements)]))


def placement_report(placement: Placement) -> dict[str, Any]:
    """All that it takes, with the source, to play the unit again."""
    return {
        "layer": placement.layer,
        "source_start": placement.source_start,
        "source_end": placement.source_end,
        "start": placement.start,
        "duration": placement.duration,
        "gain_db": placement.gain_db,
        "transposition": placement.transposition,
        "stretch": placement.stretch,
        "has_clean_edges": placement.has_clean_edges,
        "fade_in": asdict(placement.fade_in),
        "fade_out": asdict(placement.fade_out),
        "envelope": [list(point) for point in placement.envelope],
        "jumps": [list(jump) for jump in placement.jumps],
    }


def reported_placement(report: Mapping[str, Any], source: Source) -> Placement:
    """The inverse of `placement_report`."""
    return Placement(
        source,
        source_start=report["source_start"],
        start=report["start"],
        duration=report["duration"],
        gain_db=report["gain_db"],
        has_clean_edges=report["has_clean_edges"],
        fade_in=Fade(**report["fade_in"]),
        fade_out=Fade(**report["fade_out"]),
        layer=report["layer"],
        transposition=report["transposition"],
        stretch=report["stretch"],
        envelope=tuple(map(tuple, report["envelope"])),
        jumps=tuple(map(tuple, report.get("jumps", ()))),
    )
