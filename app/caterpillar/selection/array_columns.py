"""A pool's features and classes, laid out for comparing every unit with one target unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.class_distances import Offered
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats, Scale, comparable
from caterpillar.selection.units import Flags

Singles = NDArray[np.float32]


@dataclass(frozen=True)
class PoolClasses:
    offered: Offered
    members: Indices
    """For each unit, which of the offered sets of classes it is in."""


class Column:
    """One feature of every unit. Its tables are (width, units), and are made when first needed."""

    def __init__(self, feature: Feature, values: Floats, scale: Scale) -> None:
        self._feature, self._values, self._scale = feature, values, scale
        self.is_missing: Flags = np.isnan(values[:, 0])
        self.has_gaps = bool(np.isnan(values).any())

    @cached_property
    def compared(self) -> Singles:
        return np.ascontiguousarray(comparable(self._feature, self._values).T, np.float32)

    @cached_property
    def standard(self) -> Singles:
        centre = np.array(self._scale.centre, np.float32)
        table = (comparable(self._feature, self._values) - centre) / self._scale.spread
        return np.ascontiguousarray(np.nan_to_num(table).T, np.float32)

    @cached_property
    def norms(self) -> Singles:
        return np.asarray(np.einsum("ij,ij->j", self.standard, self.standard))
