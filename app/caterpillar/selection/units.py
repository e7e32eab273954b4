"""The units on both sides of a selection: those wanted, and those on offer."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats

# Target units nearer than this abut.
_ABUTTING = 1e-4


@dataclass(frozen=True)
class TargetUnits:
    """One voice of a target, without its rests. Times are seconds."""

    starts: Floats
    ends: Floats
    values: Mapping[Feature, Floats]
    """(units, width), with NaN for no value."""

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def is_joined(self) -> NDArray[np.bool_]:
        """Whether each unit begins where the one before it ends."""
        previous_ends = np.append(-np.inf, self.ends)[:-1]
        return np.asarray(np.abs(self.starts - previous_ends) < _ABUTTING)

    def only(self, kept: NDArray[np.bool_] | Indices) -> "TargetUnits":
        values = {feature: column[kept] for feature, column in self.values.items()}
        return TargetUnits(self.starts[kept], self.ends[kept], values)


@dataclass(frozen=True)
class CorpusUnits:
    """The candidates of a selection, in order of content hash and start time."""

    ids: NDArray[np.int64]
    sound_ids: NDArray[np.int64]
    starts: Floats
    ends: Floats
    types: NDArray[np.str_]
    values: Mapping[Feature, Floats]
    natural_pairs: Indices
    """(pairs, 2): the index of a unit, and of one that follows it in its sound."""

    def __len__(self) -> int:
        return len(self.ids)
