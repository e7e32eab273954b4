"""Which columns of a table, or keys of a JSON object, hold which descriptor."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from caterpillar.errors import InvalidInputError
from caterpillar.formats.tables import column_key
from caterpillar.services.descriptors import DescriptorRecord, named

_ROLES = {
    "id": "id",
    "unit": "id",
    "unit_id": "id",
    "sound": "sound",
    "file": "sound",
    "filename": "sound",
    "start": "start",
    "time": "start",
    "end": "end",
}
_ELEMENT = re.compile(r"(.+?)(?:\[([^\[\]]+)\])?(?:\.mean)?", re.DOTALL)


@dataclass(frozen=True)
class Layout:
    """Indices of columns: by role (id, sound, start, end), and by descriptor for each element."""

    roles: dict[str, int]
    values: dict[str, list[int]]


def lay_out(
    titles: Sequence[str],
    known: Mapping[str, DescriptorRecord],
    only: DescriptorRecord | None,
    column: str | None,
) -> Layout:
    """With `only`, that descriptor's columns; else every column that is not computed."""
    keys = [column_key(title) for title in titles]
    roles: dict[str, int] = {}
    others: dict[str, list[tuple[str, int]]] = {}
    for index, key in enumerate(keys):
        if keys.index(key) != index or _ROLES.get(key) in roles:
            raise InvalidInputError(f"The column '{titles[index]}' repeats an earlier one.")
        if key in _ROLES:
            roles[_ROLES[key]] = index
        elif key != "type" and (match := _ELEMENT.fullmatch(key)):
            others.setdefault(match[1], []).append((match[2] or "", index))
    if only is not None:
        return Layout(roles, {only.name: _columns_of(only, others, column)})
    # A table that was exported and added to still has its computed columns.
    records = [named(known, name.partition(".")[0]) for name in others]
    values = {item.name: _columns_of(item, others, None) for item in records if item.writable}
    if not values:
        raise InvalidInputError(
            "No column names a descriptor that takes values.",
            received=list(titles)[:50],
            allowed=[name for name, item in known.items() if item.writable],
        )
    return Layout(roles, values)


def _columns_of(
    descriptor: DescriptorRecord, others: dict[str, list[tuple[str, int]]], column: str | None
) -> list[int]:
    for name in [column_key(column)] if column else [descriptor.name, "value"]:
        if name in others:
            numbered = all(element.isdecimal() for element, _ in others[name])
            order = sorted(others[name], key=lambda item: (len(item[0]), item[0]))
            return [index for _, index in (order if numbered else others[name])]
    indices = [index for columns in others.values() for _, index in columns]
    if column or len(indices) != descriptor.width:
        raise InvalidInputError(
            f"There is no column '{column or descriptor.name}'.",
            allowed=list(others)[:50],
            fix="Name the column that holds the values.",
        )
    return indices
