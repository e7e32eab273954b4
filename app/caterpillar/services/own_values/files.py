"""Entries from JSON, tables, break-point text, FluCoMa's JSON and SDIF, told apart by content."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from caterpillar.errors import InvalidInputError
from caterpillar.formats import flucoma
from caterpillar.formats.breakpoints import read_breakpoints_or_table
from caterpillar.formats.json_documents import is_json, read_json
from caterpillar.formats.sdif import is_sdif, read_sdif
from caterpillar.formats.sdif.curves import points_of
from caterpillar.formats.sdif.markers import markers_of
from caterpillar.formats.sdif.selection import Selection, parse_selection, select
from caterpillar.formats.tables import Row, Table
from caterpillar.formats.text import decode_text
from caterpillar.services.descriptors import DescriptorRecord
from caterpillar.services.own_values.columns import Layout, lay_out
from caterpillar.services.own_values.entries import Entry

_UNIT_ID = re.compile(r"0*[0-9]{1,18}")


@dataclass(frozen=True)
class Reading:
    """What the file may leave unsaid: the one descriptor, the one sound, and where to look."""

    known: Mapping[str, DescriptorRecord]
    descriptor: DescriptorRecord | None = None
    sound: str | None = None
    column: str | None = None
    selection: str | None = None

    def only(self) -> DescriptorRecord:
        if self.descriptor is None:
            raise InvalidInputError(
                "The file does not say which descriptor its values are for.",
                fix="Name the descriptor.",
            )
        return self.descriptor


def read_entries(data: bytes, reading: Reading) -> list[Entry]:
    if reading.column:
        reading.only()
    if is_sdif(data):
        return _from_sdif(data, reading)
    if reading.selection:
        raise InvalidInputError("A selection applies to SDIF files only, and this is none.")
    if is_json(decode_text(data)):
        return list(_from_json(read_json(data), reading))
    return list(_from_table(read_breakpoints_or_table(data), reading))


def _from_table(table: Table, reading: Reading) -> Iterator[Entry]:
    if table.header is None:
        layout = _layout_by_position(table.width, reading)
    else:
        layout = lay_out(table.header, reading.known, reading.descriptor, reading.column)
    for row in table.rows:
        keys: dict[str, Any] = {
            role: table.number(row, column) if role in ("start", "end") else row.text(column)
            for role, column in layout.roles.items()
            if row.text(column)
        }
        for name, columns in layout.values.items():
            cells = [_cell(table, row, column, reading.known[name]) for column in columns]
            yield _entry(f"Line {row.line}", name, cells, keys, reading)


def _cell(table: Table, row: Row, column: int, descriptor: DescriptorRecord) -> Any:
    if descriptor.datatype in ("real", "integer"):
        return table.optional_number(row, column)
    return row.text(column) or None


def _from_json(document: Any, reading: Reading) -> Iterator[Entry]:
    if isinstance(document, dict):
        members = flucoma.read_set(document) if flucoma.is_flucoma(document) else document
        for key, value in members.items():
            owner = {"id" if _UNIT_ID.fullmatch(key) else "sound": key}
            values = value if isinstance(value, dict) else {reading.only().name: value}
            yield from _from_object(f"'{key}'", values | owner, reading)
        return
    for number, item in enumerate(document, start=1):
        place = f"Item {number}"
        if isinstance(item, dict):
            yield from _from_object(place, item, reading)
        elif isinstance(item, list):
            layout = _layout_by_position(len(item), reading)
            keys = {role: item[index] for role, index in layout.roles.items()}
            yield _entry(place, reading.only().name, item[len(keys) :], keys, reading)
        else:
            raise InvalidInputError(f"{place} is neither an object nor a list [time, value].")


def _from_object(place: str, item: dict[str, Any], reading: Reading) -> Iterator[Entry]:
    layout = lay_out(list(item), reading.known, reading.descriptor, reading.column)
    cells = list(item.values())
    keys = {role: cells[index] for role, index in layout.roles.items()}
    for name, columns in layout.values.items():
        value = cells[columns[0]] if len(columns) == 1 else [cells[index] for index in columns]
        yield _entry(place, name, value, keys, reading)


def _layout_by_position(width: int, reading: Reading) -> Layout:
    descriptor = reading.only()
    roles = {1: ["start"], 2: ["start", "end"]}.get(width - descriptor.width)
    if roles is None or reading.sound is None or reading.column:
        raise InvalidInputError(
            f"The file has {width} columns without names.",
            fix="Name them in a first row, such as 'sound,value' or 'id,value'. "
            "For 'time value' or 'start end value' it is enough to name the sound.",
        )
    positions = {role: index for index, role in enumerate(roles)}
    return Layout(positions, {descriptor.name: list(range(len(roles), width))})


def _entry(place: str, name: str, value: Any, keys: dict[str, Any], reading: Reading) -> Entry:
    unit, sound, start, end = map(keys.get, ("id", "sound", "start", "end"))
    if unit is not None and not _UNIT_ID.fullmatch(str(unit)):
        raise InvalidInputError(f"{place}: '{unit}' is not the id of a unit.", received=unit)
    if not all(time is None or type(time) in (int, float) for time in (start, end)):
        raise InvalidInputError(f"{place}: times are numbers of seconds.", received=[start, end])
    if isinstance(value, list) and value and all(item is None for item in value):
        value = None
    sound = reading.sound if sound is None else str(sound)
    return Entry(place, name, value, None if unit is None else int(unit), sound, start, end)


def _from_sdif(data: bytes, reading: Reading) -> list[Entry]:
    descriptor, document = reading.only(), read_sdif(data)
    selection = parse_selection(reading.selection or "")
    if selection == Selection() and descriptor.name in document.stream_names.values():
        selection = Selection(streams=(descriptor.name,))
    part = select(document, selection)
    values: list[tuple[float, float | None, Any]]
    is_text = descriptor.datatype in ("symbol", "text")
    if is_text and not selection.matrices and (markers := markers_of(part)):
        values = list(markers)
    else:
        points = points_of(part, selection, descriptor.width)
        values = [(time, None, value) for time, value in points]
    if all(value is None for _, _, value in values):
        kinds = {f"#{f.stream}/{m.signature}" for f in document.frames for m in f.matrices}
        raise InvalidInputError(
            "The SDIF file has no values, or the selection leaves none.",
            received=reading.selection,
            allowed=sorted(kinds)[:50],
        )
    return [
        Entry(f"The frame at {start:g} s", descriptor.name, value, None, reading.sound, start, end)
        for start, end, value in values
    ]
