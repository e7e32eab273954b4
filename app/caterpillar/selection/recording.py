"""A recording as a target: cut like the corpus, and described like it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.rhythm.beats import find_beats
from caterpillar.analysis.segmentation import MODES, Segmentation, cut, parse_segmentation
from caterpillar.analysis.segmentation.beat import USUAL_TEMPO
from caterpillar.analysis.values import unit_values
from caterpillar.selection.features import Feature
from caterpillar.selection.scaling import Floats
from caterpillar.selection.units import Spans, TargetUnits

_OVERLAP_TOLERANCE = 1e-6


@dataclass(frozen=True)
class RecordedSource:
    curves: Curves

    @property
    def duration(self) -> float:
        return self.curves.duration

    def describe(self, blank: TargetUnits) -> TargetUnits:
        features = [feature for feature in blank.values if feature.descriptor.is_measured]
        measured = describe_recording(self.curves, blank.spans.starts, blank.spans.ends, features)
        return replace(blank, values={**blank.values, **measured.values})

    def beat_warnings(self, segment: str | None) -> list[str]:
        """If it is to be cut this way, by beats that it does not have."""
        segmentation = parse_segmentation(segment or "grain")
        if segmentation.mode != "beat" or segmentation.parameters["tempo"]:
            return []
        if find_beats(self.curves) is not None:
            return []
        return [
            f"The target has no steady pulse, so it is cut at {USUAL_TEMPO:g} BPM."
            " Set target.segment=beat:tempo=BPM for another tempo."
        ]


def segmentation_like(corpus_segmentation: str | None) -> Segmentation:
    """How to cut a target for a corpus that was cut this way.

    Whole files, labels and notes say nothing about another recording, so that is cut at onsets.
    """
    mode = (corpus_segmentation or "").partition(":")[0]
    if corpus_segmentation is None or mode not in MODES or mode == "file" or not MODES[mode].cut:
        return parse_segmentation("onset")
    segmentation = parse_segmentation(corpus_segmentation)
    if mode == "grain":
        return segmentation.with_parameters(hop=segmentation.parameters["length"])
    if mode == "beat":
        return segmentation.with_parameters(tempo=0, levels=1)
    return segmentation


def cut_recording(curves: Curves, segmentation: Segmentation) -> tuple[Floats, Floats]:
    cuts = cut(curves, segmentation)
    return one_after_another(list(zip(cuts.starts.tolist(), cuts.ends.tolist(), strict=True)))


def one_after_another(spans: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    """Starts and ends of those spans that do not overlap an earlier or longer one."""
    kept: list[tuple[float, float]] = []
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        if end > start and (not kept or start >= kept[-1][1] - _OVERLAP_TOLERANCE):
            kept.append((start, end))
    starts, ends = np.array(kept, np.float64).reshape(-1, 2).T
    return starts, ends


def describe_recording(
    curves: Curves, starts: Floats, ends: Floats, features: Iterable[Feature]
) -> TargetUnits:
    names = {item: (item.descriptor.name, item.characteristic) for item in features}
    table = unit_values(curves, starts, ends, names.values())
    values = {
        feature: np.broadcast_to(table[name], (len(starts), feature.descriptor.width))[
            :, feature.elements
        ].astype(np.float64)
        for feature, name in names.items()
    }
    return TargetUnits(Spans.of_one_voice(starts, ends), values)
