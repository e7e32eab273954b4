"""Brings stored values up to date with this version's descriptors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row

from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.services.curves import VERSION, ensure_curves
from caterpillar.services.jobs import Progress
from caterpillar.services.segmentations import describe_new_units
from caterpillar.store import jobs, loading, run_history, sounds
from caterpillar.store.access import owned_sql
from caterpillar.store.scope import corpus_scope, visible_scope

JOB_KIND = "reanalyse_sound"


@dataclass(frozen=True)
class Reanalysis:
    up_to_date: int
    jobs: list[Row[Any]]


def request_reanalysis(context: Context, corpus: str | None) -> Reanalysis:
    """Queue a job for each of the viewer's sounds that is behind."""
    with context.engine.begin() as connection:
        scope = visible_scope(connection) if corpus is None else corpus_scope(connection, corpus)
        scope = scope.narrowed(owned_sql(connection, "sound"))
        is_behind = run_history.analysed_sounds(connection, scope, VERSION)
        queued = [
            jobs.find_active(connection, JOB_KIND, {"sound_id": sound_id})
            or jobs.enqueue(connection, JOB_KIND, {"sound_id": sound_id}, base_file_id=sound_id)
            for sound_id in filter(is_behind.get, is_behind)
        ]
    return Reanalysis(len(is_behind) - len(queued), queued)


def reanalyse_sound(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """Units keep their ids, boundaries, classes and users' values."""
    file = ensure_curves(context, arguments["sound_id"], lambda done: progress(done, "Analysing"))
    with context.engine.begin() as connection:
        sounds.get_file(connection, file.id, lock=True)
        loading.prepare_for_loading(connection)
        unused = run_history.retire_curves(connection, file.id, file.run_id)
        describe_new_units(connection, file)
    release_blobs(context, unused)
    return {"sound_id": file.id, "warnings": []}


def list_programs(context: Context, after_id: int, count: int) -> list[Row[Any]]:
    with context.engine.connect() as connection:
        return run_history.list_programs(connection, after_id, count)


def list_runs(context: Context, sound_id: int, after_id: int, count: int) -> list[Row[Any]]:
    with context.engine.connect() as connection:
        sounds.get_sound(connection, sound_id)
        return run_history.list_runs(connection, sound_id, after_id, count)
