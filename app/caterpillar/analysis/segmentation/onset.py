"""Segments that run from just before one attack to just before the next."""

from bisect import bisect
from collections.abc import Mapping

import numpy as np

from caterpillar.analysis.curves import SAMPLE_RATE, Curves
from caterpillar.analysis.segmentation.attacks import find_attacks
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter

# The strength, in dB, of a cut with a confidence of one half.
EVEN_STRENGTH = 0.5


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    times, strengths = find_attacks(
        curves.values["log_mel"], curves.values["hop_power"], parameters["threshold"]
    )
    starts, confidence = [0.0], [1.0]
    # Strongest first, so that a faint noise cannot crowd out the hit that follows it.
    for attack in np.argsort(-strengths, kind="stable"):
        time = round(times[attack] * SAMPLE_RATE) / SAMPLE_RATE
        place = max(bisect(starts, time), 1)
        room = min(abs(time - start) for start in starts[place - 1 : place + 1])
        if 0 < time < curves.duration and room >= parameters["min_length"]:
            starts.insert(place, time)
            confidence.insert(place, strengths[attack] / (strengths[attack] + EVEN_STRENGTH))
    return Cuts.of_type(ONSET.unit_type, starts, [*starts[1:], curves.duration], confidence)


ONSET: Mode = Mode(
    name="onset",
    description="A segment for each hit or note, cut just before its attack.",
    version=1,
    unit_type="segment",
    cut=_cut,
    curve_names=("log_mel", "hop_power"),
    parameters=(
        Parameter(
            "threshold",
            "How far the spectrum must rise. Lower finds more; 3 keeps only clear hits.",
            default=0.3,
            minimum=0.01,
            maximum=60,
            unit="dB",
        ),
        Parameter(
            "min_length",
            "The shortest segment, apart from the last. Of two close attacks the stronger is kept.",
            default=0.05,
            minimum=0.01,
            maximum=60,
            unit="seconds",
        ),
    ),
)
