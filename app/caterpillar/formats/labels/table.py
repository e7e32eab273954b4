"""Labels in a table: named columns in any order, or else start, end and text without a header."""

import re
from dataclasses import replace

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.labels.label import Label, checked_label
from caterpillar.formats.labels.times import parse_time
from caterpillar.formats.tables import Row, Table, column_key, is_number

STARTS = (
    "start",
    "start_time",
    "begin",
    "begin_time",
    "onset",
    "onset_time",
    "tmin",
    "from",
    "time",
)
ENDS = ("end", "end_time", "stop", "stop_time", "offset", "offset_time", "tmax", "to")
DURATIONS = ("duration", "length")
TEXTS = ("label", "text", "name", "annotation", "word", "phone", "note")

_UNIT = re.compile(r"_?[_(\[](s|sec|secs|seconds|ms)[)\]]?$")


def read_label_table(table: Table) -> list[Label]:
    if table.header and parse_time(table.header[0]) is not None:
        table = replace(table, header=None, rows=(Row(1, table.header), *table.rows))
    if table.header is None:
        return [_unnamed(table, row) for row in table.rows]

    plain = replace(table, header=tuple(_UNIT.sub("", column_key(name)) for name in table.header))
    start = plain.column(*STARTS)
    end, length, text = (plain.find(*names) for names in (ENDS, DURATIONS, TEXTS))
    if (end, length, text) == (None, None, None) and table.width > 1:
        raise UnreadableFileError(
            "The table has times, but no column of ends, durations or labels.",
            received=list(table.header[:20]),
            fix="Name the columns start, end and label.",
        )
    labels = []
    for row in table.rows:
        begin, finish = _time(table, row, start), None
        if end is not None and row.text(end):
            finish = _time(table, row, end)
        elif length is not None and row.text(length):
            finish = begin + _time(table, row, length)
        words = None if text is None else row.text(text)
        labels.append(checked_label(begin, finish, words, f"Line {row.line}"))
    return labels


def _unnamed(table: Table, row: Row) -> Label:
    has_end = parse_time(row.text(1)) is not None
    end = _time(table, row, 1) if has_end else None
    text = row.text(2) if has_end else row.text(1) or row.text(2)
    if not has_end and row.text(1) and row.text(2):
        table.number(row, 1)
    return checked_label(_time(table, row, 0), end, text, f"Line {row.line}")


def _time(table: Table, row: Row, column: int) -> float:
    cell = row.text(column)
    # Only the whole table can tell a decimal comma, and it words the error.
    typed = None if is_number(cell) else parse_time(cell)
    value = table.number(row, column) if typed is None else typed
    unit = _UNIT.search(column_key(table.header[column])) if table.header else None
    return value / 1000 if unit and unit[1] == "ms" else value
