"""What values a curve takes over a unit (thesis 11.1)."""

import numpy as np

from caterpillar.analysis.characteristics.excerpts import Excerpts, Floats, total
from caterpillar.analysis.curves import FRAME_RATE

EDGE_FRAMES = round(0.1 * FRAME_RATE)


def geometric_mean(excerpts: Excerpts) -> Floats:
    """Falls back on the arithmetic mean for a row with negative values, such as decibels."""
    logarithms = np.log(np.where(excerpts.values > 0, excerpts.values, 1.0))
    positive = np.exp(total(logarithms) / excerpts.count)
    return np.select([excerpts.minimum > 0, excerpts.minimum < 0], [positive, excerpts.mean], 0.0)


def standard_deviation(excerpts: Excerpts) -> Floats:
    return np.sqrt(total(excerpts.deviations**2) / excerpts.count)


def start_value(excerpts: Excerpts) -> Floats:
    return excerpts.median(excerpts.model(_ranks) <= _edge_frames(excerpts))


def end_value(excerpts: Excerpts) -> Floats:
    return excerpts.median(
        excerpts.model(_ranks) > excerpts.count[:, None] - _edge_frames(excerpts)
    )


def _ranks(excerpts: Excerpts) -> Floats:
    """(rows, frames): how many frames up to and including each have a value."""
    return np.cumsum(excerpts.valued, axis=1, dtype=np.float64)


def _edge_frames(excerpts: Excerpts) -> Floats:
    """(rows, 1): 100 ms, or a third of a short unit, so that its start and end can differ."""
    return np.minimum(np.ceil(excerpts.count / 3), EDGE_FRAMES)[:, None]
