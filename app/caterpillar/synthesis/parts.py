"""What selection hands to synthesis."""

from dataclasses import dataclass

from caterpillar.selection.units import Half
from caterpillar.synthesis.placement import Source


@dataclass(frozen=True)
class Part:
    """A chosen unit, and the target unit that it is to play. Times are seconds, levels dB."""

    source: Source
    source_start: float
    source_end: float
    level: float
    has_clean_edges: bool
    """Cut at an event, so what follows its end is another event and must not be heard."""
    layer: int
    start: float
    end: float
    target_level: float | None
    """None if the target gives no level: the unit keeps its own."""
    semitones: float = 0.0
    """The transposition, already within the recipe's bound."""
    gain_db: float | None = None
    """Set where the gains of several layers were fitted together; it replaces level matching."""
    half: Half | None = None
    """Which half of a note or a phone it plays, if not all of it."""
    is_bridged: bool = False
    """It is a half of a bridge, whose other half is its neighbour in the source and the target."""
    is_held: bool = True
    """False for a stroke, which `sustain` never prolongs."""
