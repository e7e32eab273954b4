"""Reading and deleting stored syntheses."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Row

from caterpillar.errors import ConflictError
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.store import jobs, syntheses


def summarise(synthesis: Row[Any]) -> dict[str, Any]:
    return {**synthesis._asdict(), **(synthesis.outcome or {})}


def get_report(context: Context, synthesis_id: int) -> dict[str, Any]:
    with context.engine.connect() as connection:
        synthesis = syntheses.get_synthesis(connection, synthesis_id)
        units = syntheses.chosen_units(connection, synthesis_id)
    return {**summarise(synthesis), "units": [unit.report for unit in units]}


def list_syntheses(
    context: Context,
    target_id: int | None,
    parent_id: int | None,
    is_free: bool | None,
    after_id: int,
    count: int,
) -> list[Row[Any]]:
    with context.engine.connect() as connection:
        return syntheses.list_syntheses(connection, target_id, parent_id, is_free, after_id, count)


def delete_synthesis(context: Context, synthesis_id: int) -> None:
    with context.engine.begin() as connection:
        synthesis = syntheses.get_synthesis(connection, synthesis_id)
        if synthesis.job_id is not None:
            with suppress(ConflictError):
                jobs.cancel_job(connection, synthesis.job_id)
        hashes = syntheses.delete_synthesis(connection, synthesis_id)
    release_blobs(context, hashes)


def rendered_wav(context: Context, synthesis_id: int) -> Path:
    with context.engine.connect() as connection:
        synthesis = syntheses.get_synthesis(connection, synthesis_id)
    if synthesis.audio_hash is None:
        raise ConflictError(
            f"Synthesis {synthesis_id} has no audio: its status is {synthesis.status}.",
            fix=f"See /v1/jobs/{synthesis.job_id}.",
        )
    return context.blobs.local_path(synthesis.audio_hash)
