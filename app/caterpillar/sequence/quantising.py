"""Turns numbers into a few levels."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np


def group_sizes(count: int, mean_size: float) -> Iterator[int]:
    """Whole sizes that add up to `count`, and keep their mean as near `mean_size` as they can."""
    used = groups = 0
    while used < count:
        size = math.floor(mean_size) + (groups > 0 and used / groups < mean_size)
        yield min(size, count - used)
        used, groups = used + size, groups + 1


def level_edges(values: Sequence[float], levels: int) -> list[float]:
    """The least value of each level but the first, so that the levels hold equally many."""
    ordered = np.sort(values)
    firsts = list(accumulate(group_sizes(len(ordered), max(len(ordered) / levels, 1))))
    edges = np.unique(ordered[firsts[:-1][: levels - 1]])
    return [float(edge) for edge in edges if edge > ordered[0]]
