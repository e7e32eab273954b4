"""Squared distances as one inner product, in which a unit's side needs no weights or statistics.

A unit is stored once, as its embedding by the scales of that day (`scaling.embed`), followed by
each feature's squared norm. Weights, and any later change of the scales, go into the target's side.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.costs import Term
from caterpillar.selection.features import Feature
from caterpillar.selection.scaling import Floats, Scale, comparable
from caterpillar.selection.units import TargetUnits


@dataclass(frozen=True)
class DotForm:
    scales: Mapping[Feature, Scale]
    """The features in the order of their axes, with the scales by which units were stored."""

    @property
    def axes(self) -> list[slice]:
        """Each feature's elements. The axis after them is 1 for no value."""
        edges = np.cumsum([0, *(feature.width + 1 for feature in self.scales)]).tolist()
        return [slice(first, last - 1) for first, last in pairwise(edges)]

    def with_norms(self, embedded: NDArray[np.float32]) -> NDArray[np.float32]:
        norms = [(embedded[:, axes] ** 2).sum(axis=1) for axes in self.axes]
        return np.column_stack([embedded, *norms])

    def coefficients(
        self, terms: Sequence[Term], target: TargetUnits, scales: Mapping[Feature, Scale]
    ) -> tuple[Floats, Floats]:
        """(target units, axes and norms), and the constant that completes each cost."""
        weights = {term.feature: term.weight for term in terms}
        linear, squares, constant = [], [], np.zeros(len(target))
        for feature, stored in self.scales.items():
            weight, now = weights.get(feature, 0.0), scales[feature]
            values = comparable(feature, target.values[feature])
            is_missing = ~np.isfinite(values[:, 0])
            centre = (np.array(now.centre) - stored.centre) / stored.spread
            wanted = np.where(is_missing[:, None], centre, (values - stored.centre) / stored.spread)
            factor = weight * (stored.spread / now.spread) ** 2
            norm, off_centre = (wanted**2).sum(axis=1), ((wanted - centre) ** 2).sum(axis=1)
            if_missing = factor * (off_centre - norm) + weight * (1 - 2 * is_missing)
            linear += [-2 * factor * wanted, if_missing]
            squares.append(np.full(len(target), factor))
            constant += factor * norm + weight * is_missing
        return np.column_stack([*linear, *squares]), constant
