"""Written targets as tables: a row for each unit, or a row for each time of some curves.

Documents are plain JSON values here; selection/target_document.py says what they must hold.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.breakpoints import read_breakpoints_or_table
from caterpillar.formats.note_names import note_number
from caterpillar.formats.tables import Row, Table, column_key, write_csv

Json = dict[str, Any]

FILTER_SEPARATOR = "&"
_PLACES = {
    "start": ("start", "start_time", "onset", "time"),
    "end": ("end", "end_time"),
    "duration": ("duration",),
    "voice": ("voice",),
    "filters": ("filters", "filter"),
}
_LAYOUTS = "Units need the columns start and end, or duration; curves need the column time."


def read_target_table(data: bytes, is_text: Callable[[str], bool]) -> Json:
    """`is_text` tells whether a feature takes text, and raises if there is no such feature."""
    table = read_breakpoints_or_table(data)
    if table.header is None:
        raise InvalidInputError(
            "The table's first row does not name its columns.",
            received=list(table.rows[0].cells[:10]),
            fix=_LAYOUTS,
        )
    found = {place: table.find(*names) for place, names in _PLACES.items()}
    places = {place: column for place, column in found.items() if column is not None}
    are_units = _are_units(places, table.find("time") is not None, table.header)
    if not table.rows:
        raise InvalidInputError("The table has no rows below its header.")
    columns = []
    for column, title in enumerate(table.header):
        if column in places.values() or not (title or any(row.text(column) for row in table.rows)):
            continue
        if not title:
            raise InvalidInputError(f"Column {column + 1} has no name.", fix="Name or delete it.")
        table.find(title)  # Refuses a repeated column.
        columns.append((column, column_key(title), is_text(column_key(title))))

    records = []
    for row in table.rows:
        record: Json = {}
        for place, column in places.items():
            if place == "filters":
                record[place] = row.text(column)
            elif row.text(column) or place == "start":
                record[place] = table.number(row, column)
        for column, name, takes_text in columns:
            if row.text(column) or not are_units:
                record[name] = _cell(table, row, column, takes_text)
        records.append((f"Line {row.line}", record))
    return _units(records) if are_units else _curves(records)


def document_of_rows(rows: Sequence[Any]) -> Json:
    """From the JSON form of such a table: a list with an object for each row."""
    if not all(isinstance(row, dict) for row in rows):
        raise InvalidInputError("The list must hold an object for each row.", fix=_LAYOUTS)
    usual = {name: place for place, names in _PLACES.items() for name in names}
    keys = {key for row in rows for key in row}
    are_units = _are_units({usual.get(key) for key in keys}, "time" in keys, sorted(keys))
    records = [
        (f"Row {number}", {usual.get(key, key): value for key, value in row.items()})
        for number, row in enumerate(rows, 1)
    ]
    return _units(records) if are_units else _curves(records)


def write_target_table(document: Mapping[str, Any]) -> bytes:
    """CSV that `read_target_table` reads back."""
    if document["units"] and document["curves"]:
        raise InvalidInputError(
            "This target has both units and curves, which one table cannot hold.",
            fix="Ask for JSON.",
        )
    if document["curves"]:
        return _write_curves(document["curves"])
    records = [
        {"start": unit["start"], "end": unit["end"]}
        | ({"voice": unit["voice"]} if unit["voice"] else {})
        | dict(_flattened(unit["values"]))
        | ({"filters": f" {FILTER_SEPARATOR} ".join(unit["filters"])} if unit["filters"] else {})
        for unit in document["units"]
    ]
    keys = dict.fromkeys(["start", "end", *(key for record in records for key in record)])
    header = sorted(keys, key=lambda key: key not in ("start", "end", "voice"))
    defaults = {"voice": 0}
    return write_csv(
        header, ([row.get(key, defaults.get(key)) for key in header] for row in records)
    )


def _are_units(places: Iterable[str | None], has_time: bool, names: Sequence[str]) -> bool:
    if {"end", "duration"}.intersection(places):
        return True
    if has_time:
        return False
    raise UnreadableFileError(
        "The file is not a recording or a score, nor a table of units or curves.",
        received=[name[:60] for name in names[:10]],
        fix=_LAYOUTS,
    )


def _cell(table: Table, row: Row, column: int, takes_text: bool) -> float | str | None:
    text = row.text(column)
    if takes_text:
        return None if text in ("", "null") else text
    if text.lower() in ("true", "false"):
        return float(text.lower() == "true")
    is_named = text == "?" or note_number(text) is not None
    return text if is_named else table.optional_number(row, column)


def _time(place: str, record: Json, key: str) -> float | None:
    value = record.pop(key, None)
    if value is None or (isinstance(value, int | float) and 0 <= value < 1e15):
        return value
    raise InvalidInputError(
        f"{place}: the {key} must be a number from 0 up.", received=str(value)[:60]
    )


def _units(records: Sequence[tuple[str, Json]]) -> Json:
    units = []
    voice_ends: dict[float, float] = defaultdict(float)
    for place, record in records:
        start, end, duration, voice = (
            _time(place, record, key) for key in ("start", "end", "duration", "voice")
        )
        start = voice_ends[voice or 0] if start is None else start
        if end is None and duration is not None:
            end = round(start + duration, 9)
        if end is None or end <= start:
            raise InvalidInputError(
                f"{place}: the unit does not end after it starts.",
                fix="Give it an end or a duration, in seconds.",
            )
        if duration is not None and abs(end - start - duration) > 2e-3:
            raise InvalidInputError(
                f"{place}: start, end and duration disagree.", fix="Give either end or duration."
            )
        voice_ends[voice or 0] = end
        filters = record.pop("filters", None) or []
        if isinstance(filters, str):
            filters = [text.strip() for text in filters.split(FILTER_SEPARATOR) if text.strip()]
        values = record.pop("values") if isinstance(record.get("values"), dict) else {}
        unit = {"start": start, "end": end, "voice": voice or 0, "filters": filters}
        units.append({**unit, "values": values | record})
    return {"units": units}


def _curves(records: Sequence[tuple[str, Json]]) -> Json:
    curves = defaultdict(list)
    previous = 0.0
    for place, record in records:
        time = _time(place, record, "start")
        if time is None or time < previous:
            raise InvalidInputError(
                f"{place}: the time is missing, or before that of the row above.",
                fix="Give each row a time, and sort by it.",
            )
        previous = time
        for name, value in record.items():
            for element, item in _elements(name, value):
                curves[element].append((time, item))
    return {"curves": curves}


def _elements(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        descriptor, dot, characteristic = name.partition(".")
        for number, item in enumerate(value, 1):
            yield f"{descriptor}[{number}]{dot}{characteristic}", item
    else:
        yield name, value


def _flattened(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """An empty cell leaves a feature out, so a wish for no value is spelled."""
    for name, value in values.items():
        yield from _elements(name, "null" if value is None else value)


def _write_curves(curves: Mapping[str, Sequence[tuple[float, float | None]]]) -> bytes:
    # A curve steps where it has a time twice, so a row is a time and which of those it is.
    known = [
        dict(zip(_numbered(points), (v for _, v in points), strict=True))
        for points in curves.values()
    ]
    rows = sorted(set().union(*known))
    times = [time for time, _ in rows]
    columns = []
    for points, own in zip(curves.values(), known, strict=True):
        between = np.interp(times, *np.array(points, np.float64).T).tolist()
        columns.append([own.get(row, value) for row, value in zip(rows, between, strict=True)])
    return write_csv(["time", *curves], zip(times, *columns, strict=True))


def _numbered(points: Iterable[tuple[float, object]]) -> Iterator[tuple[float, int]]:
    seen: Counter[float] = Counter()
    for time, _ in points:
        seen[time] += 1
        yield time, seen[time]
