"""What has been played so far, for layers that are chosen after the first."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from caterpillar.selection.constraints.rules import ROUNDING
from caterpillar.selection.recipe import Constraints


@dataclass
class Ledger:
    constraints: Constraints
    starts: defaultdict[int, list[float]] = field(default_factory=lambda: defaultdict(list))
    per_sound: Counter[int] = field(default_factory=Counter)
    count: int = 0

    def objection(self, unit_id: int, sound_id: int, time: float) -> str | None:
        """The constraint that playing this unit as well would break."""
        earlier = self.starts.get(unit_id, [])
        if self.constraints.all_different and earlier:
            return "all_different"
        if any(abs(time - other) < self.constraints.min_gap - ROUNDING for other in earlier):
            return "min_gap"
        most = self.constraints.max_share * (self.count + 1) + ROUNDING
        return "max_share" if self.per_sound[sound_id] + 1 > most else None

    def note(self, unit_id: int, sound_id: int, time: float) -> None:
        self.starts[unit_id].append(time)
        self.per_sound[sound_id] += 1
        self.count += 1

    @property
    def exceeds_share(self) -> bool:
        most = self.constraints.max_share * self.count + ROUNDING
        return max(self.per_sound.values(), default=0) > most
