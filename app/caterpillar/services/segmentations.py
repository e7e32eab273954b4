"""Stores one way of cutting a sound, with the values of its units."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row

from caterpillar.analysis.characteristics import CHARACTERISTICS, characterise
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.analysis.segmentation import Cuts
from caterpillar.analysis.values import unit_values
from caterpillar.services.curves import AnalysedFile
from caterpillar.store import loading, runs, sounds, units
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.classes import lock_hierarchy
from caterpillar.store.given_values import inherit_values
from caterpillar.store.scope import Scope
from caterpillar.store.units import Spans

COMPONENT = "segmentation"
# In place of a mode, for a segmentation that began with a unit added by hand.
MANUAL = "manual"
# Units are described this many at a time, which bounds the memory that a long file takes.
_UNITS_AT_ONCE = 20_000
# Curves are quicker to describe together, as long as they and their results stay this small.
_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class StoredCuts:
    run_id: int
    unit_ids: loading.Ids


def lock_sound(connection: Connection, sound_id: int) -> Row[Any]:
    """Keep others from changing its units or their classes until the transaction ends."""
    lock_hierarchy(connection, shared=True)
    return sounds.get_file(connection, sound_id, lock=True)


def store_cuts(
    connection: Connection,
    file: AnalysedFile,
    cuts: Cuts,
    arguments: str,
    version: int,
    *,
    is_on_demand: bool = False,
) -> StoredCuts:
    """The caller holds the file's lock."""
    loading.prepare_for_loading(connection)
    program_id = runs.find_or_insert_program(connection, COMPONENT, str(version), arguments)
    run_id = runs.insert_run(connection, file.id, program_id, is_on_demand=is_on_demand)
    unit_ids = loading.insert_units(connection, file.id, run_id, cuts)
    describe_new_units(connection, file)
    return StoredCuts(run_id, unit_ids)


def describe_new_units(connection: Connection, file: AnalysedFile) -> None:
    """Store the values of those units of the file that have none."""
    inherit_values(connection, file.id)
    catalogue = load_catalogue(connection)
    scope = units.lacking_summary(Scope(()).of_files([file.id]))
    detailed = units.read_spans(connection, catalogue, scope.narrowed(units.ALWAYS_DETAILED))
    for spans in units.read_spans(connection, catalogue, scope).batches(_UNITS_AT_ONCE):
        values = unit_values(file.curves, spans.starts, spans.ends, catalogue.slots)
        loading.insert_summaries(connection, catalogue, spans.ids, file.run_id, values)
    for spans in detailed.batches(_UNITS_AT_ONCE):
        _store_scalar_details(connection, catalogue, file, spans)


def _store_scalar_details(
    connection: Connection, catalogue: Catalogue, file: AnalysedFile, spans: Spans
) -> None:
    scalars = [
        descriptor
        for descriptor in catalogue.descriptors.values()
        if descriptor.is_dynamic and descriptor.width == 1 and descriptor.name in file.curves.values
    ]
    frames = math.ceil(file.curves.duration * FRAME_RATE)
    together = max(_VALUES_AT_ONCE // (frames + len(spans.ids) * len(CHARACTERISTICS)), 1)
    for first in range(0, len(scalars), together):
        group = scalars[first : first + together]
        curves = np.column_stack([file.curves.values[descriptor.name] for descriptor in group])
        table = characterise(curves, spans.starts, spans.ends)
        for index, descriptor in enumerate(group):
            loading.insert_characteristics(
                connection, spans.ids, file.run_id, descriptor.id, table[:, :, index]
            )
