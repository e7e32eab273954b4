"""Units where labels say: a region is a unit, and a point starts one."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.tiling import SEGMENT
from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels.label import Label

# In seconds: times this close are one boundary, written with different rounding.
SAME_TIME = 1e-5
# In seconds: a label may overrun its sound by this much without remark.
USUAL_OVERRUN = 0.02


def cut_at_labels(labels: Sequence[Label], duration: float, unit_type: str = SEGMENT) -> Cuts:
    """A point's unit lasts until the next label starts, or else to the end of the sound.

    If there are only points they cover the sound, so what precedes the first is a unit too.
    """
    if not labels:
        raise InvalidInputError(
            "There are no labels to cut by.",
            fix="Give the sound a label file of the same name, or choose another mode.",
        )
    inside = [label for label in labels if _is_inside(label, duration)]
    if not inside:
        raise InvalidInputError(
            f"No label lies within the sound, which lasts {duration:g} s.",
            fix="Check that the labels are this sound's, and that their times are seconds.",
        )
    if all(map(_is_point, inside)) and min(label.start for label in inside) > SAME_TIME:
        inside.append(Label(0, 0))
    edges = [*sorted(max(label.start, 0.0) for label in inside), duration]
    spans = set()
    for label in inside:
        start = max(label.start, 0.0)
        if _is_point(label):
            end = edges[bisect_right(edges, start + SAME_TIME)]
        else:
            nearest = edges[min(bisect_right(edges, label.end - SAME_TIME), len(edges) - 1)]
            end = nearest if nearest < label.end + SAME_TIME else label.end
        spans.add((start, end, label.text))
    starts, ends, texts = zip(*sorted(spans), strict=True)
    cuts = Cuts.of_type(unit_type, np.array(starts), np.array(ends))
    return replace(cuts, labels=[text or None for text in texts])


def label_warnings(labels: Sequence[Label], duration: float) -> list[str]:
    """What `cut_at_labels` leaves out or shortens."""
    outside = shortened = 0
    for label in labels:
        if label.start < -USUAL_OVERRUN or label.end > duration + USUAL_OVERRUN:
            shortened += _is_inside(label, duration)
            outside += not _is_inside(label, duration)
    return [
        f"{what}: {count} of {len(labels)}. The sound lasts {duration:g} s."
        for count, what in (
            (outside, "Labels beyond the ends of the sound were left out"),
            (shortened, "Labels that overrun the sound were shortened"),
        )
        if count
    ]


def _is_point(label: Label) -> bool:
    return label.end - label.start <= 2 * SAME_TIME


def _is_inside(label: Label, duration: float) -> bool:
    begun = label.start >= 0 if _is_point(label) else label.end > 2 * SAME_TIME
    return begun and label.start + SAME_TIME < duration


LABELS: Mode = Mode(
    name="labels",
    description="A unit for each label of the sound's label file, or else of its WAV cue points.",
    version=1,
    unit_type=SEGMENT,
    cut=None,
    sidecar="labels",
    options=("tier", "type", "parts"),
)
