"""The .lab files of Festival (end, colour, label) and of HTK (start, end, label)."""

import re

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.labels.label import Label, checked_label

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_FESTIVAL_LINE = re.compile(rf"\s*({_NUMBER})\s+-?\d+(?:\s+([^;]*).*)?")
_HTK_LINE = re.compile(r"\s*(\d+)\s+(\d+)\s+(\S+).*")
_IN_CONTEXT = re.compile(r"[^-+]+-([^-+]+)\+.+")
_HTK_TICKS_PER_SECOND = 1e7
# 10 ms in ticks, and more than a day in seconds.
_LEAST_TICKS = 100_000


def is_festival(text: str) -> bool:
    """Audacity's labels may follow a comment too, but their second column is a later time."""
    first = next(iter(_festival_lines(text)), (0, ""))[1]
    if not _FESTIVAL_LINE.fullmatch(first):
        return False
    colours = {line.split()[1] for _, line in _festival_lines(text)[:3] if line.split()[1:]}
    return len(colours) == 1


def read_festival(text: str) -> list[Label]:
    """Each label starts where the one before it ends."""
    labels: list[Label] = []
    for number, line in _festival_lines(text):
        if (match := _FESTIVAL_LINE.fullmatch(line)) is None:
            raise _bad_line(number, line, "the end in seconds, a colour number and the label")
        start = labels[-1].end if labels else 0.0
        labels.append(checked_label(start, float(match[1]), match[2], f"Line {number}"))
    return labels


def is_htk(text: str) -> bool:
    """Whole numbers between tabs are rather samples, unless they fall on HTK's usual frames."""
    matches = [_HTK_LINE.fullmatch(line) for _, line in _htk_lines(text)]
    if not matches or matches[0] is None:
        return False
    ends = [match[2] for match in matches if match]
    is_likely = "\t" not in text or all(end.endswith("0000") for end in ends[:-1] or ends)
    return is_likely and max(map(float, ends)) >= _LEAST_TICKS


def read_htk(text: str) -> list[Label]:
    """Of a label with its context, such as `k-ae+t`, the phone in the middle."""
    labels = []
    for number, line in _htk_lines(text):
        if (match := _HTK_LINE.fullmatch(line)) is None:
            raise _bad_line(number, line, "start and end in units of 100 ns, and the label")
        start, end = (float(match[column]) / _HTK_TICKS_PER_SECOND for column in (1, 2))
        middle = _IN_CONTEXT.fullmatch(match[3])
        label = middle[1] if middle else match[3]
        labels.append(checked_label(start, end, label, f"Line {number}"))
    return labels


def _numbered(text: str) -> list[tuple[int, str]]:
    lines = enumerate(re.split(r"\r\n?|\n", text), 1)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def _festival_lines(text: str) -> list[tuple[int, str]]:
    """Those after the header, which a lone # ends."""
    lines = _numbered(text)
    ends = [place for place, (_, line) in enumerate(lines[:20]) if line == "#"]
    return lines[ends[0] + 1 :] if ends else []


def _htk_lines(text: str) -> list[tuple[int, str]]:
    return [(number, line) for number, line in _numbered(text) if line != "."]


def _bad_line(number: int, line: str, columns: str) -> UnreadableFileError:
    return UnreadableFileError(
        f"Line {number} is not like those before it.",
        received=line[:80],
        fix=f"Write {columns} on each line.",
    )
