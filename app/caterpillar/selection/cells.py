"""Small clusters of units, so that a search can begin with those nearest to its target."""

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.joins import Indices

Points = NDArray[np.float32]

UNITS_PER_CELL = 64
_BRANCHES = 32
_ROUNDS = 6
_SAMPLE_PER_CENTRE = 100
_PAIRS_AT_ONCE = 1 << 21
# Refining compares every unit with every cell.
_MOST_PAIRS_TO_REFINE = 1e9


def cluster(points: Points) -> Indices:
    """Each point's cell, counted from 0: k-means within k-means, and then over all."""
    random, cells = np.random.default_rng(0), np.zeros(len(points), np.intp)
    pending, count = [np.arange(len(points))], 0
    while pending:
        members = pending.pop()
        branches = min(_BRANCHES, round(len(members) / UNITS_PER_CELL))
        labels = _k_means(points[members], branches, random) if branches > 1 else None
        if labels is None or not labels.any():
            cells[members], count = count, count + 1
        else:
            pending += [members[labels == label] for label in range(labels.max() + 1)]
    for _ in range(2 if len(points) * count <= _MOST_PAIRS_TO_REFINE else 0):
        cells = _renumbered(nearest(points, centres_of(points, cells)))
    return cells


def centres_of(points: Points, cells: Indices) -> Points:
    sums = [np.bincount(cells, column) for column in points.T]
    return np.asarray(np.column_stack(sums) / np.bincount(cells)[:, None], np.float32)


def nearest(points: Points, centres: Points) -> Indices:
    half_norms, step = (centres**2).sum(axis=1) / 2, _PAIRS_AT_ONCE // len(centres) + 1
    parts = np.split(points, range(step, len(points), step))
    return np.concatenate([(half_norms - part @ centres.T).argmin(axis=1) for part in parts])


def _k_means(points: Points, count: int, random: np.random.Generator) -> Indices:
    sample = points[random.permutation(len(points))[: count * _SAMPLE_PER_CENTRE]]
    centres = sample[:count]
    for _ in range(_ROUNDS):
        centres = centres_of(sample, _renumbered(nearest(sample, centres)))
    return _renumbered(nearest(points, centres))


def _renumbered(labels: Indices) -> Indices:
    """Without the numbers that no point has."""
    return np.asarray((np.cumsum(np.bincount(labels) > 0) - 1)[labels], np.intp)
