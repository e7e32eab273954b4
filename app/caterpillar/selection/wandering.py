"""The target of free synthesis: a seeded walk from one unit of the corpus to another."""

from dataclasses import dataclass, replace

import numpy as np

from caterpillar.selection.features import Feature
from caterpillar.selection.units import CorpusUnits, TargetUnits

SECONDS_A_STEP = 2.0
# Units this far under the loud ones are tails and pauses, where a walk should not linger.
_AUDIBLE_RANGE_DB = 20


@dataclass(frozen=True)
class WanderingSource:
    duration: float
    units: CorpusUnits
    """A sample of the pool."""
    level: Feature
    seed: int

    def describe(self, blank: TargetUnits) -> TargetUnits:
        levels = self.units.values[self.level][:, 0]
        audible = np.flatnonzero(levels >= np.quantile(levels, 0.9) - _AUDIBLE_RANGE_DB)
        count = int(self.duration / SECONDS_A_STEP) + 2
        stops = np.random.default_rng(self.seed).choice(audible, count)
        steps, progress = np.divmod(blank.spans.middles / SECONDS_A_STEP, 1)
        behind, ahead = stops[steps.astype(int)], stops[steps.astype(int) + 1]
        nearer = np.where(progress < 0.5, behind, ahead)
        values = dict(blank.values)
        for feature in filter(lambda item: item.descriptor.is_measured, values):
            table = self.units.values[feature]
            between = table[behind] + progress[:, None] * (table[ahead] - table[behind])
            values[feature] = np.where(np.isnan(between), table[nearer], between)
        return replace(blank, values=values)
