"""Characteristic values that are computed from the curves when they are first asked for."""

from collections.abc import Iterable
from functools import lru_cache
from time import time

from caterpillar.analysis.characteristics import characterise
from caterpillar.selection.features import Feature, KnownDescriptor
from caterpillar.services.context import Context
from caterpillar.services.curves import read_curve
from caterpillar.store import changes, loading, runs, sounds, units
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.scope import Scope

_UNITS_AT_ONCE = 5_000
# Well within the day for which the log of changes is kept.
_KEPT_SECONDS = 3600


def ensure_details(
    context: Context, catalogue: Catalogue, scope: Scope, features: Iterable[Feature]
) -> None:
    """Afterwards every unit in `scope`, whatever its filters say, has these features stored."""
    for descriptor in {item.descriptor for item in features if catalogue.needs_details(item)}:
        lacking = units.lacking_details(scope, descriptor.id)
        key = (
            context.conninfo,
            context.viewer.id,
            lacking.conditions,
            int(time() // _KEPT_SECONDS),
        )
        complete = _snapshots_when_complete(hash(key))
        with context.engine.connect() as connection:
            snapshot = changes.current_snapshot(connection)
            changed = changes.changed_since(connection, complete[0]) if complete else None
            unsure = lacking if changed is None else lacking.of_files(sorted(changed))
            file_ids = units.read_file_ids(connection, catalogue, unsure)
        for file_id in file_ids:
            _compute(context, catalogue, lacking, file_id, descriptor)
        complete[:] = [snapshot]


@lru_cache(maxsize=256)
def _snapshots_when_complete(key: int) -> list[str]:
    """The last one, if any. Only sounds that changed since need a look, so paging stays quick."""
    return []


def _compute(
    context: Context, catalogue: Catalogue, scope: Scope, file_id: int, descriptor: KnownDescriptor
) -> None:
    with context.engine.begin() as connection:
        if not sounds.lock_file(connection, file_id):
            return
        run = runs.run_with_curve(connection, file_id, descriptor.id)
        if run is None:
            return
        curve = read_curve(context, sounds.get_file(connection, file_id), run, descriptor.name)
        loading.prepare_for_loading(connection)
        lacking = units.read_spans(connection, catalogue, scope.of_files([file_id]))
        for spans in lacking.batches(_UNITS_AT_ONCE):
            table = characterise(curve, spans.starts, spans.ends)
            loading.insert_characteristics(connection, spans.ids, run.id, descriptor.id, table)
