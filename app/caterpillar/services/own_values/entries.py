"""One value as a file gives it, and its check against the descriptor's type."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from caterpillar.errors import InvalidInputError
from caterpillar.services.descriptors import DescriptorRecord
from caterpillar.store.given_values import Value

LONGEST_TEXT = {"symbol": 200, "text": 10_000}
# Selection works in single precision, and squares differences.
LARGEST_NUMBER = 1e15
_TRUTH = dict.fromkeys(("true", "yes", "y", "1"), 1.0) | dict.fromkeys(
    ("false", "no", "n", "0"), 0.0
)


@dataclass(frozen=True, slots=True)
class Entry:
    """A value for a unit, or for a sound: all of it, a span, or from the point `start` on.

    `place` says where in the file it stands, such as "Line 4". Times are seconds.
    """

    place: str
    descriptor: str
    value: Any
    unit_id: int | None = None
    sound: str | None = None
    start: float | None = None
    end: float | None = None


def checked_value(value: Any, descriptor: DescriptorRecord, place: str) -> Value:
    if value is None:
        return None
    items = value if isinstance(value, list) else [value]
    if len(items) != descriptor.width:
        raise InvalidInputError(
            f"{place} has {len(items)} values, but '{descriptor.name}' takes {descriptor.width}.",
            fix="Give the descriptor that width, or choose a row or column of the file.",
        )
    try:
        if descriptor.datatype in LONGEST_TEXT:
            return _text(items[0], LONGEST_TEXT[descriptor.datatype])
        numbers = [_number(item, descriptor.datatype) for item in items]
    except ValueError as error:
        shown = ascii(value)[:80]
        raise InvalidInputError(
            f"{place}: '{descriptor.name}' takes {error}, not {shown}.", received=shown
        ) from None
    return numbers if descriptor.width > 1 else numbers[0]


def refuse_contradictions(entries: Iterable[Entry]) -> None:
    """`entries` are of one sound and descriptor. Two points at one time are a step, and allowed."""
    seen: dict[object, Entry] = {}
    for entry in entries:
        if entry.unit_id is None and entry.start is not None and entry.end in (None, entry.start):
            continue
        first = seen.setdefault(entry.unit_id or (entry.start, entry.end), entry)
        if first.value != entry.value:
            raise InvalidInputError(
                f"{first.place} and {entry.place} give different values of "
                f"'{entry.descriptor}' for the same unit, span or sound.",
                fix="Keep one, or give each its time in a column 'time'.",
            )


def _text(item: Any, longest: int) -> str | None:
    if item is None:
        return None
    if isinstance(item, float) and item.is_integer():
        item = int(item)
    if isinstance(item, dict | list):
        raise ValueError("text")
    text = str(item).lower() if isinstance(item, bool) else str(item).strip()
    if len(text) > longest or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
        raise ValueError(f"up to {longest} printable characters")
    return unicodedata.normalize("NFC", text) or None


def _number(item: Any, datatype: str) -> float | None:
    if item is None:
        return None
    if datatype == "boolean":
        if (truth := _TRUTH.get(str(item).lower().removesuffix(".0"))) is None:
            raise ValueError("true or false, yes or no, 1 or 0")
        return truth
    if type(item) not in (int, float) or not abs(item) <= LARGEST_NUMBER:
        raise ValueError(f"numbers of up to {LARGEST_NUMBER:g}")
    if datatype == "integer" and item != int(item):
        raise ValueError("whole numbers")
    # PostgreSQL refuses to round a tiny number to a single-precision zero.
    return float(item) if abs(item) > 1e-37 else 0.0
