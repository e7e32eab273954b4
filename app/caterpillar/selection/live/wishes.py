"""The target units of a live session, from values or from audio."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from caterpillar.analysis.live_curves import Grain
from caterpillar.selection.costs import TargetCost
from caterpillar.selection.features import Feature
from caterpillar.selection.recipe import Region
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target_vocabulary import Vocabulary
from caterpillar.selection.units import UNSPECIFIED, Spans, TargetUnits
from caterpillar.selection.written import Wishes

Tag = int | str | None

# Nothing in a live cost depends on when a unit plays.
_ANY_TIME = Spans.of_one_voice(np.zeros(1), np.ones(1))


@dataclass(frozen=True)
class Wish:
    """One target unit, and the cost by which it is matched."""

    cost: TargetCost
    target: TargetUnits
    seconds: float | None
    """None leaves the length to the chosen unit."""
    tag: Tag = None
    heard: Grain | None = None
    """The audio that it describes."""

    @property
    def level(self) -> float:
        return float(self.target.values[self.cost.level][0, 0])

    @property
    def least_seconds(self) -> float:
        """How far it moves the clock at the least."""
        return 0.0 if self.cost.transform.duration == "natural" else self.seconds or 0.0


def written_wish(
    cost: TargetCost, checked: Region, vocabulary: Vocabulary, seconds: float | None, tag: Tag
) -> Wish:
    blank = _target(cost, {}, seconds)
    target = Wishes([checked], vocabulary).laid_over(blank, np.zeros(1, np.intp))
    return Wish(cost, target, seconds, tag)


def measured_wish(cost: TargetCost, values: Mapping[Feature, Floats], seconds: float) -> Wish:
    return Wish(cost, _target(cost, values, seconds), seconds)


def _target(
    cost: TargetCost, known: Mapping[Feature, Floats], seconds: float | None
) -> TargetUnits:
    values = {feature: np.full((1, feature.width), UNSPECIFIED) for feature in cost.features}
    values |= {**known, cost.duration: np.array([[seconds or UNSPECIFIED]])}
    classes = {term.name: np.full(1, UNSPECIFIED, object) for term in cost.class_terms}
    return TargetUnits(_ANY_TIME, values, classes)
