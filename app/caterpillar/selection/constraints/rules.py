"""What a selection must obey."""

import math
from dataclasses import dataclass

import numpy as np

from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats

ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    all_different: bool
    min_gap: float
    """The least seconds between two starts of one unit."""
    max_share: float
    times: Floats
    """Each position's start in seconds, in any order."""
    sounds: Indices
    """Each unit's sound, by the unit indices of the lattice."""

    @property
    def most_per_sound(self) -> int:
        return math.floor(self.max_share * len(self.times) + ROUNDING)

    @property
    def limits_repeats(self) -> bool:
        return self.all_different or self.min_gap > ROUNDING

    def next_repeats(self) -> Indices:
        """With positions ranked by time: for each, the first rank that may play its unit again."""
        if not self.limits_repeats:
            return np.arange(1, len(self.times) + 1)
        times = np.sort(self.times)
        gap = np.inf if self.all_different else self.min_gap - ROUNDING
        return np.maximum(np.searchsorted(times, times + gap), np.arange(1, len(times) + 1))
