"""Stores entries in one transaction, as a run for each sound and descriptor."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import IO, Any

from sqlalchemy import Connection

from caterpillar.analysis.curves import Curves
from caterpillar.errors import CaterpillarError, ConflictError, InvalidInputError, NotFoundError
from caterpillar.selection.features import KnownDescriptor
from caterpillar.services.context import Context
from caterpillar.services.curves import store_curves
from caterpillar.services.descriptors import DescriptorRecord, named, read_descriptors
from caterpillar.services.own_values import timing
from caterpillar.services.own_values.entries import Entry, checked_value, refuse_contradictions
from caterpillar.services.own_values.files import Reading, read_entries
from caterpillar.store import descriptors, given_values, runs, sounds
from caterpillar.store.given_values import Given
from caterpillar.store.scope import find_sound

LARGEST_FILE_BYTES = 64 << 20


@dataclass(frozen=True)
class Loaded:
    descriptors: list[str]
    value_count: int
    sound_count: int
    run_ids: list[int]


def load_file(
    context: Context,
    file: IO[bytes],
    descriptor: str | None = None,
    sound: str | None = None,
    column: str | None = None,
    selection: str | None = None,
) -> Loaded:
    data = file.read(LARGEST_FILE_BYTES + 1)
    if len(data) > LARGEST_FILE_BYTES:
        raise InvalidInputError(
            f"The file is larger than {LARGEST_FILE_BYTES >> 20} MB.", fix="Load it in parts."
        )
    with context.engine.connect() as connection:
        known = read_descriptors(connection)
    only = None if descriptor is None else _writable(named(known, descriptor))
    entries = read_entries(data, Reading(known, only, sound, column, selection))
    if not entries:
        raise InvalidInputError("The file holds no values.")
    return _store(context, known, entries)


def set_unit_value(context: Context, descriptor: str, unit_id: int, value: Any) -> None:
    """None clears it, also against an older value for the unit's sound."""
    with context.engine.connect() as connection:
        known = read_descriptors(connection)
    name = _writable(named(known, descriptor)).name
    _store(context, known, [Entry("The request", name, value, unit_id)])


def _writable(descriptor: DescriptorRecord) -> DescriptorRecord:
    if not descriptor.writable:
        raise InvalidInputError(
            f"'{descriptor.name}' comes from the analysis, so it takes no values.",
            received=descriptor.name,
            fix="Define a descriptor of your own: caterpillar descriptor add NAME.",
        )
    return descriptor


def _store(context: Context, known: dict[str, DescriptorRecord], entries: list[Entry]) -> Loaded:
    entries = [
        replace(e, value=checked_value(e.value, known[e.descriptor], e.place)) for e in entries
    ]
    names = sorted({entry.descriptor for entry in entries})
    with context.engine.begin() as connection:
        for name in names:
            if descriptors.lock_descriptor(connection, known[name].id, shared=True) != name:
                raise ConflictError(f"'{name}' has just been renamed or deleted.")
        groups = _by_file_and_descriptor(connection, entries)
        # All files first and in one order, so that two loads cannot wait for each other.
        file_ids = sorted({file_id for file_id, _ in groups})
        files = {id_: sounds.get_file(connection, id_, lock=True) for id_ in file_ids}
        run_ids = [
            _store_run(context, connection, files[file_id], known[name], groups[file_id, name])
            for name, file_id in sorted((name, file_id) for file_id, name in groups)
        ]
    return Loaded(names, len(entries), len(files), run_ids)


def _by_file_and_descriptor(
    connection: Connection, entries: Sequence[Entry]
) -> dict[tuple[int, str], list[Entry]]:
    unit_ids = [entry.unit_id for entry in entries if entry.unit_id is not None]
    units = given_values.find_units(connection, unit_ids)
    sound_ids: dict[str, int] = {}
    groups = defaultdict(list)
    for entry in entries:
        if entry.unit_id is not None:
            if (unit := units.get(entry.unit_id)) is None:
                raise NotFoundError(f"{entry.place}: there is no unit {entry.unit_id}.")
            # Ids from another server, or row numbers, would otherwise hit strangers.
            if entry.sound not in (None, unit.file, str(unit.base_file_id)):
                raise InvalidInputError(
                    f"{entry.place}: unit {unit.id} is part of '{unit.file}', not '{entry.sound}'.",
                    fix="Leave out the ids, so that sounds and times count.",
                )
            groups[unit.base_file_id, entry.descriptor].append(entry)
        elif entry.sound is None:
            raise InvalidInputError(
                f"{entry.place} names neither a unit nor a sound.",
                fix="Name the sound, or give the file a column 'sound' or 'id'.",
            )
        else:
            if entry.sound not in sound_ids:
                sound_ids[entry.sound] = _find_sound(connection, entry.sound, entry.place)
            groups[sound_ids[entry.sound], entry.descriptor].append(entry)
    return groups


def _find_sound(connection: Connection, name: str, place: str) -> int:
    try:
        return find_sound(connection, unicodedata.normalize("NFC", name))
    except CaterpillarError as error:
        raise type(error)(
            f"{place}: {error.detail}",
            received=name,
            allowed=error.allowed,
            fix="Give the sound's name as lists of units show it, or its id.",
        ) from None


def _store_run(
    context: Context,
    connection: Connection,
    file: Any,
    descriptor: DescriptorRecord,
    entries: list[Entry],
) -> int:
    name = descriptor.name
    known = KnownDescriptor(descriptor.id, name, descriptor.datatype, width=descriptor.width)
    of_units = [entry for entry in entries if entry.unit_id is not None]
    of_sound = [entry for entry in entries if entry.unit_id is None]
    if file.duration is None and (descriptor.curve or any(e.start is not None for e in of_sound)):
        raise ConflictError(f"'{file.name}' has not been analysed yet.", fix="Wait for its job.")
    duration = file.duration or 0.0
    refuse_contradictions(entries)
    timing.check_times(of_sound, file.name, duration)
    if not descriptor.curve:
        given = [Given(entry.value, entry.unit_id) for entry in of_units]
        given += timing.as_spans(of_sound, duration)
        return given_values.give_values(connection, file.id, known, given)
    if of_units:
        raise InvalidInputError(
            f"{of_units[0].place} names a unit, but '{name}' is a curve.",
            fix="Give a sound and times instead of ids.",
        )
    curve = timing.as_curve(of_sound, descriptor, duration)
    curves = Curves(duration, file.sample_count or 0, {name: curve}, {name: 1})
    blob = store_curves(context, connection, curves)
    feature_file_id = runs.insert_feature_file(connection, file.name, blob, duration)
    given_values.forget_characteristics(connection, file.id, descriptor.id)
    return given_values.insert_import_run(connection, file.id, known, feature_file_id)
