"""The candidates for one live target unit, and their joins to those of the one before."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.selection.array_columns import Singles
from caterpillar.selection.array_cost import ArrayCost
from caterpillar.selection.features import Feature
from caterpillar.selection.join_terms import JoinModel, build_lattice
from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.live.wishes import Wish
from caterpillar.selection.scaling import Floats
from caterpillar.selection.units import UNSPECIFIED, Candidates, CorpusUnits, Spans, TargetUnits

_ABUTTING = Spans.of_one_voice(np.array([0.0, 1.0]), np.array([1.0, 2.0]))


@dataclass(frozen=True)
class Step:
    wish: Wish
    indices: Indices
    """Into the pool, sorted. A rest has none."""
    terms: Mapping[str, Singles]
    costs: Floats
    """The target costs, with the recipe's variation."""
    joins: Floats | None
    """(candidates, candidates of the step before). None after a rest."""
    reach: Floats
    """The cost of the best way to each candidate."""

    def after(self, choice: int | None) -> "Step":
        """Once the step before is decided. None stands for a rest."""
        if self.joins is None or choice is None:
            return replace(self, joins=None)
        return replace(self, joins=self.joins[:, [choice]])


def cheapest(costs: Singles, count: int) -> Indices:
    """The sorted indices of the `count` least that are finite. A lower index wins a tie."""
    count = min(count, len(costs))
    bound = np.partition(costs, count - 1)[count - 1]
    found = np.flatnonzero(costs <= bound if np.isfinite(bound) else costs < bound)
    return np.sort(found[np.argsort(costs[found], kind="stable")[:count]])


def pair_lattice(
    pool: ArrayCost,
    successors: Indices,
    model: JoinModel,
    wishes: tuple[Wish, Wish],
    indices: tuple[Indices, Indices],
) -> Lattice:
    """Of two abutting target units and their candidates, without target costs."""
    cost, both = wishes[1].cost, np.concatenate(indices)
    transforming, open_value = [cost.level, *cost.pitches], np.array([[UNSPECIFIED]])
    wanted = {
        feature: np.vstack([wish.target.values.get(feature, open_value) for wish in wishes])
        for feature in transforming
    }
    units = _part_of(pool.units, np.unique(both), successors, [*transforming, *model.features])
    positions = np.repeat([0, 1], [len(part) for part in indices])
    candidates = Candidates(positions, pool.units.ranks[both], np.zeros(len(both)))
    return build_lattice(
        candidates, TargetUnits(_ABUTTING, wanted), units, cost, model, pool.scales
    )


def _part_of(
    units: CorpusUnits, kept: Indices, successors: Indices, features: Iterable[Feature]
) -> CorpusUnits:
    following = successors[kept]
    places = np.minimum(np.searchsorted(kept, following), len(kept) - 1)
    is_kept = kept[places] == following
    return CorpusUnits(
        units.ranks[kept],
        units.ids[kept],
        units.sound_ids[kept],
        units.starts[kept],
        units.ends[kept],
        units.types[kept],
        {feature: units.values[feature][kept].astype(np.float64) for feature in set(features)},
        np.column_stack([np.nonzero(is_kept)[0], places[is_kept]]),
    )
