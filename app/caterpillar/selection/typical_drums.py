"""How the drums of General MIDI typically sound, to find them in a corpus that names none."""

from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class TypicalDrum:
    attack_bands: tuple[float, ...]
    decay_rate: float
    level_db: float = 0.0
    """In a balanced kit, against a kick of the same velocity."""

    def values(self) -> dict[str, Any]:
        return {"attack_bands": list(self.attack_bands), "decay_rate": self.decay_rate}


_HI_HAT = TypicalDrum((0.1, 0.15, 0.3, 0.3, 0.45, 0.7, 0.9), 220, -14)
_BY_CATEGORY = {
    "kick": TypicalDrum((0.9, 0.75, 0.3, 0.2, 0.15, 0.15, 0.1), 110),
    "snare": TypicalDrum((0.2, 0.75, 0.75, 0.55, 0.55, 0.6, 0.45), 130, -3),
    "tom": TypicalDrum((0.3, 0.95, 0.5, 0.4, 0.35, 0.25, 0.15), 70, -2),
    "hi-hat": _HI_HAT,
    "crash": TypicalDrum((0.1, 0.2, 0.5, 0.55, 0.6, 0.8, 0.7), 0, -6),
    "ride": TypicalDrum((0.1, 0.1, 0.45, 0.3, 0.4, 0.7, 0.9), 60, -12),
    "hand drum": TypicalDrum((0.15, 0.5, 0.9, 0.65, 0.4, 0.25, 0.15), 180, -4),
    "shaker": TypicalDrum((0.05, 0.05, 0.1, 0.2, 0.45, 0.8, 0.85), 200, -16),
    "percussion": TypicalDrum((0.1, 0.15, 0.5, 0.8, 0.8, 0.6, 0.35), 180, -6),
}
_LOW_TOM = TypicalDrum((0.65, 0.9, 0.45, 0.4, 0.35, 0.2, 0.1), 50, -2)
_HIGH_TOM = TypicalDrum((0.15, 0.9, 0.7, 0.4, 0.35, 0.25, 0.15), 90, -2)
_BY_KEY = {
    37: TypicalDrum((0.15, 0.3, 0.7, 0.8, 0.7, 0.55, 0.35), 350, -10),  # Side stick.
    46: replace(_HI_HAT, decay_rate=35, level_db=-10),  # Open hi-hat.
    **dict.fromkeys((41, 43), _LOW_TOM),
    **dict.fromkeys((48, 50), _HIGH_TOM),
}


def typical_drum(key: int, category: str) -> TypicalDrum:
    return _BY_KEY.get(key, _BY_CATEGORY[category])
