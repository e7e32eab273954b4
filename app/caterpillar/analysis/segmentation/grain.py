"""Grains of one length at regular steps."""

from collections.abc import Mapping

import numpy as np

from caterpillar.analysis.curves import SAMPLE_RATE, WINDOW, Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.errors import InvalidInputError

# Describing the grains reads every frame this many times at most.
MOST_OVERLAP = 100


def _check(parameters: Mapping[str, float]) -> None:
    length, hop = parameters["length"], parameters["hop"]
    if length > MOST_OVERLAP * hop:
        raise InvalidInputError(
            f"Grains of {length:g} s every {hop:g} s overlap more than {MOST_OVERLAP} deep.",
            received=hop,
            allowed=f"a hop of at least {length / MOST_OVERLAP:g} seconds",
            fix="Use a longer hop or shorter grains.",
        )


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    # In whole samples, one grain's end is exactly another's start.
    length, hop = parameters["length"] * SAMPLE_RATE, parameters["hop"] * SAMPLE_RATE
    total = max(round(curves.duration * SAMPLE_RATE), 1)
    steps = np.arange(int(total / hop) + 1)
    starts = np.rint(steps * hop)
    hops_per_grain = round(length / hop)
    if abs(hops_per_grain * hop - length) < 1:
        ends = np.rint((steps + hops_per_grain) * hop)
    else:
        ends = starts + round(length)
    # Every grain that starts inside is kept, so each chain of next links reaches the end.
    inside = starts < total
    return Cuts.of_type(
        GRAIN.unit_type,
        starts[inside] / SAMPLE_RATE,
        np.where(ends[inside] < total, ends[inside] / SAMPLE_RATE, curves.duration),
    )


GRAIN: Mode = Mode(
    name="grain",
    description="Short grains of one length, for resynthesis. Those at the end may be shorter.",
    version=1,
    unit_type="grain",
    cut=_cut,
    check=_check,
    options=(),
    parameters=(
        Parameter("length", "How long a grain lasts.", WINDOW / SAMPLE_RATE, 0.005, 60, "seconds"),
        Parameter("hop", "The time from one start to the next.", "length", 0.005, 60, "seconds"),
    ),
)
