"""A named stretch or instant of a sound."""

import math
from dataclasses import dataclass

from caterpillar.errors import UnreadableFileError


@dataclass(frozen=True)
class Label:
    """Times are seconds. A point label has `end` equal to `start`."""

    start: float
    end: float
    text: str = ""


def checked_label(start: float, end: float | None, text: str | None, place: str) -> Label:
    """A point if `end` is None. `place` says where in its file it stands, as in "Line 3"."""
    end = start if end is None else end
    if not (math.isfinite(start) and math.isfinite(end)):
        raise UnreadableFileError(f"{place} has a time that is not a finite number.")
    if end < start:
        raise UnreadableFileError(
            f"{place} ends at {end:g} s, before it starts at {start:g} s.",
            fix="Give the start and then the end, both in seconds.",
        )
    # No text column accepts NUL.
    return Label(start, end, (text or "").replace("\0", "").strip())
