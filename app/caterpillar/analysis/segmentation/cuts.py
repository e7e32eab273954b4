"""The units that a segmentation finds in one sound."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Cuts:
    """One entry per unit, in order of start. Times are seconds; confidence is from 0 to 1.

    `next_pairs` (n, 2) holds (unit, the unit that continues it) and `parent_pairs` (n, 2) holds
    (child, parent), both as indices into these cuts.
    """

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    types: list[str]
    confidence: NDArray[np.float32]
    labels: list[str | None]
    next_pairs: NDArray[np.int64]
    parent_pairs: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.starts)

    @classmethod
    def of_type(
        cls, unit_type: str, starts: ArrayLike, ends: ArrayLike, confidence: ArrayLike = 1.0
    ) -> Self:
        """Unlabelled units without parents, each linked to the one that starts where it ends."""
        begin, finish = np.asarray(starts, dtype=np.float64), np.asarray(ends, dtype=np.float64)
        count = len(begin)
        following = np.minimum(np.searchsorted(begin, finish), count - 1)
        linked = np.flatnonzero(begin[following] == finish)
        return cls(
            starts=begin,
            ends=finish,
            types=[unit_type] * count,
            confidence=np.full(count, confidence, dtype=np.float32),
            labels=[None] * count,
            next_pairs=np.column_stack([linked, following[linked]]).astype(np.int64),
            parent_pairs=np.empty((0, 2), dtype=np.int64),
        )
