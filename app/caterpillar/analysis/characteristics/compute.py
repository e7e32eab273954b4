"""Characteristic values for all the units of a sound at once."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from caterpillar.analysis.characteristics.excerpts import Excerpts, Floats, Integers
from caterpillar.analysis.characteristics.registry import CHARACTERISTICS, Characteristic
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.analysis.spool import pieces, release_pages
from caterpillar.errors import InvalidInputError, did_you_mean

# Values in one batch: few enough to stay in the processor's cache.
BATCH_VALUES = 1 << 15
# In frames. A boundary that falls on a frame must not miss it through rounding.
SLACK = 1e-6
LARGEST = float(np.finfo(np.float32).max)


def characterise(
    curve: ArrayLike,
    starts: ArrayLike,
    ends: ArrayLike,
    names: Iterable[str] = tuple(CHARACTERISTICS),
) -> NDArray[np.float32]:
    """The named characteristics of `curve` over each unit, as (units, names, width).

    `curve` is (frames,) or (frames, width); `starts` and `ends` are (units,), in seconds. A unit
    has the frames centred in [start, end), or else the one nearest its middle. NaN frames are
    ignored, and time is measured from the first frame with a value to the last. A unit with no
    such frame gives NaN throughout; everything else is finite.
    """
    wanted = [_look_up(name) for name in names]
    frames = np.asarray(curve)
    frames = frames[:, None] if frames.ndim == 1 else frames
    firsts, counts = frame_spans(*_checked_times(starts, ends), len(frames))
    result = np.full((len(firsts), len(wanted), frames.shape[1]), np.nan, dtype=np.float32)
    if len(frames) == 0:
        return result
    release_pages()
    for units, elements, values in _batches(frames, firsts, counts):
        excerpts = Excerpts(values)
        for column, characteristic in enumerate(wanted):
            computed = characteristic.compute(excerpts)
            result[units, column, elements] = np.clip(computed, -LARGEST, LARGEST)
    return result


def _look_up(name: str) -> Characteristic:
    if name not in CHARACTERISTICS:
        raise InvalidInputError(
            f"There is no characteristic value '{name}'.",
            received=name,
            allowed=list(CHARACTERISTICS),
            fix=did_you_mean(name, CHARACTERISTICS),
        )
    return CHARACTERISTICS[name]


def _checked_times(starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
    begin, finish = np.asarray(starts, dtype=np.float64), np.asarray(ends, dtype=np.float64)
    if begin.ndim != 1 or begin.shape != finish.shape:
        raise InvalidInputError(
            "Units need one start and one end each.",
            received={"starts": begin.shape, "ends": finish.shape},
        )
    wrong = np.flatnonzero(~(np.isfinite(begin) & np.isfinite(finish) & (begin <= finish)))
    if len(wrong):
        raise InvalidInputError(
            "A unit's times must be finite, and its end must not come before its start.",
            received=f"{begin[wrong[0]]} s to {finish[wrong[0]]} s",
        )
    return begin, finish


def frame_spans(starts: Floats, ends: Floats, frame_count: int) -> tuple[Integers, Integers]:
    """Each unit's first frame and its number of frames, which is at least 1."""
    firsts = np.clip(np.ceil(starts * FRAME_RATE - SLACK), 0, frame_count)
    counts = np.clip(np.ceil(ends * FRAME_RATE - SLACK), 0, frame_count) - firsts
    nearest = np.clip(np.rint((starts + ends) / 2 * FRAME_RATE), 0, frame_count - 1)
    firsts = np.where(counts > 0, firsts, nearest)
    return firsts.astype(np.intp), np.maximum(counts, 1).astype(np.intp)


def _batches(
    frames: NDArray[np.floating], firsts: Integers, counts: Integers
) -> Iterator[tuple[Integers, Integers, Floats]]:
    """Units, elements and their values (rows, size), leaving out rows that have no value.

    A row is padded to the next power of two. That depends on its own length alone, so no unit's
    result depends on the others, and a few sizes serve all lengths.
    """
    width = frames.shape[1]
    sizes = 1 << np.ceil(np.log2(counts)).astype(np.intp)
    for size in np.unique(sizes):
        members = np.flatnonzero(sizes == size)
        offsets = np.arange(size)
        row_count, step = len(members) * width, max(BATCH_VALUES // size, 1)
        for first_row in range(0, row_count, step):
            member, elements = np.divmod(
                np.arange(first_row, min(first_row + step, row_count)), width
            )
            units = members[member]
            values = _gather(frames, firsts[units], offsets, elements)
            valued = (offsets < counts[units, None]) & np.isfinite(values)
            if not valued.all():
                values[~valued] = np.nan
                kept = valued.any(axis=1)
                units, elements, values = units[kept], elements[kept], values[kept]
            yield units, elements, values


def _gather(
    frames: NDArray[np.floating], firsts: Integers, offsets: Integers, elements: Integers
) -> Floats:
    """(rows, offsets). One element of a long unit lies on every page of its curve."""
    values = np.empty((len(firsts), len(offsets)))
    for part in pieces(len(offsets)):
        indices = np.minimum(firsts[:, None] + offsets[part], len(frames) - 1)
        values[:, part] = frames[indices, elements[:, None]]
    return values
