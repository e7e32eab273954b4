"""What the costs of a recipe are made of. The store turns the target cost into SQL."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import Feature, KnownDescriptor, parse_feature
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.scaling import Scale

# A unit that is this much too short still counts as long enough.
DURATION_TOLERANCE = 0.001
# In spreads. It keeps the exponential of the duration distance finite.
LARGEST_SHORTFALL = 10
# How a gain changes a descriptor: by the power ratio to this exponent, or None for adding dB.
GAIN_LAWS: Mapping[str, float | None] = {
    "level": None,
    "log_energy": None,
    "energy": 1.0,
    "loudness": math.log10(2),
}


@dataclass(frozen=True)
class Term:
    feature: Feature
    weight: float


@dataclass(frozen=True)
class TargetCost:
    """The weighted sum of equation 16.3, taken on each unit as it will be played."""

    terms: tuple[Term, ...]
    level: Feature
    max_gain_db: float | None
    """None if units keep their level."""

    @property
    def features(self) -> list[Feature]:
        return list(dict.fromkeys([*(term.feature for term in self.terms), self.level]))


@dataclass(frozen=True)
class JoinFeature:
    """Compares `before` of one unit with `after` of the next."""

    before: Feature
    after: Feature
    weight: float


def target_cost(recipe: Recipe, descriptors: Mapping[str, KnownDescriptor]) -> TargetCost:
    terms = [Term(_numeric(name, descriptors), weight) for name, weight in recipe.weights.items()]
    matches_gain = recipe.transform.gain != "none"
    return TargetCost(
        tuple(sorted((t for t in terms if t.weight > 0), key=lambda term: term.feature.name)),
        Feature(descriptors["level"]),
        recipe.transform.max_gain_db if matches_gain else None,
    )


def join_features(recipe: Recipe, descriptors: Mapping[str, KnownDescriptor]) -> list[JoinFeature]:
    features = []
    for name, weight in sorted(recipe.join.features.items()):
        feature = _numeric(name, descriptors)
        sides = (feature, feature) if "." in name else (feature.at("end"), feature.at("start"))
        if weight * recipe.join.weight > 0:
            features.append(JoinFeature(*sides, weight * recipe.join.weight))
    return features


def duration_spread(scale: Scale) -> float:
    """Grains all have one length, so their spread alone would make a sample matter."""
    return max(scale.spread, 0.1 * scale.centre[0])


def _numeric(name: str, descriptors: Mapping[str, KnownDescriptor]) -> Feature:
    feature = parse_feature(name, descriptors)
    if feature.is_text:
        raise InvalidInputError(
            f"'{name}' is text, and has no distance here.", received=name, fix="Use it in a filter."
        )
    return feature
