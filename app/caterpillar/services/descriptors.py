"""Listing descriptors, and defining, changing and deleting users' own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.curves import load_curves
from caterpillar.analysis.registry import CURVES, DESCRIPTORS
from caterpillar.errors import (
    ConflictError,
    ForbiddenError,
    InvalidInputError,
    NotFoundError,
    did_you_mean,
)
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.services.curves import store_curves
from caterpillar.store import descriptors, sounds

# They mean something else in filters, in lists of units or in the tables that are loaded.
RESERVED_NAMES = ("sound", "category", "type", "id", "unit", "file", "time", "value", "distance")
MOST_SYMBOLS_SHOWN = 1000
_NAME = re.compile(r"[a-z][a-z0-9_]{0,62}")


@dataclass(frozen=True)
class DescriptorRecord:
    id: int
    name: str
    group: str | None
    datatype: str
    curve: bool
    width: int
    unit: str
    description: str
    builtin: bool
    writable: bool
    elements: tuple[str, ...]
    symbols: tuple[str, ...] = ()


def read_descriptors(connection: Connection) -> dict[str, DescriptorRecord]:
    """By name, in order of id, and without their symbols."""
    return {row.name: _record(row) for row in descriptors.list_descriptors(connection)}


def named(known: Mapping[str, DescriptorRecord], name: str) -> DescriptorRecord:
    if (found := known.get(name.strip().lower())) is None:
        raise NotFoundError(
            f"There is no descriptor named '{name}'.",
            received=name,
            allowed=sorted(known),
            fix=did_you_mean(name.lower(), known) or "Define it: caterpillar descriptor add NAME.",
        )
    return found


def list_descriptors(context: Context) -> list[DescriptorRecord]:
    with context.engine.connect() as connection:
        return list(read_descriptors(connection).values())


def get_descriptor(context: Context, name: str) -> DescriptorRecord:
    with context.engine.connect() as connection:
        record = named(read_descriptors(connection), name)
        symbols = descriptors.symbol_names(connection, record.id, MOST_SYMBOLS_SHOWN)
    return replace(record, symbols=tuple(symbols))


def create_descriptor(
    context: Context, *, name: str, datatype: str, curve: bool, width: int, **texts: str
) -> DescriptorRecord:
    """`texts` are `unit` and `description`."""
    if curve and datatype in ("symbol", "text"):
        raise InvalidInputError(
            f"A {datatype} cannot be a curve, since it has no mean or slope.",
            fix="Leave it static: values loaded with times still change along the sound.",
        )
    if width > 1 and datatype != "real":
        raise InvalidInputError("Only a real descriptor can be a vector.", received=datatype)
    with context.engine.begin() as connection:
        sounds.lock_name(connection, "descriptor names")
        name = _free_name(connection, name)
        facts = {"name": name, "datatype": datatype, "is_dynamic": curve, "width": width}
        descriptors.insert_descriptor(connection, facts | texts)
        return read_descriptors(connection)[name]


def change_descriptor(
    context: Context, current: str, *, name: str | None, unit: str | None, description: str | None
) -> DescriptorRecord:
    """What is None stays as it is."""
    replaced = []
    with context.engine.begin() as connection:
        old = _own(connection, current)
        if name is None or name.strip().lower() == old.name:
            name = old.name
        else:
            name = _free_name(connection, name)
            replaced = _rename_curves(context, connection, old, name)
        unit = old.unit if unit is None else unit
        description = old.description if description is None else description
        descriptors.update_descriptor(connection, old.id, name, unit, description)
    release_blobs(context, replaced)
    return get_descriptor(context, name)


def delete_descriptor(context: Context, name: str) -> None:
    with context.engine.begin() as connection:
        hashes = descriptors.delete_descriptor(connection, _own(connection, name).id)
    release_blobs(context, hashes)


def _record(row: Row[Any]) -> DescriptorRecord:
    declared = DESCRIPTORS.get(row.name) if row.is_builtin else None
    source = str(declared.source) if declared else None
    return DescriptorRecord(
        id=row.id,
        name=row.name,
        group=row.group,
        datatype=row.datatype,
        curve=row.is_dynamic,
        width=row.width,
        unit=row.unit or "",
        description=row.description,
        builtin=row.is_builtin,
        writable=not row.is_builtin or source == "given",
        elements=declared.element_names if declared else (),
    )


def _own(connection: Connection, name: str) -> DescriptorRecord:
    """A user's descriptor, locked against loads and other changes."""
    sounds.lock_name(connection, "descriptor names")
    record = named(read_descriptors(connection), name)
    if record.builtin:
        raise ForbiddenError(
            f"'{record.name}' is built in, so it cannot be changed or deleted.",
            received=name,
            fix="Define a descriptor of your own under another name.",
        )
    descriptors.lock_descriptor(connection, record.id, shared=False)
    descriptors.require_own_descriptor(connection, record.id)
    return record


def _free_name(connection: Connection, given: str) -> str:
    name = given.strip().lower()
    if not _NAME.fullmatch(name):
        raise InvalidInputError(
            f"'{given}' cannot name a descriptor.",
            received=given,
            fix="Use up to 63 of a-z, 0-9 and _, and begin with a letter.",
        )
    if name in read_descriptors(connection):
        raise ConflictError(f"There is already a descriptor named '{name}'.", received=given)
    if name in RESERVED_NAMES or name in CURVES:
        raise InvalidInputError(
            f"The name '{name}' is reserved.", received=given, fix=f"Try 'my_{name}'."
        )
    return name


def _rename_curves(
    context: Context, connection: Connection, old: DescriptorRecord, name: str
) -> list[str]:
    """A feature file holds a curve under its name. Gives the hashes of the former files."""
    files = descriptors.curve_files(connection, old.id)
    for file in files:
        curves = load_curves(context.blobs.local_path(file.content_hash))
        renamed = replace(curves, values={name: curves.values[old.name]}, versions={name: 1})
        blob = store_curves(context, connection, renamed)
        descriptors.replace_content(connection, file.id, blob.hash, blob.size)
    return [file.content_hash for file in files]
