"""From likely boundaries to segments that cover the whole sound."""

from bisect import bisect

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import SAMPLE_RATE
from caterpillar.analysis.segmentation.cuts import Cuts

SEGMENT = "segment"


def tile(
    times: NDArray[np.floating],
    confidences: NDArray[np.floating],
    duration: float,
    min_length: float,
) -> Cuts:
    """Cut at `times`, in seconds. Only the last segment may be shorter than `min_length`."""
    starts, kept = [0.0], [1.0]
    # Surest first, so that a faint noise cannot crowd out the hit that follows it.
    for index in np.argsort(-confidences, kind="stable"):
        time = round(times[index] * SAMPLE_RATE) / SAMPLE_RATE
        place = max(bisect(starts, time), 1)
        room = min(abs(time - start) for start in starts[place - 1 : place + 1])
        if 0 < time < duration and room >= min_length:
            starts.insert(place, time)
            kept.insert(place, confidences[index])
    return Cuts.of_type(SEGMENT, starts, [*starts[1:], duration], kept)


def runs_of(flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first index of each run of true flags, and the index after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]
