"""The values that a written target, or a recipe's regions, ask for in any stretch of time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.characteristics import characterise
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.selection.equivalents import are_convertible, convert, stands_for
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.recipe import Region
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target_document import TargetDocument, WrittenUnit
from caterpillar.selection.target_vocabulary import CATEGORY, Vocabulary
from caterpillar.selection.units import UNSPECIFIED, Spans, TargetUnits


@dataclass(frozen=True)
class Wishes:
    """Values and filters of written units or of regions, whose names have their usual spelling."""

    items: Sequence[WrittenUnit | Region]
    vocabulary: Vocabulary

    @cached_property
    def names(self) -> list[str]:
        return sorted({name for item in self.items for name in item.values})

    @cached_property
    def filters(self) -> list[str]:
        return sorted({text for item in self.items for text in item.filters})

    @cached_property
    def _given_features(self) -> list[tuple[str, Feature]]:
        subjects = {name: self.vocabulary.subject(name) for name in self.names}
        return [(n, s) for n, s in subjects.items() if isinstance(s, Feature)]

    def laid_over(self, target: TargetUnits, owners: Indices) -> TargetUnits:
        """Each target unit takes the wishes of its item in `owners`; -1 stands for none."""
        values = {}
        for feature, base in target.values.items():
            wished = self._numbers(feature)[owners]
            values[feature] = np.where(wished == UNSPECIFIED, base, wished)
        classes = {}
        for name, names in target.classes.items():
            named = self._classes(name)[owners]
            classes[name] = np.where(named == UNSPECIFIED, names, named)
        filters = target.filters
        if self.filters:
            own = [*(item.filters for item in self.items), []]
            earlier = filters or [()] * len(target)
            filters = [(*old, *own[owner]) for old, owner in zip(earlier, owners, strict=True)]
        return TargetUnits(target.spans, values, classes, filters)

    def _numbers(self, feature: Feature) -> Floats:
        """(items + 1, width). The last row is unspecified."""
        table = np.full((len(self.items) + 1, feature.width), UNSPECIFIED)
        givens = list(self._given_features)
        # The nearest equivalent comes last, and so wins.
        givens.sort(
            key=lambda pair: (
                pair[1].characteristic == feature.characteristic,
                pair[1].descriptor == feature.descriptor,
            )
        )
        for name, given in givens:
            if stands_for(given, feature):
                rows = [index for index, item in enumerate(self.items) if name in item.values]
                written = np.empty((len(rows), feature.width))
                for row, index in enumerate(rows):
                    written[row] = np.array(self.items[index].values[name], np.float64)
                table[rows] = convert(written, given.descriptor, feature.descriptor)
        return table

    def _classes(self, name: str) -> NDArray[np.object_]:
        # A branch's term also takes a category that is given without its root.
        fallback = CATEGORY if name.startswith(f"{CATEGORY}:") else name
        names = [i.values.get(name, i.values.get(fallback, UNSPECIFIED)) for i in self.items]
        return np.array([*names, UNSPECIFIED], object)


class WrittenSource:
    """A score, a table or curves as a target."""

    def __init__(self, document: TargetDocument, vocabulary: Vocabulary, *, is_score: bool) -> None:
        units = sorted(document.units, key=lambda unit: (unit.voice, unit.start))
        self.duration = document.length
        self.wishes = Wishes(units, vocabulary)
        self.spans = Spans(
            np.array([unit.start for unit in units]),
            np.array([unit.end for unit in units]),
            np.array([unit.voice for unit in units], np.intp),
        )
        # A score gives much that most corpora lack, so only the recipe says what counts.
        self.given = [] if is_score else [*self.wishes.names, *document.curves]
        self._curves: Mapping[Feature, Floats] = {
            subject: np.array(points, np.float64)
            for name, points in document.curves.items()
            if isinstance(subject := vocabulary.subject(name), Feature)
        }

    def describe(self, blank: TargetUnits) -> TargetUnits:
        spans = blank.spans
        values = {feature: self._from_curves(feature, spans) for feature in blank.values}
        drawn = TargetUnits(spans, values, blank.classes)
        owners = self.spans.at(spans.middles, spans.voices, with_gaps=True)
        return self.wishes.laid_over(drawn, owners)

    def _from_curves(self, feature: Feature, spans: Spans) -> Floats:
        curves = [self._sampled(feature, element) for element in feature.elements]
        if any(curve is None for curve in curves):
            return np.full((len(spans), feature.width), UNSPECIFIED)
        table = np.column_stack([curve for curve in curves if curve is not None])
        values = characterise(table, spans.starts, spans.ends, [feature.characteristic])
        return values[:, 0].astype(np.float64)

    def _sampled(self, feature: Feature, element: int) -> Floats | None:
        wanted = feature.descriptor
        usable = [
            given
            for given in self._curves
            if are_convertible(given.descriptor, wanted) and given.elements[0] == element
        ]
        if not usable:
            return None
        given = max(usable, key=lambda item: item.descriptor == wanted)
        times = np.arange(int(self.duration * FRAME_RATE) + 1) / FRAME_RATE
        values = np.interp(times, self._curves[given][:, 0], self._curves[given][:, 1])
        return convert(values, given.descriptor, wanted)
