"""The join cost that a recipe asks for, and the lattice that it makes with the candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.selection.costs import TargetCost, numeric_feature
from caterpillar.selection.features import Feature, KnownDescriptor
from caterpillar.selection.joins import Factors, JoinCosts, successor_table
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.recipe import JoinOptions
from caterpillar.selection.scaling import Floats, Scale, embed
from caterpillar.selection.transformed import Placed
from caterpillar.selection.transitions import Transitions
from caterpillar.selection.units import Candidates, CorpusUnits, TargetUnits


@dataclass(frozen=True)
class JoinTerm:
    """Compares `before` of one unit with `after` of the next."""

    before: Feature
    after: Feature
    weight: float
    by_type: Mapping[str, float]
    """In place of `weight`, by the type of the next unit."""


@dataclass(frozen=True)
class JoinModel:
    options: JoinOptions
    terms: Sequence[JoinTerm]
    timbre: Feature
    transitions: Transitions | None = None

    @property
    def features(self) -> list[Feature]:
        sides = [side for term in self.terms for side in (term.before, term.after)]
        return [*sides, self.timbre] if self.options.learned else sides


def join_model(options: JoinOptions, descriptors: Mapping[str, KnownDescriptor]) -> JoinModel:
    def by_sides(weights: Mapping[str, float]) -> dict[tuple[Feature, Feature], float]:
        return {_sides(name, descriptors): weight for name, weight in weights.items()}

    general = by_sides(options.features)
    special = {
        type_: by_sides(join.features)
        for type_, join in options.by_type.items()
        if join.features is not None
    }
    terms = [
        JoinTerm(*sides, general.get(sides, 0), {t: w.get(sides, 0) for t, w in special.items()})
        for sides in sorted(set(general).union(*special.values()), key=lambda pair: pair[0].name)
    ]
    weighed = [term for term in terms if term.weight or any(term.by_type.values())]
    return JoinModel(options, weighed if options.weight else [], Feature(descriptors["mfcc"]))


def build_lattice(
    candidates: Candidates,
    target: TargetUnits,
    units: CorpusUnits,
    cost: TargetCost,
    model: JoinModel,
    scales: Mapping[Feature, Scale],
) -> Lattice:
    """`units` holds every candidate."""
    indices, options = np.searchsorted(units.ranks, candidates.ranks), model.options
    rows = candidates.by_position(len(target))
    placed = Placed(cost, target, units, candidates.positions, indices)
    fixed, moving = [_penalties(units, options)], []
    for term in model.terms:
        sides, scale = (term.before, term.after), scales[term.after]
        weights = options.weight * _by_type(units, term.weight, term.by_type)
        if cost.is_amplified(term.after) or cost.is_transposed(term.after):
            ends, starts = (embed(side, placed.values(side), scale) for side in sides)
            moving.append(Factors.of_distance(ends, starts, weights[indices]))
        else:
            ends, starts = (embed(side, units.values[side], scale) for side in sides)
            fixed.append(Factors.of_distance(ends, starts, weights))
    if model.transitions is not None:
        learned = model.transitions.factors(np.nan_to_num(units.values[model.timbre]))
        fixed.append(replace(learned, leaving=learned.leaving * options.learned * options.weight))
    joins = JoinCosts(
        Factors.total(fixed),
        successor_table(len(units), units.natural_pairs),
        options.repeat_penalty * options.weight,
    )
    transformed = None
    if moving:
        total = Factors.total(moving)
        transformed = [Factors(total.leaving[row], total.entering[row]) for row in rows]
    return Lattice(
        [indices[row] for row in rows],
        [candidates.costs[row] for row in rows],
        target.spans.is_joined,
        joins,
        transformed,
    )


def _sides(name: str, descriptors: Mapping[str, KnownDescriptor]) -> tuple[Feature, Feature]:
    feature = numeric_feature(name, descriptors)
    return (feature, feature) if "." in name else (feature.at("end"), feature.at("start"))


def _by_type(units: CorpusUnits, usual: float, special: Mapping[str, float]) -> Floats:
    values = np.full(len(units), float(usual))
    for type_, value in special.items():
        values[units.types == type_] = value
    return values


def _penalties(units: CorpusUnits, options: JoinOptions) -> Factors:
    by_type = options.by_type
    special = {type_: join.penalty for type_, join in by_type.items() if join.penalty is not None}
    return Factors.of_penalties(options.weight * _by_type(units, options.penalty, special))
