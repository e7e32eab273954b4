"""Warping from coarse to fine. Each pass is pruned to a corridor around the one before."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from caterpillar.alignment.bands import FRAME_RATE
from caterpillar.alignment.dtw.distances import performance_curves, performance_rows, score_rows
from caterpillar.alignment.dtw.warping import Path, Problem, cheapest_path
from caterpillar.alignment.signal import Floats, Integers, Singles
from caterpillar.formats.scores import Note

FINEST_POOLING = 2
COARSE_POOLING = 8
MOST_UNPRUNED_FRAMES = 4000
CORRIDOR_FRAMES = 16
GAP_SECONDS = 0.3
WAITING_SHARE = 0.45
WAITING_MARGIN = 0.08
LEAST_WAITING_COST = 0.35
MOST_WAITING_COST = 0.85


@dataclass(frozen=True)
class Warp:
    """A path, with the seconds of a frame in the performance and in the score."""

    path: Path
    seconds: float
    step: float

    def stretch(self) -> float | None:
        """Seconds of performance for one of the score, leaving out the gaps."""
        columns = self.path.columns
        played = np.count_nonzero(~self.path.is_waiting & (columns > 0) & (columns < columns[-1]))
        written = columns[-1] - sum(end - start for start, end in self.path.skips)
        return (
            float(played * self.seconds / (written * self.step))
            if min(played, written) > 4
            else None
        )


def warp(bands: Singles, notes: Sequence[Note], path_type: str) -> Warp:
    curves = performance_curves(bands)
    written = max(note.end for note in notes) - notes[0].start + 1e-3
    sounding = np.flatnonzero(np.linalg.norm(curves[0], axis=1) > 2)
    stretch = (np.ptp(sounding) + 1 if len(sounding) else len(bands)) / FRAME_RATE / written

    def one_pass(pooling: int, stretch: float, guide: Warp | None) -> Warp:
        seconds = pooling / FRAME_RATE
        performance = performance_rows(*curves, pooling)
        score = score_rows(notes, seconds / stretch, stretch)
        lows, highs = _corridor(guide, len(performance), len(score), seconds, seconds / stretch)
        waiting = _waiting_costs(performance, score)
        problem = Problem(performance, score, waiting, GAP_SECONDS / seconds, lows, highs)
        return Warp(cheapest_path(problem, path_type), seconds, seconds / stretch)

    pooling = max(COARSE_POOLING, len(bands) // MOST_UNPRUNED_FRAMES)
    found = one_pass(pooling, stretch, None)
    better = found.stretch() or stretch
    if not 0.8 < better / stretch < 1.25:
        found = one_pass(pooling, better, None)
    while pooling > FINEST_POOLING:
        pooling = (
            FINEST_POOLING if pooling < 2 * COARSE_POOLING else max(pooling // 5, COARSE_POOLING)
        )
        found = one_pass(pooling, found.stretch() or stretch, found)
    return found


def _corridor(
    guide: Warp | None, height: int, width: int, seconds: float, step: float
) -> tuple[Integers, Integers]:
    if guide is None:
        return np.zeros(height, np.intp), np.full(height, width)
    columns, reach = guide.path.columns, CORRIDOR_FRAMES
    rows = np.minimum((np.arange(height) * seconds / guide.seconds).astype(int), len(columns) - 1)
    lows = (minimum_filter1d(columns, reach)[rows] - reach / 2) * guide.step / step
    highs = (maximum_filter1d(columns, reach)[rows] + reach / 2) * guide.step / step
    lows[0], highs[-1] = 0, width
    return np.clip(lows, 0, width - 1).astype(np.intp), np.clip(highs, 1, width).astype(np.intp)


def _waiting_costs(performance: Singles, score: Singles) -> Floats:
    """Between a frame's distance to the best place in the score and to an ordinary one."""
    sample = score[np.unique(np.linspace(0, len(score) - 1, 400).astype(int))]
    blocks = np.array_split(performance, len(performance) // 4096 + 1)
    distances = (block @ sample.T for block in blocks)
    best, usual = np.hstack([[each.min(axis=1), each.mean(axis=1)] for each in distances])
    between = best + np.maximum(WAITING_SHARE * (usual - best), WAITING_MARGIN)
    return np.clip(between, LEAST_WAITING_COST, MOST_WAITING_COST, dtype=np.float64)
