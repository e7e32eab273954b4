"""Takes in the values and curves that users and scores gave a sound."""

from collections.abc import Sequence

from sqlalchemy import Connection

from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.formats.bundles.documents import GivenRow, SoundDescription, damaged
from caterpillar.selection.features import KnownDescriptor
from caterpillar.store import given_values, runs
from caterpillar.store.blobs import Blob
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.given_values import Given


def receive_values(
    connection: Connection,
    catalogue: Catalogue,
    sound_id: int,
    description: SoundDescription,
    unit_ids: Sequence[int],
    new_runs: Sequence[int | None],
) -> list[int]:
    """`new_runs` has None for each segmentation that was there before. Gives the runs it makes."""
    made: list[int] = []
    for item in description.values:
        descriptor = _writable(catalogue, item.descriptor, is_curve=False)
        given = [_given(row, descriptor, unit_ids) for row in item.rows]
        if item.segmentation is None:
            run_id: int | None = given_values.insert_import_run(connection, sound_id, descriptor)
            made += filter(None, [run_id])
        else:
            run_id = new_runs[item.segmentation]
        if run_id is not None:
            symbols = given_values.symbol_numbers(connection, descriptor, given)
            given_values.record_values(connection, run_id, descriptor, given, symbols)
    duration = description.audio.sample_count / description.audio.sample_rate
    for name, part in description.own_curves.items():
        descriptor = _writable(catalogue, name, is_curve=True)
        file_id = runs.insert_feature_file(connection, name, Blob(part.hash, part.size), duration)
        given_values.forget_characteristics(connection, sound_id, descriptor.id)
        made.append(given_values.insert_import_run(connection, sound_id, descriptor, file_id))
    given_values.inherit_values(connection, sound_id)
    return made


def _writable(catalogue: Catalogue, name: str, *, is_curve: bool) -> KnownDescriptor:
    descriptor, declared = catalogue.descriptors.get(name), DESCRIPTORS.get(name)
    if (
        not descriptor
        or descriptor.is_dynamic != is_curve
        or (declared and declared.source != "given")
    ):
        raise damaged(f"it gives values to '{name}', which takes none of that kind here")
    return descriptor


def _given(row: GivenRow, descriptor: KnownDescriptor, unit_ids: Sequence[int]) -> Given:
    if descriptor.datatype in ("symbol", "text"):
        fits = isinstance(row.value, str)
    elif descriptor.width > 1:
        fits = isinstance(row.value, list) and len(row.value) == descriptor.width
    else:
        fits = isinstance(row.value, float)
    if not fits and row.value is not None:
        raise damaged(f"a value does not fit the descriptor '{descriptor.name}'")
    return Given(row.value, None if row.unit is None else unit_ids[row.unit], row.start, row.end)
