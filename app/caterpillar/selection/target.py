"""Any kind of target, as a recipe's `target` options shape it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from caterpillar.analysis.curves import SAMPLE_RATE, Curves
from caterpillar.analysis.segmentation import Segmentation, parse_segmentation
from caterpillar.analysis.segmentation.beat import unit_seconds
from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import TargetCost
from caterpillar.selection.features import Feature
from caterpillar.selection.phrasing import phrased
from caterpillar.selection.recipe import TargetOptions
from caterpillar.selection.recording import RecordedSource, cut_recording
from caterpillar.selection.scaling import Floats, Scale, comparable, from_comparable
from caterpillar.selection.target_vocabulary import CATEGORY
from caterpillar.selection.units import UNSPECIFIED, Spans, TargetUnits
from caterpillar.selection.wandering import WanderingSource
from caterpillar.selection.written import Wishes, WrittenSource

MOST_CUT_UNITS = 1_000_000

Source = RecordedSource | WrittenSource | WanderingSource


def check_unit_count(count: int) -> None:
    if count > MOST_CUT_UNITS:
        raise InvalidInputError(
            f"The target would be cut into {count:,} units.",
            allowed={"most": MOST_CUT_UNITS},
            fix="Use longer units, or shorten the target.",
        )


@dataclass(frozen=True)
class Target:
    """Its times are those of the result, which `options.duration` may have scaled."""

    source: Source
    options: TargetOptions
    regions: Wishes
    cost: TargetCost
    mappings: Mapping[Feature, tuple[Scale, Scale]] = field(default_factory=dict)
    """For separate normalisation, a feature's scale in the target and in the corpus."""

    @property
    def duration(self) -> float:
        return self.options.duration or self.source.duration

    @property
    def slowing(self) -> float:
        return self.duration / self.source.duration

    def cut(self, segmentation: Segmentation, usual_seconds: Callable[[], float]) -> Spans:
        """`usual_seconds` gives a unit's length where there is no recording to find events in."""
        source, is_granular = self.source, segmentation.mode == "grain"
        if isinstance(source, WrittenSource) and len(source.spans):
            categories = [unit.values.get(CATEGORY) for unit in source.wishes.items]
            spans = phrased(source.spans, categories, self.options).scaled(self.slowing)
            if not is_granular:
                return spans
            # One grain would leave the rest of a written unit silent.
            counts = np.ceil(spans.durations / segmentation.parameters["length"] - 1e-3)
            check_unit_count(int(np.maximum(counts, 1).sum()))
            return spans.divided(np.maximum(counts, 1).astype(np.intp))
        if isinstance(source, RecordedSource) and not is_granular:
            cuts = cut_recording(source.curves, segmentation)
            return Spans.of_one_voice(*cuts).scaled(self.slowing)
        if not is_granular:
            is_on_beats = segmentation.mode == "beat"
            seconds = unit_seconds(segmentation.parameters) if is_on_beats else usual_seconds()
            length = float(np.clip(seconds, 0.01, 60))
            segmentation = parse_segmentation("grain").with_parameters(length=length)
        blank = Curves(self.duration, round(self.duration * SAMPLE_RATE), {}, {})
        return Spans.of_one_voice(*cut_recording(blank, segmentation))

    def describe(self, spans: Spans, also: Sequence[Feature] = ()) -> TargetUnits:
        """With what the cost needs, and `also`."""
        features = [*self.cost.features, *also]
        blank = TargetUnits(
            spans.scaled(1 / self.slowing),
            {feature: np.full((len(spans), feature.width), UNSPECIFIED) for feature in features},
            {t.name: np.full(len(spans), UNSPECIFIED, object) for t in self.cost.class_terms},
        )
        own = self.source.describe(blank) if len(spans) else blank
        times = {"start": spans.starts, "end": spans.ends, "duration": spans.durations}
        values = {
            feature: times[feature.descriptor.name][:, None]
            if feature.descriptor.name in times and feature.is_level
            else self._mapped(feature, table)
            for feature, table in own.values.items()
        }
        target = replace(own, spans=spans, values=values)
        for region in self.regions.items:
            is_inside = (region.start <= spans.middles) & (spans.middles < region.end)
            wishes = Wishes([region], self.regions.vocabulary)
            target = wishes.laid_over(target, np.where(is_inside, 0, -1))
        return target

    def sounding(self, spans: Spans) -> TargetUnits:
        """Described, and without the rests."""
        target = self.describe(spans)
        is_heard = target.values[self.cost.level][:, 0] > self.options.silence_db
        return target.only(is_heard & (spans.durations >= self.options.shortest_unit))

    def normalised_separately(self, spans: Spans, corpus: Mapping[Feature, Scale]) -> "Target":
        """Its values are moved and spread to the corpus's. Levels stay if gains can match them."""
        mappings = {}
        plain = replace(self, regions=replace(self.regions, items=[]))
        for feature, table in plain.sounding(spans).values.items():
            known = comparable(feature, table[np.isfinite(table[:, 0])])
            if len(known) and not self.cost.is_amplified(feature):
                own = Scale.from_moments(known.mean(axis=0), known.var(axis=0))
                mappings[feature] = (own, corpus[feature])
        return replace(self, mappings=mappings)

    def power(self) -> Floats | None:
        """A recording's mean square in each hop of the result."""
        if not isinstance(self.source, RecordedSource):
            return None
        own = self.source.curves.values["hop_power"]
        hops = np.arange(round(len(own) * self.slowing)) / self.slowing
        return np.interp(hops, np.arange(len(own)), own)

    def _mapped(self, feature: Feature, values: Floats) -> Floats:
        if feature not in self.mappings:
            return values
        own, corpus = self.mappings[feature]
        standard = (comparable(feature, values) - own.centre) / own.spread
        moved = from_comparable(feature, standard * corpus.spread + corpus.centre)
        if feature == self.cost.level:
            return np.where(values > self.options.silence_db, moved, values)
        return moved
