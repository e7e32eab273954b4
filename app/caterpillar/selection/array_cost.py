"""The target cost on a pool in memory, for one target unit at a time.

The rules are those of `store.cost_sql`, without the context cost.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from caterpillar.selection.array_columns import Column, PoolClasses, Singles
from caterpillar.selection.class_distances import Hierarchy, class_distances
from caterpillar.selection.costs import (
    DURATION_TOLERANCE,
    LARGEST_SHORTFALL,
    USUAL_LEVEL,
    ClassTerm,
    TargetCost,
    Term,
    duration_spread,
    least_stretch,
)
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Scale, comparable
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.selection.units import UNSPECIFIED, CorpusUnits, Flags, TargetUnits

# In spreads. The square of anything farther out could overflow float32.
_FARTHEST = 1e9
_MOST_CLASS_ROWS = 1000
_DOUBLINGS_PER_DB = math.log2(10) / 10


class ArrayCost:
    """Nothing here depends on weights, so they may change from one target unit to the next."""

    def __init__(
        self,
        units: CorpusUnits,
        scales: Mapping[Feature, Scale],
        classes: Mapping[str, PoolClasses],
        hierarchy: Hierarchy,
        penalties: Singles,
    ) -> None:
        """`penalties` holds what the recipe's penalties come to for each unit."""
        self.penalties = penalties
        self.units, self.scales, self.classes, self._hierarchy = units, scales, classes, hierarchy
        self.columns = {f: Column(f, values, scales[f]) for f, values in units.values.items()}
        self.is_grain: Flags = units.types == "grain"
        self._class_rows: dict[tuple[str, str, str | None], Singles] = {}

    def ranking(self, cost: TargetCost, target: TargetUnits) -> Singles:
        """For every unit, its cost less a constant."""
        total = np.zeros(len(self.units), np.float32)
        for _, term in _Comparison(self, cost, target, slice(None)).terms():
            # A huge term that all units share would round the others away.
            total += term - term.min()
        return total

    def terms(self, cost: TargetCost, target: TargetUnits, indices: Indices) -> dict[str, Singles]:
        """By name, each term of the cost of these units."""
        return dict(_Comparison(self, cost, target, indices).terms())

    def class_row(self, term: ClassTerm, wanted: str | None) -> Singles:
        """The distance to each offered set of classes."""
        key = (term.name, term.distance.model_dump_json(), wanted)
        if key not in self._class_rows:
            if len(self._class_rows) >= _MOST_CLASS_ROWS:
                self._class_rows.clear()
            offered = self.classes[term.name].offered
            table = class_distances(term.distance, [wanted], offered, self._hierarchy)
            self._class_rows[key] = table[0].astype(np.float32)
        return self._class_rows[key]


@dataclass(frozen=True)
class _Comparison:
    pool: ArrayCost
    cost: TargetCost
    target: TargetUnits
    rows: Indices | slice

    def terms(self) -> Iterator[tuple[str, Singles]]:
        """One at a time, so that each is still in the processor's cache when it is added."""
        for term in self.cost.terms:
            if (wanted := self.target.values[term.feature][0, 0]) == UNSPECIFIED:
                continue
            distances = self._shortfall(term) if term.is_asymmetric else self._squared(term)
            if term.otherwise is not None and not np.isnan(wanted):
                is_missing = self.pool.columns[term.feature].is_missing[self.rows]
                distances *= ~is_missing
                distances += np.float32(term.otherwise) * is_missing
            distances *= term.weight
            yield short_name(term.feature), distances
        for item in self.cost.class_terms:
            if (name := self.target.classes[item.name][0]) != UNSPECIFIED:
                members = self.pool.classes[item.name].members[self.rows]
                yield item.name, (item.weight * self.pool.class_row(item, name))[members]
        yield from self._prices()

    def _prices(self) -> Iterator[tuple[str, Singles]]:
        cost, transform = self.cost, self.cost.transform
        if cost.pitches and transform.transposition_cost:
            yield "transposition", transform.transposition_cost * self._semitones**2
        if transform.stretch_cost and self._stretch is not None:
            yield "stretch", transform.stretch_cost * np.log2(self._stretch) ** 2
        if transform.gain_cost and transform.gain != "none":
            usual = USUAL_LEVEL - self.pool.scales[cost.level].centre[0]
            unusual = _finite(self._lacking(cost.level) - usual).clip(-_FARTHEST, _FARTHEST)
            yield "gain", transform.gain_cost / 100 * unusual**2
        if cost.penalties:
            yield "penalties", self.pool.penalties[self.rows]

    def _squared(self, term: Term) -> Singles:
        feature, cost = term.feature, self.cost
        column, scale = self.pool.columns[feature], self.pool.scales[feature]
        spread = duration_spread(scale) if feature == cost.duration else scale.spread
        centre, wanted = np.array(scale.centre, np.float32), self._wanted(feature)
        point = np.where(np.isnan(wanted), 0, (wanted - centre) / spread)
        point = point.clip(-_FARTHEST, _FARTHEST)
        is_changed = cost.is_amplified(feature) or cost.is_transposed(feature)
        if is_changed or feature == cost.duration:
            offered = (self._played(feature) - centre[:, None]) / spread
            offered = _finite(offered) if column.has_gaps else offered
            squares = _sum_of_squares(offered - point[:, None])
        elif feature.width > 1 and isinstance(self.rows, slice):
            # One pass over the table. Not by BLAS, whose threads stall when the cores are busy.
            squares = np.einsum("i,ij->j", -2 * point, column.standard)
            squares += column.norms + point @ point
        else:
            squares = _sum_of_squares(column.standard[:, self.rows] - point[:, None])
        if column.has_gaps or np.isnan(wanted[0]):
            squares += column.is_missing[self.rows] != np.isnan(wanted[0])
        return squares

    def _shortfall(self, term: Term) -> Singles:
        column, wanted = self.pool.columns[term.feature], self._wanted(term.feature)[0]
        excess = self._played(term.feature)[0] - wanted
        spread = duration_spread(self.pool.scales[term.feature])
        distances: Singles = (np.abs(excess) / spread).clip(0, LARGEST_SHORTFALL)
        distances += (np.exp(distances) - distances) * (excess < -DURATION_TOLERANCE)
        distances *= distances
        if column.has_gaps or np.isnan(wanted):
            is_other = column.is_missing[self.rows] != np.isnan(wanted)
            return np.where(np.isnan(excess), is_other, distances)
        return distances

    def _wanted(self, feature: Feature) -> Singles:
        return comparable(feature, self.target.values[feature][0]).astype(np.float32)

    def _own(self, feature: Feature) -> Singles:
        return self.pool.columns[feature].compared[:, self.rows]

    def _played(self, feature: Feature) -> Singles:
        law = feature.descriptor.gain_law
        if self.cost.is_amplified(feature):
            if isinstance(law, float | int):
                return np.asarray(
                    self._own(feature) * np.exp2(self._gain * (law * _DOUBLINGS_PER_DB))
                )
            return self._own(feature) + self._gain
        if self.cost.is_transposed(feature):
            return self._own(feature) + self._semitones
        if feature == self.cost.duration:
            return (self._length if self._stretch is None else self._length * self._stretch)[None]
        return self._own(feature)

    def _lacking(self, feature: Feature) -> Singles:
        """Not finite where either side has no value."""
        return np.asarray(self._wanted(feature)[0] - self._own(feature)[0])

    @cached_property
    def _gain(self) -> Singles:
        lacking = _finite(self._lacking(self.cost.level))
        return lacking.clip(-np.inf, self.cost.transform.max_gain_db)

    @cached_property
    def _semitones(self) -> Singles:
        lacking = np.array([self._lacking(feature) for feature in self.cost.pitches])
        is_known, most = np.isfinite(lacking), self.cost.transform.max_transposition
        mean = _finite(lacking).sum(axis=0)
        if len(lacking) > 1:
            mean /= np.maximum(is_known.sum(axis=0, dtype=np.float32), 1)
        return np.asarray(mean.clip(-most, most))

    @cached_property
    def _length(self) -> Singles:
        """After transposition. A grain that is sped up reads on in its source."""
        own: Singles = self._own(self.cost.duration)[0]
        if not self.cost.pitches:
            return own
        reads_on = self.pool.is_grain[self.rows] & (self._semitones > 0)
        return np.asarray(own * np.exp2(self._semitones * ~reads_on / -12))

    @cached_property
    def _stretch(self) -> Singles | None:
        transform, wanted = self.cost.transform, self._wanted(self.cost.duration)[0]
        if transform.max_stretch == 1 or transform.duration == "natural" or wanted == UNSPECIFIED:
            return None
        factors = wanted / self._length.clip(1e-6, np.inf)
        return np.asarray(factors.clip(least_stretch(transform), transform.max_stretch))


def _finite(values: Singles) -> Singles:
    """With 0 for what is not finite. Masking bits is many times faster than `np.where`."""
    return np.asarray((values.view(np.int32) * np.isfinite(values)).view(np.float32))


def _sum_of_squares(table: Singles) -> Singles:
    return np.asarray(np.square(table[0]) if len(table) == 1 else np.square(table).sum(axis=0))
