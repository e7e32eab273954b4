"""What units become when they play given target units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from caterpillar.selection.costs import TargetCost
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats, comparable
from caterpillar.selection.units import CorpusUnits, TargetUnits


@dataclass(frozen=True)
class Placed:
    """Pairs of `units[indices]` and `target[positions]`. The rules are those of the cost's SQL."""

    cost: TargetCost
    target: TargetUnits
    units: CorpusUnits
    positions: Indices
    indices: Indices

    @cached_property
    def gains_db(self) -> Floats:
        lacking = self._difference(self.cost.level)
        gains = np.minimum(lacking, self.cost.transform.max_gain_db)
        return np.where(np.isfinite(lacking) & (self.cost.transform.gain != "none"), gains, 0)

    @cached_property
    def semitones(self) -> Floats:
        if not self.cost.pitches:
            return np.zeros(len(self.indices))
        differences = np.array([self._difference(feature) for feature in self.cost.pitches])
        is_known = np.isfinite(differences)
        mean = np.where(is_known, differences, 0).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
        most = self.cost.transform.max_transposition
        return np.asarray(np.clip(mean, -most, most))

    def values(self, feature: Feature) -> Floats:
        """(pairs, width), after gain and transposition."""
        own, law = self.units.values[feature][self.indices], feature.descriptor.gain_law
        if self.cost.is_amplified(feature):
            gains = self.gains_db[:, None]
            return own * 10 ** (gains * law / 10) if isinstance(law, float | int) else own + gains
        if self.cost.is_transposed(feature):
            shifts = self.semitones[:, None]
            return own * 2 ** (shifts / 12) if feature.in_semitones else own + shifts
        return own

    def _difference(self, feature: Feature) -> Floats:
        wanted = comparable(feature, self.target.values[feature][self.positions, 0])
        return wanted - comparable(feature, self.units.values[feature][self.indices, 0])
