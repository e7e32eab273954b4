"""How near an alignment's marks are to a reference (thesis 5.6.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from caterpillar.alignment.signal import Floats

ERROR_THRESHOLD = 0.2


@dataclass(frozen=True)
class Evaluation:
    """Rates are shares of the reference's marks. Times are seconds, and NaN if none counts.

    An offset is the reference's time minus the one found, so a late mark has a negative one.
    """

    marks: int
    miss_rate: float
    false_rate: float
    """Marks found where the reference has none."""
    error_rate: float
    """Marks that are missed, or further off than the threshold."""
    mean_offset: float
    offset_deviation: float
    mean_error: float
    """The mean absolute offset. Like the two before, it leaves the errors out."""
    mean_error_of_all: float
    """The same over every mark that was found, however far off."""
    median_error: float
    within_50_ms: float
    within_100_ms: float


def evaluate(
    found: ArrayLike, reference: ArrayLike, threshold: float = ERROR_THRESHOLD
) -> Evaluation:
    """Compare two times for each note. NaN stands for a note that one side has as not played."""
    found, reference = np.asarray(found, float), np.asarray(reference, float)
    is_expected, is_found = np.isfinite(reference), np.isfinite(found)
    offsets = (reference - found)[is_expected & is_found]
    errors = np.abs(offsets)
    near = offsets[errors <= threshold]
    marks = int(is_expected.sum())

    def share(count: int | np.integer) -> float:
        return float(count / marks) if marks else np.nan

    return Evaluation(
        marks=marks,
        miss_rate=share(marks - len(offsets)),
        false_rate=share((is_found & ~is_expected).sum()),
        error_rate=share(marks - len(near)),
        mean_offset=_mean(near),
        offset_deviation=_mean((near - _mean(near)) ** 2) ** 0.5,
        mean_error=_mean(np.abs(near)),
        mean_error_of_all=_mean(errors),
        median_error=float(np.median(errors)) if len(errors) else np.nan,
        within_50_ms=share((errors <= 0.05).sum()),
        within_100_ms=share((errors <= 0.1).sum()),
    )


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan
