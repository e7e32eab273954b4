"""Segments that run from just before one attack to just before the next."""

from collections.abc import Mapping

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.segmentation.attacks import attack_frames, onset_strength, pick_peaks
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    threshold, min_length = parameters["threshold"], parameters["min_length"]
    peaks, heights = pick_peaks(onset_strength(curves.values["log_mel"]), threshold)
    times = attack_frames(peaks, curves.values["hop_power"]) / FRAME_RATE
    starts, confidence = [0.0], [1.0]
    for time, height in zip(times, heights, strict=True):
        if time - starts[-1] >= min_length and time < curves.duration:
            starts.append(time)
            confidence.append(height / (height + threshold))
    return Cuts.of_type(ONSET.unit_type, starts, np.append(starts[1:], curves.duration), confidence)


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
            "How sharply the spectrum must rise. Lower finds more.",
            1.0,
            0.05,
            50,
            "dB",
        ),
        Parameter("min_length", "The least time between two attacks.", 0.05, 0.01, 60, "seconds"),
    ),
)
