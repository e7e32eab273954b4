"""Warping from coarse to fine. Each pass is pruned to a corridor around the one before."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from caterpillar.alignment.bands import FRAME_RATE
from caterpillar.alignment.dtw.distances import performance_peaks, performance_rows, score_rows
from caterpillar.alignment.dtw.warping import Path, Problem, cheapest_path
from caterpillar.alignment.signal import Floats, Integers, Singles
from caterpillar.formats.scores import Note

# How many frames of the spectrum make one of a pass.
FINEST_POOLING = 2
COARSE_POOLING = 8
MOST_UNPRUNED_FRAMES = 4000
CORRIDOR_FRAMES = 16
# The price of a gap, as so many seconds at a distance of 1.
GAP_SECONDS = 0.3
WAITING_SHARE = 0.45
WAITING_MARGIN = 0.08
WAITING_COSTS = (0.35, 0.85)
# A score is never stretched beyond this or twice the recording, which bounds the memory.
LONGEST_SCORE_SECONDS = 1800


@dataclass(frozen=True)
class Warp:
    """A path, with the seconds of a frame in the performance and in the score.

    `gain` is how much cheaper its frames are than if it had waited throughout.
    """

    path: Path
    seconds: float
    step: float
    gain: float

    @property
    def stretch(self) -> float:
        """Seconds of performance for one of the score, as found outside the gaps."""
        columns = self.path.columns
        played = np.count_nonzero(~self.path.is_waiting & (columns > 0) & (columns < columns[-1]))
        written = columns[-1] - sum(end - start for start, end in self.path.skips)
        slope = played / written if min(played, written) > 4 else 1
        return float(slope * self.seconds / self.step)


def warp(bands: Singles, notes: Sequence[Note], path_type: str) -> Warp:
    peaks, duration = performance_peaks(bands), len(bands) / FRAME_RATE
    written = max(note.end for note in notes) - notes[0].start + 1e-3
    most_stretch = max(LONGEST_SCORE_SECONDS, 2 * duration) / written

    def one_pass(pooling: int, stretch: float, guide: Warp | None = None) -> Warp:
        seconds, stretch = pooling / FRAME_RATE, min(stretch, most_stretch)
        step = seconds / stretch
        performance, score = performance_rows(peaks, pooling), score_rows(notes, step, stretch)
        lows, highs = _corridor(guide, len(performance), len(score), seconds, step)
        waiting = _waiting_costs(performance, score)
        problem = Problem(performance, score, waiting, GAP_SECONDS / seconds, lows, highs)
        path = cheapest_path(problem, path_type)
        gains = waiting - np.einsum("ij,ij->i", performance, score[path.columns])
        return Warp(path, seconds, step, float(gains[~path.is_waiting].sum()))

    pooling = max(COARSE_POOLING, len(bands) // MOST_UNPRUNED_FRAMES)
    sounding = np.flatnonzero(np.linalg.norm(peaks, axis=1) > 2)
    filling = ((np.ptp(sounding) + 1) / FRAME_RATE if len(sounding) else duration) / written
    # Lengths that differ much mean another tempo, or else that one side is an excerpt.
    stretches = [filling] if 0.7 < filling < 1.4 else [filling, 1.0]
    found = max((one_pass(pooling, stretch) for stretch in stretches), key=lambda each: each.gain)
    if not 0.8 < found.stretch * found.step / found.seconds < 1.25:
        found = one_pass(pooling, found.stretch)
    while pooling > FINEST_POOLING:
        is_coarse = pooling >= 2 * COARSE_POOLING
        pooling = max(pooling // 5, COARSE_POOLING) if is_coarse else FINEST_POOLING
        found = one_pass(pooling, found.stretch, found)
    return found


def _corridor(
    guide: Warp | None, height: int, width: int, seconds: float, step: float
) -> tuple[Integers, Integers]:
    if guide is None:
        return np.zeros(height, np.intp), np.full(height, width)
    columns, reach = guide.path.columns, CORRIDOR_FRAMES
    rows = np.minimum((np.arange(height) * seconds / guide.seconds).astype(int), len(columns) - 1)
    lows = (minimum_filter1d(columns, reach)[rows] - reach / 2) * guide.step / step
    highs = (maximum_filter1d(columns, reach)[rows] + reach / 2) * guide.step / step + 2
    lows[0], highs[-1] = 0, width
    return np.clip(lows, 0, width - 1).astype(np.intp), np.clip(highs, 1, width).astype(np.intp)


def _waiting_costs(performance: Singles, score: Singles) -> Floats:
    """Between a frame's distance to the best place in the score and to an ordinary one."""
    sample = score[np.unique(np.linspace(0, len(score) - 1, 400).astype(int))]
    blocks = np.array_split(performance, len(performance) // 4096 + 1)
    distances = (block @ sample.T for block in blocks)
    best, usual = np.hstack([[each.min(axis=1), each.mean(axis=1)] for each in distances])
    between = best + np.maximum(WAITING_SHARE * (usual - best), WAITING_MARGIN)
    return np.asarray(np.clip(between, *WAITING_COSTS), np.float64)
