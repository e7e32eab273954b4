"""Rounding to far finer than anyone hears, which halves a curve's room in a feature file."""

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import Curve

_TINY = np.finfo(np.float32).tiny


def half_precision(values: NDArray[np.floating]) -> Curve:
    """Within 0.05%, for values up to 65504."""
    return values.astype(np.float16).astype(np.float32)


def short_mantissa(values: Curve) -> Curve:
    """Within 0.4%, for values of any size: the two low bytes become zero."""
    bits = np.ascontiguousarray(values, np.float32).view(np.uint32)
    return ((bits + np.uint32(0x8000)) & np.uint32(0xFFFF0000)).view(np.float32)


def share(part: NDArray[np.floating], whole: NDArray[np.floating]) -> Curve:
    """The quotient, which is 0 when both are 0, as in silence."""
    return np.asarray(part / np.maximum(whole, _TINY), np.float32)
