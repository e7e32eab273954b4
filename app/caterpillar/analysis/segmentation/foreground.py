"""Segments of what stands out from the background, and room tone between them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from caterpillar.analysis import background
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT

ROOM_TONE = "room_tone"
# In steps. Less than this at an end of the sound goes to the segment beside it.
_SHORTEST_ROOM_TONE = 3


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    excess, threshold = curves.shared(background.find_background).excess, parameters["threshold"]
    firsts, ends = background.foreground_runs(excess, threshold, parameters["min_pause"])
    firsts[firsts < _SHORTEST_ROOM_TONE] = 0
    ends[ends > len(excess) - _SHORTEST_ROOM_TONE] = len(excess)
    steps = np.unique(np.concatenate([[0], firsts, ends, [len(excess)]]))
    is_front = np.isin(steps[:-1], firsts)
    peaks = np.maximum(np.maximum.reduceat(excess, steps[:-1]), 0)
    standing_out = peaks / (peaks + threshold)
    times = np.append(steps[:-1] / background.STEP_RATE, curves.duration)
    confidence = np.where(is_front, standing_out, 1 - standing_out)
    cuts = Cuts.of_type(SEGMENT, times[:-1], times[1:], confidence)
    types = [SEGMENT if item else ROOM_TONE for item in is_front]
    return replace(cuts, types=types, next_pairs=cuts.next_pairs[:0])


FOREGROUND: Mode = Mode(
    name="foreground",
    description="A segment for each stretch that stands out from the noise; room_tone between.",
    version=1,
    unit_type=SEGMENT,
    cut=_cut,
    curve_names=background.CURVE_NAMES,
    options=(),
    parameters=(
        Parameter(
            "threshold", "How far over the noise a segment rises.", background.ENTER_DB, 1, 60, "dB"
        ),
        Parameter(
            "min_pause",
            "The shortest pause that ends a segment.",
            background.MIN_PAUSE,
            0.1,
            60,
            "seconds",
        ),
    ),
)
