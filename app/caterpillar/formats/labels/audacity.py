"""Audacity's label tracks: start, end and text on each line, with tabs between them."""

import re
from collections.abc import Iterable

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.labels.label import Label, checked_label
from caterpillar.formats.labels.times import parse_time

# A backslash begins the frequencies of a spectral selection. #N/A and #REF! are no comments, but
# what a spreadsheet writes in place of a time.
_NO_LABEL = re.compile(r"\s*(\\|#(?!N/A|[A-Z/0]+[!?]))")


def is_audacity(text: str) -> bool:
    """Whether it starts with a time, and white space rather than a comma or semicolon after it."""
    first = next((line.lstrip() for _, line in _lines(text)), "")
    words = first.split()
    if "\t" not in first and len(words) == 1 and "," in first:
        return False
    return bool(words) and not words[0].endswith(",") and parse_time(words[0]) is not None


def read_audacity(text: str) -> list[Label]:
    """Spaces may stand for tabs, and a point label may leave out its end."""
    labels = []
    for number, line in _lines(text):
        first, rest = _first_word(line)
        if (start := parse_time(first)) is None:
            raise UnreadableFileError(
                f"Line {number} does not begin with a time.",
                received=line[:80],
                fix="Write start, end and text on each line, with times in seconds.",
            )
        second, after = _first_word(rest)
        end = parse_time(second)
        if end is None and line.startswith("\t"):
            raise UnreadableFileError(f"Line {number} has an empty cell for its start time.")
        if end is None and second[:1].isdecimal() and "\t" in rest:
            raise UnreadableFileError(f"Line {number} has '{second[:40]}' for its end time.")
        labels.append(checked_label(start, end, rest if end is None else after, f"Line {number}"))
    return labels


def write_audacity(labels: Iterable[Label]) -> bytes:
    """UTF-8, with times to the microsecond. Tabs and line breaks in a text become spaces."""
    return "".join(
        f"{label.start:.6f}\t{label.end:.6f}\t{' '.join(label.text.split())}\n" for label in labels
    ).encode()


def _lines(text: str) -> Iterable[tuple[int, str]]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if line.strip() and not _NO_LABEL.match(line):
            yield number, line.rstrip()


def _first_word(text: str) -> tuple[str, str]:
    first, rest, *_ = (*text.split(maxsplit=1), "", "")
    return first, rest
