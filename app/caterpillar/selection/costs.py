"""What the target cost of a recipe is made of. The store turns it into SQL."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.formats.target_tables import FILTER_SEPARATOR
from caterpillar.selection.equivalents import measured_equivalent, stands_for
from caterpillar.selection.features import Feature, KnownDescriptor, parse_feature
from caterpillar.selection.recipe import Distance, Recipe, TransformOptions
from caterpillar.selection.scaling import Scale
from caterpillar.selection.target_vocabulary import Vocabulary, short_name
from caterpillar.selection.units import UNSPECIFIED, TargetUnits

# A unit that is this much too short still counts as long enough.
DURATION_TOLERANCE = 0.001
# In spreads. It keeps the exponential of the duration distance finite.
LARGEST_SHORTFALL = 10
# In dB. A score's mezzo-forte.
USUAL_LEVEL = -20.0

_FOR_NUMBERS = ("euclidean", "duration")
_FOR_CLASSES = ("boolean", "matrix", "data", "tree", "similarity", "phonetic")


@dataclass(frozen=True)
class Term:
    feature: Feature
    weight: float
    is_asymmetric: bool = False
    """The duration distance: too little costs far more than too much."""
    is_partial: bool = False
    """Only some target units specify it."""
    otherwise: float | None = None
    """The distance of a unit without a value, if not the usual one."""


@dataclass(frozen=True)
class ClassTerm:
    name: str
    weight: float
    distance: Distance
    feature: Feature | None
    """A text feature, or None for categories."""
    data_features: tuple[Feature, ...] = ()

    @property
    def root(self) -> str | None:
        """The category whose branch alone counts."""
        return None if self.feature else self.name.partition(":")[2] or None


@dataclass(frozen=True)
class TargetCost:
    """The weighted sums of equations 16.3 and 16.4, taken on each unit as it will be played."""

    terms: tuple[Term, ...]
    class_terms: tuple[ClassTerm, ...]
    context: tuple[float, ...]
    transform: TransformOptions
    level: Feature
    duration: Feature
    pitches: tuple[Feature, ...]
    """Their mean difference is the transposition. Empty if there is none."""
    penalties: tuple[tuple[tuple[str, ...], float], ...] = ()
    """Filters, and the cost of a unit that passes them all."""

    @property
    def features(self) -> list[Feature]:
        """The numbers that are needed of both sides."""
        weighed = (term.feature for term in self.terms)
        return list(dict.fromkeys([*weighed, self.level, self.duration, *self.pitches]))

    def is_amplified(self, feature: Feature) -> bool:
        has_law = feature.descriptor.gain_law is not None and feature.is_level
        return has_law and self.transform.gain != "none"

    def is_transposed(self, feature: Feature) -> bool:
        return bool(self.pitches) and (feature.in_semitones or feature.is_note_number)

    def against(self, target: TargetUnits) -> "TargetCost":
        """Without the terms that the target never specifies."""
        terms = []
        for term in self.terms:
            is_open = target.values[term.feature][:, 0] == UNSPECIFIED
            if not is_open.all():
                terms.append(replace(term, is_partial=bool(is_open.any())))
        classes = (t for t in self.class_terms if np.any(target.classes[t.name] != UNSPECIFIED))
        return replace(self, terms=tuple(terms), class_terms=tuple(classes))


def target_cost(recipe: Recipe, vocabulary: Vocabulary, given: Iterable[str] = ()) -> TargetCost:
    """`given` names what the target specifies, which counts even if the recipe is silent."""
    descriptors = vocabulary.descriptors
    weights = {vocabulary.subject(name): weight for name, weight in recipe.weights.items()}
    named = list(weights)
    for subject in map(vocabulary.subject, given):
        if not any(stands_for(subject, other) for other in named):
            weights[measured_equivalent(subject, descriptors)] = recipe.target.given_weight
    distances = {vocabulary.subject(name): item for name, item in recipe.distances.items()}
    terms, class_terms = [], []
    for subject in sorted(weights.keys() | distances.keys(), key=_name):
        weight, distance = weights.get(subject, 0.0), distances.get(subject)
        if isinstance(subject, Feature) and not subject.is_text:
            terms.append(_number_term(subject, weight, distance))
        else:
            class_terms.append(_class_term(subject, weight, distance, descriptors))
    pitches = tuple(_pitch(name, descriptors) for name in recipe.transform.pitch_from)
    return TargetCost(
        tuple(term for term in terms if term.weight),
        tuple(term for term in class_terms if term.weight),
        tuple(recipe.context),
        recipe.transform,
        Feature(descriptors["level"]),
        Feature(descriptors["duration"]),
        pitches if recipe.transform.max_transposition else (),
        tuple(
            (tuple(map(str.strip, text.split(FILTER_SEPARATOR))), price)
            for text, price in recipe.penalties.items()
            if price
        ),
    )


def least_stretch(transform: TransformOptions) -> float:
    """The factor down to which a unit that is too long pays for being shortened."""
    return {"fit": 1 / transform.max_stretch, "sustain": 0.5}.get(transform.duration, 1.0)


def duration_spread(scale: Scale) -> float:
    """Grains all have one length, so their spread alone would make a sample matter."""
    return max(scale.spread, 0.1 * abs(scale.centre[0]))


def numeric_feature(name: str, descriptors: Mapping[str, KnownDescriptor]) -> Feature:
    feature = parse_feature(name, descriptors)
    if feature.is_text:
        raise InvalidInputError(f"'{name}' is text, where a number is needed.", received=name)
    return feature


def _name(subject: Feature | str) -> str:
    return subject if isinstance(subject, str) else short_name(subject)


def _check_kind(name: str, distance: Distance, allowed: tuple[str, ...]) -> None:
    if distance.kind not in allowed:
        raise InvalidInputError(
            f"'{name}' cannot have the {distance.kind} distance.",
            received=distance.kind,
            allowed=list(allowed),
        )


def _number_term(feature: Feature, weight: float, distance: Distance | None) -> Term:
    if distance is None:
        return Term(feature, weight, feature.descriptor.name == "duration" and feature.is_level)
    _check_kind(_name(feature), distance, _FOR_NUMBERS if feature.width == 1 else ("euclidean",))
    return Term(feature, weight, distance.kind == "duration", otherwise=distance.otherwise)


def _class_term(
    subject: Feature | str,
    weight: float,
    distance: Distance | None,
    descriptors: Mapping[str, KnownDescriptor],
) -> ClassTerm:
    distance = distance or Distance(kind="boolean")
    _check_kind(_name(subject), distance, _FOR_CLASSES)
    if distance.kind == "matrix" and not distance.matrix:
        raise InvalidInputError(
            f"The matrix distance of '{_name(subject)}' has no matrix.",
            fix='Give one such as "matrix": {"violin": {"viola": 0.2}}.',
        )
    names = distance.features if distance.kind == "data" else []
    return ClassTerm(
        _name(subject),
        weight,
        distance,
        subject if isinstance(subject, Feature) else None,
        tuple(numeric_feature(name, descriptors) for name in names),
    )


def _pitch(name: str, descriptors: Mapping[str, KnownDescriptor]) -> Feature:
    feature = numeric_feature(name, descriptors)
    if not (feature.in_semitones or feature.is_note_number) or feature.width > 1:
        raise InvalidInputError(
            f"'{name}' in transform.pitch_from is not a pitch or a frequency.",
            received=name,
            fix="Name a feature such as main_pitch or f0.start.",
        )
    return feature
