"""A sound's timed values as spans, or as a curve on the frame grid."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE, Curve
from caterpillar.errors import InvalidInputError
from caterpillar.services.descriptors import DescriptorRecord
from caterpillar.services.own_values.entries import Entry
from caterpillar.store.given_values import Given

# Analysis windows and label editors overshoot a little; more means another sound or unit.
_OVERSHOOT_SECONDS = 1.0
_MOST_CURVE_NUMBERS = 50_000_000


def check_times(entries: Sequence[Entry], sound: str, duration: float) -> None:
    for entry in entries:
        if entry.start is None and entry.end is None:
            continue
        if entry.start is None or (entry.end is not None and entry.end < entry.start):
            raise InvalidInputError(f"{entry.place} has no start before its end.")
        for time in (entry.start, entry.end or 0):
            if not -_OVERSHOOT_SECONDS <= time <= duration + _OVERSHOOT_SECONDS:
                raise InvalidInputError(
                    f"{entry.place}: {time} s lies outside '{sound}' ({duration:.3f} s long).",
                    received=time,
                    fix="Give times in seconds, and check that this is the right sound.",
                )
    for before, after in pairwise(_points(entries)):
        if (after.start or 0) < (before.start or 0):
            raise InvalidInputError(f"{after.place} goes back in time.", fix="Sort by time.")


def as_spans(entries: Sequence[Entry], duration: float) -> list[Given]:
    """A point's value holds until the next point."""
    points = _points(entries)
    ends = [point.start for point in points[1:]] + [duration + _OVERSHOOT_SECONDS]
    held = [Given(p.value, None, p.start, end) for p, end in zip(points, ends, strict=False)]
    return held + [Given(e.value, None, e.start, e.end) for e in entries if not _is_point(e)]


def as_curve(entries: Sequence[Entry], descriptor: DescriptorRecord, duration: float) -> Curve:
    """(frames,) or (frames, width). Spans lie over points, and short spans over long ones."""
    times = np.arange(int(duration * FRAME_RATE + 1e-6) + 1) / FRAME_RATE
    if len(times) * descriptor.width > _MOST_CURVE_NUMBERS:
        raise InvalidInputError(
            f"A curve of '{descriptor.name}' is too large for a sound of {duration:.0f} s.",
            allowed={"most": _MOST_CURVE_NUMBERS},
        )
    curve = np.full((len(times), descriptor.width), np.nan, np.float32)
    points = _points(entries)
    spans = [entry for entry in entries if entry.start is not None and not _is_point(entry)]
    for entry in entries:
        if entry.start is None:
            curve[:] = np.array(entry.value, float)
    if points:
        knots = np.array([point.start for point in points], float)
        values = np.empty((len(points), descriptor.width), np.float32)
        for row, point in zip(values, points, strict=True):
            row[:] = np.array(point.value, float)
        # Times that were written from this very grid must not fall just after their frames.
        left = np.maximum(np.searchsorted(knots, times + 1e-9, side="right") - 1, 0)
        curve = values[left]
        if descriptor.datatype == "real":
            right = np.minimum(left + 1, len(knots) - 1)
            share = np.clip(
                (times - knots[left]) / np.maximum(knots[right] - knots[left], 1e-9), 0, 1
            )
            curve += np.nan_to_num(values[right] - curve) * share[:, None].astype(np.float32)
    for span in sorted(spans, key=lambda span: (span.start or 0) - (span.end or 0)):
        first, last = np.searchsorted(times, [span.start or 0, span.end or 0])
        curve[first:last] = np.array(span.value, float)
    return curve[:, 0] if descriptor.width == 1 else curve


def _is_point(entry: Entry) -> bool:
    return entry.start is not None and entry.end in (None, entry.start)


def _points(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in entries if _is_point(entry)]
