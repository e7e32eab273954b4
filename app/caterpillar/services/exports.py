"""Units and curves in the formats of other programs."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.errors import InvalidInputError, NotFoundError
from caterpillar.formats import flucoma
from caterpillar.formats.sdif import Document, Frame, marker_frames, write_sdif
from caterpillar.formats.sdif.curves import SIGNATURES, curve_frames
from caterpillar.formats.sdif.reader import MOST_PARTS
from caterpillar.formats.sdif.selection import parse_selection, select
from caterpillar.formats.tables import is_number, write_csv
from caterpillar.selection.features import Feature, parse_feature
from caterpillar.services.context import Context
from caterpillar.services.curves import read_curve
from caterpillar.services.descriptors import named, read_descriptors
from caterpillar.services.units import UnitSearch, find_units
from caterpillar.store import runs, sounds
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.units import UnitRecord

TableFormat = Literal["csv", "dataset", "labelset"]

_COLUMNS = ("id", "sound", "type", "start", "end")
_UNITS_AT_ONCE = 10_000


def unit_table(
    context: Context,
    search: UnitSearch,
    fields: Sequence[str],
    format: TableFormat,
    fill: str | None = None,
) -> bytes:
    """`fill` stands in for missing values, which FluCoMa's formats cannot hold."""
    with context.engine.connect() as connection:
        known = load_catalogue(connection).descriptors
    fields = [field for field in dict.fromkeys(fields) if format != "csv" or field not in _COLUMNS]
    is_sound = format == "labelset" and fields == ["sound"]
    features = {} if is_sound else {field: parse_feature(field, known) for field in fields}
    found = _all_units(context, search, list(features))
    if format == "csv":
        titles = [title for field in features for title in _titles(field, features[field])]
        rows = (
            [*(getattr(unit, name) for name in _COLUMNS), *_flat(unit, features, fill)]
            for unit in found
        )
        return write_csv([*_COLUMNS, *titles], rows)
    width = sum(feature.width for feature in features.values())
    if format == "labelset":
        if width != 1 and not is_sound:
            raise InvalidInputError(
                "A labelset takes one field with one value.",
                received=fields,
                fix="Give one such as sound, type, label or a symbol of your own.",
            )
        labels = ((u, u.sound if is_sound else _complete(u, features, fill)[0]) for u in found)
        return flucoma.write_set(1, ((unit.id, [_label(label)]) for unit, label in labels))
    if not features or any(feature.is_text for feature in features.values()):
        raise InvalidInputError(
            "A dataset takes one or more fields, all of them numbers.",
            received=fields,
            fix="Export text as a labelset.",
        )
    if fill is not None and (not is_number(fill) or "," in fill or not fill.isascii()):
        raise InvalidInputError("A dataset is filled with a number, such as 0.", received=fill)
    numbers = ((unit.id, list(map(float, _complete(unit, features, fill)))) for unit in found)
    return flucoma.write_set(width, numbers)


def sound_sdif(
    context: Context,
    sound_id: int,
    names: Sequence[str] | None,
    types: Sequence[str],
    selection: str,
) -> bytes:
    """A stream for each unit type and curve. By default the curves that SDIF has types for."""
    wanted = parse_selection(selection)
    with context.engine.connect() as connection:
        sound, known = sounds.get_sound(connection, sound_id), read_descriptors(connection)
        asked = [name for name in SIGNATURES if name in known] if names is None else names
        records = [named(known, name) for name in asked]
        found = {item.name: runs.run_with_curve(connection, sound_id, item.id) for item in records}
    markers: dict[str, list[tuple[float, float, str | None]]] = {}
    for unit in _all_units(context, UnitSearch(None, types, [f"sound_id={sound_id}"]), ["label"]):
        markers.setdefault(unit.type, []).append((unit.start, unit.end, unit.values["label"]))
    parts = 2 * len(found) * (sound.duration or 0) * FRAME_RATE + 5 * sum(
        map(len, markers.values())
    )
    if parts > 0.99 * MOST_PARTS:
        raise InvalidInputError(
            f"'{sound.name}' has too many frames for one SDIF file.",
            fix="Name fewer descriptors or unit types.",
        )
    frames: list[Frame] = []
    for stream, spans in enumerate(markers.values()):
        frames += marker_frames(sorted(spans, key=lambda span: span[:2]), stream)
    for stream, (name, run) in enumerate(found.items(), start=len(markers)):
        if run is not None:
            curve = read_curve(context, sound, run, name)
            frames += curve_frames(name, curve, FRAME_RATE, stream)
        elif names is not None:
            raise NotFoundError(
                f"The sound '{sound.name}' has no curve of '{name}'.", received=name
            )
    header = {"TableName": "Sound", "WrittenBy": "Caterpillar", "Name": sound.name}
    measures = {"TableName": "Units"} | {i.name: i.unit for i in records if i.unit}
    document = Document(
        frames, [header, measures], stream_names=dict(enumerate([*markers, *found]))
    )
    return write_sdif(select(document, wanted))


def _all_units(context: Context, search: UnitSearch, fields: Sequence[str]) -> Iterator[UnitRecord]:
    cursor = None
    while True:
        page = find_units(context, search, fields, _UNITS_AT_ONCE, cursor=cursor)
        yield from page.items
        if (cursor := page.next_cursor) is None:
            return


def _titles(field: str, feature: Feature) -> list[str]:
    if feature.width == 1:
        return [field]
    name, dot, characteristic = field.partition(".")
    return [f"{name}[{element + 1}]{dot}{characteristic}" for element in feature.elements]


def _flat(unit: UnitRecord, features: dict[str, Feature], fill: Any) -> list[Any]:
    values = []
    for field, feature in features.items():
        value = unit.values[field]
        values += value if isinstance(value, list) else [value] * feature.width
    return [fill if value is None else value for value in values]


def _complete(unit: UnitRecord, features: dict[str, Feature], fill: str | None) -> list[Any]:
    values = _flat(unit, features, fill)
    if None in values:
        titles = [title for field in features for title in _titles(field, features[field])]
        title = titles[values.index(None)]
        raise InvalidInputError(
            f"Unit {unit.id} has no value of '{title}', and FluCoMa has no way to say so.",
            fix=f"Leave such units out with the filter '{title}!=null', or give a value as fill.",
        )
    return values


def _label(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
