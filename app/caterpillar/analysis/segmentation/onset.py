"""Segments that run from just before one attack to just before the next."""

from collections.abc import Mapping

from caterpillar.analysis.attacks import find_attacks
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT, tile

# The strength, in dB, of a cut with a confidence of one half.
EVEN_STRENGTH = 0.5


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    times, strengths = find_attacks(
        curves.values["log_mel"], curves.values["hop_power"], parameters["threshold"]
    )
    confidences = strengths / (strengths + EVEN_STRENGTH)
    return tile(times, confidences, curves.duration, parameters["min_length"])


ONSET: Mode = Mode(
    name="onset",
    description="A segment for each hit or note, cut just before its attack.",
    version=1,
    unit_type=SEGMENT,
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
