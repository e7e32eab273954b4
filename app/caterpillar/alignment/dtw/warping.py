"""The cheapest path through the local distances (thesis 6.2 and 6.4), a row at a time.

Besides the steps of its type, a path may skip a passage of the score or wait out one of the
performance. Each costs a fixed price and a little for every frame, as gaps do in Gotoh (1982).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.alignment.signal import Floats, Integers, Singles

# The frames of the performance and of the score that each step advances.
PATH_STEPS = {
    "I": ((1, 1), (1, 0), (0, 1)),
    "III": ((1, 1), (2, 1), (1, 2)),
    "V": ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3)),
}
BENDING_COST = 0.1
SIDEWAYS_WEIGHT = 0.3
SKIPPING_COST = 0.07

_BLOCK_ROWS = 48
_MARGIN = 3
# A cell's code is the index of its step or one of these two, and two flags.
_RESUMED, _SKIPPED = 6, 7
_WAIT_BEGINS, _SKIP_BEGINS = 8, 16


@dataclass(frozen=True)
class Path:
    """For each frame of the performance, its frame of the score and whether the path waits there.

    `skips` holds the first score frame of each passage left out, and the first one after it.
    """

    columns: Integers
    is_waiting: NDArray[np.bool_]
    skips: list[tuple[int, int]]


@dataclass(frozen=True)
class Problem:
    """The distance of two frames is the dot product of their rows.

    `waiting` has the cost of explaining each frame of the performance by nothing in the score.
    Only score frames from `lows` up to `highs` are tried, neither of which ever falls.
    """

    performance: Singles
    score: Singles
    waiting: Floats
    gap_price: float
    lows: Integers
    highs: Integers


def cheapest_path(problem: Problem, path_type: str) -> Path:
    steps, count = PATH_STEPS[path_type], len(problem.performance)
    blocks = []
    # The totals of the last rows and, below them, those of the paths that wait.
    carried, low = np.full((_MARGIN + 1, _MARGIN + 1), np.inf), 0
    carried[-1, -1] = 0
    for first in range(0, count, _BLOCK_ROWS):
        last = min(first + _BLOCK_ROWS, count)
        moved, low = problem.lows[first] - low, problem.lows[first]
        width = problem.highs[last - 1] - low
        kept = carried[:, moved : moved + _MARGIN + width]
        carried = np.full((_MARGIN + 1, _MARGIN + width), np.inf)
        carried[:, : kept.shape[1]] = kept
        blocks.append((low, _advance(problem, steps, first, last, low, carried)))
    return _trace_back(blocks, steps, count, len(problem.score))


def _advance(
    problem: Problem,
    steps: tuple[tuple[int, int], ...],
    first: int,
    last: int,
    low: int,
    carried: Floats,
) -> NDArray[np.uint8]:
    """The codes of the rows from `first` to `last`. Brings `carried` up to date."""
    height, width = last - first, carried.shape[1] - _MARGIN
    rows = np.maximum(np.arange(first - _MARGIN, last), 0)
    columns = np.maximum(np.arange(low - _MARGIN, low + width), 0)
    distances = problem.performance[rows] @ problem.score[columns].T
    local = distances[_MARGIN:, _MARGIN:]
    forward = [(down, across) for down, across in steps if down]
    costs = [_step_costs(distances, down, across) for down, across in forward]
    sideways = np.cumsum(SIDEWAYS_WEIGHT * local + BENDING_COST, axis=1, dtype=np.float64)
    skipping = SKIPPING_COST * np.arange(width)
    # To wait before the score and after it is free of the fixed price.
    inside = columns[_MARGIN:] % (len(problem.score) - 1) > 0
    wait_price = problem.gap_price * inside

    totals = np.full((_MARGIN + height, _MARGIN + width), np.inf)
    totals[:_MARGIN], waits = carried[:-1], carried[-1, _MARGIN:]
    codes = np.zeros((height, width), np.uint8)
    for row, code in enumerate(codes):
        here = _MARGIN + row
        total = totals[here, _MARGIN:]
        total[:] = waits + local[row]
        code[:] = _RESUMED
        for index, (down, across) in enumerate(forward):
            origins = totals[here - down, _MARGIN - across :][:width]
            _improve(total, code, origins + costs[index][row], index)
        if len(forward) < len(steps):
            slid = np.minimum.accumulate(total - sideways[row]) + sideways[row]
            _improve(total, code, slid + 1e-6, len(forward))
        leaving = total - skipping
        cheapest = np.minimum.accumulate(leaving)
        _improve(total, code, cheapest + skipping + problem.gap_price, _SKIPPED)
        code[leaving == cheapest] |= _SKIP_BEGINS
        waits += problem.waiting[first + row]
        opened = total + wait_price
        code[opened < waits] |= _WAIT_BEGINS
        np.minimum(waits, opened, out=waits)
    carried[:-1] = totals[-_MARGIN:]
    return codes


def _step_costs(distances: Singles, down: int, across: int) -> Singles:
    """Each frame of the performance is paid once, so that no slope is cheap for being short."""
    height, width = distances.shape
    passed = [
        distances[_MARGIN - row : height - row, _MARGIN - column : width - column]
        for row in range(down)
        for column in range(max(across, 1))
    ]
    costs: Singles = down * np.mean(passed, axis=0) + BENDING_COST * abs(down - across)
    return costs


def _improve(totals: Floats, codes: NDArray[np.uint8], offered: Floats, code: int) -> None:
    codes[offered < totals] = code
    np.minimum(totals, offered, out=totals)


def _trace_back(
    blocks: list[tuple[int, NDArray[np.uint8]]],
    steps: tuple[tuple[int, int], ...],
    height: int,
    width: int,
) -> Path:
    path = Path(np.zeros(height, np.intp), np.zeros(height, bool), [])
    row, column, is_waiting = height - 1, width - 1, True
    while row >= 0:
        low, block = blocks[row // _BLOCK_ROWS]
        codes = block[row % _BLOCK_ROWS]
        code = int(codes[column - low])
        step = code % _WAIT_BEGINS
        if is_waiting and not code & _WAIT_BEGINS:
            path.columns[row], path.is_waiting[row] = column, True
            row -= 1
            continue
        is_waiting = step == _RESUMED
        if step == _SKIPPED:
            origin = low + int(np.flatnonzero(codes[: column - low] & _SKIP_BEGINS)[-1])
            path.skips.insert(0, (origin + 1, column + 1))
            column = origin
        else:
            down, across = (1, 0) if is_waiting else steps[step]
            path.columns[max(row - down + 1, 0) : row + 1] = column
            row, column = row - down, column - across
    return path
