"""Segments of one pitch each, for legato lines whose notes have no attack.

The pitch of each voiced stretch is fitted with steps, by least squares with a price for each step
(optimal partitioning, Jackson et al. 2005). Vibrato is too brief to earn that price.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT, tile

Semitones = NDArray[np.float64]

# A step must save as much error as being off by `interval` for this long, in seconds.
STEP_PRICE = 0.07
# Bounds the search. A longer note is found in pieces, which are joined again.
LONGEST_FRAMES = round(4 * FRAME_RATE)
# A shorter lapse of voicing does not end a note.
LAPSE_FRAMES = round(0.03 * FRAME_RATE)
# Of the two ends of a short rest, the start of the next note is the one to keep.
START_CONFIDENCE, STOP_CONFIDENCE = 1.0, 0.4


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    f0, interval = curves.values["f0"], parameters["interval"]
    shortest = round(parameters["min_length"] * FRAME_RATE)
    found = []
    for frames in _voiced_stretches(f0 > 0):
        if len(frames) >= shortest:
            found.append((frames[0], START_CONFIDENCE))
            if frames[-1] + shortest < len(f0):
                found.append((frames[-1] + 1, STOP_CONFIDENCE))
            semitones = 12 * np.log2(f0[frames], dtype=np.float64)
            for index, step in _steps(semitones, interval, shortest):
                found.append((frames[index], step / (step + interval)))
    places, confidences = np.array(found, np.float64).reshape(-1, 2).T
    return tile((places - 0.5) / FRAME_RATE, confidences, curves.duration, parameters["min_length"])


def _voiced_stretches(is_voiced: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    frames = np.flatnonzero(is_voiced)
    return np.split(frames, np.flatnonzero(np.diff(frames) > LAPSE_FRAMES) + 1)


def _steps(pitch: Semitones, interval: float, shortest: int) -> Iterator[tuple[int, float]]:
    """The index and size of each step of at least `interval`."""
    edges = _partition(pitch, STEP_PRICE * FRAME_RATE * interval**2, shortest)
    note_start = 0
    for edge, following in pairwise(edges[1:]):
        before = pitch[max(note_start, edge - LONGEST_FRAMES) : edge]
        step = abs(float(np.median(pitch[edge:following]) - np.median(before)))
        if step >= interval:
            note_start = edge
            yield edge, step


def _partition(pitch: Semitones, price: float, shortest: int) -> list[int]:
    """The edges of the best pieces, from 0 to len(pitch)."""
    sums = np.concatenate([[0], np.cumsum(pitch - pitch.mean())])
    longest = LONGEST_FRAMES + 2 * shortest
    lengths = np.arange(longest, shortest - 1, -1)
    # The sum of squares is the same for every partition, so only what the means explain counts.
    gains, starts = np.full(len(sums), -np.inf), np.zeros(len(sums), np.intp)
    gains[0] = 0
    for end in range(shortest, len(sums)):
        first, last = max(end - longest, 0), end - shortest + 1
        explained = (sums[end] - sums[first:last]) ** 2 / lengths[first - last :]
        totals = gains[first:last] + explained
        best = totals.argmax()
        gains[end], starts[end] = totals[best] - price, first + best
    edges = [len(pitch)]
    while edges[-1]:
        edges.append(int(starts[edges[-1]]))
    return edges[::-1]


PITCH: Mode = Mode(
    name="pitch",
    description="A segment for each held pitch of one voice, and for each stretch without pitch.",
    version=1,
    unit_type=SEGMENT,
    cut=_cut,
    curve_names=("f0",),
    parameters=(
        Parameter("interval", "The least change that starts a segment.", 0.7, 0.1, 24, "semitones"),
        Parameter(
            "min_length", "The shortest segment, apart from the last.", 0.08, 0.01, 60, "seconds"
        ),
    ),
)
