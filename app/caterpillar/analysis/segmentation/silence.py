"""Segments of sound, without the silence between them."""

from collections.abc import Mapping

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT, runs_of, tile

# A segment must rise this far over the threshold, so that noise around it makes no segments.
HYSTERESIS_DB = 6.0
# In hops: what is kept of the quiet before and after.
LEAD, TAIL = 1, 2


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    power = curves.values["hop_power"]
    threshold = parameters["threshold"]
    quiet = power.max() * 10 ** (-threshold / 10)
    firsts, lasts = runs_of(power > quiet)
    if not len(firsts):
        return tile(np.empty(0), np.empty(0), curves.duration, 0)
    apart = firsts[1:] - lasts[:-1] >= max(parameters["min_silence"] * FRAME_RATE, LEAD + TAIL)
    firsts, lasts = firsts[np.append(True, apart)], lasts[np.append(apart, True)]
    rise = 10 * np.log10(np.maximum.reduceat(power, firsts) / quiet)
    kept = rise >= min(HYSTERESIS_DB, threshold / 2)
    return Cuts.of_type(
        SEGMENT,
        np.maximum(firsts[kept] - LEAD, 0) / FRAME_RATE,
        np.minimum((lasts[kept] + TAIL) / FRAME_RATE, curves.duration),
        rise[kept] / (rise[kept] + HYSTERESIS_DB),
    )


SILENCE: Mode = Mode(
    name="silence",
    description="A segment for each stretch of sound. The silence between them is left out.",
    version=1,
    unit_type=SEGMENT,
    cut=_cut,
    curve_names=("hop_power",),
    parameters=(
        Parameter("threshold", "How far under the loudest moment silence is.", 40, 1, 120, "dB"),
        Parameter(
            "min_silence", "The shortest pause that ends a segment.", 0.1, 0.02, 60, "seconds"
        ),
    ),
)
