"""Rows of syntheses and of their chosen units."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store.access import owned_sql

_DESCRIBED = """
    SELECT synthesis.*, job.error,
           CASE WHEN audio_hash IS NOT NULL THEN 'succeeded' ELSE coalesce(job.status, 'failed') END
               AS status
    FROM synthesis LEFT JOIN job ON job.id = job_id
"""


def insert_synthesis(
    connection: Connection,
    target_id: int | None,
    preset: str,
    recipe: Mapping[str, Any],
    parent_id: int | None,
) -> int:
    query = text(
        "INSERT INTO synthesis (target_id, is_free, preset, recipe, parent_id)"
        " VALUES (:target, :target IS NULL, :preset, :recipe, :parent) RETURNING id"
    )
    values = {"target": target_id, "preset": preset, "recipe": json.dumps(recipe)}
    return int(connection.scalar(query, {**values, "parent": parent_id}))


def attach_job(connection: Connection, synthesis_id: int, job_id: int) -> None:
    query = text("UPDATE synthesis SET job_id = :job WHERE id = :id")
    connection.execute(query, {"id": synthesis_id, "job": job_id})


def finish_synthesis(
    connection: Connection,
    synthesis_id: int,
    audio_hash: str,
    outcome: Mapping[str, Any],
    units: Sequence[tuple[str, Mapping[str, Any]]],
) -> None:
    """`units` are the content hash and the report of each. The first result to arrive stays."""
    is_first = connection.execute(
        text(
            "UPDATE synthesis SET audio_hash = :hash, outcome = :outcome"
            " WHERE id = :id AND audio_hash IS NULL"
        ),
        {"id": synthesis_id, "hash": audio_hash, "outcome": json.dumps(outcome)},
    ).rowcount
    if is_first:
        connection.execute(
            text("""
                INSERT INTO synthesis_unit
                    (synthesis_id, number, unit_id, content_hash, report, is_borrowed)
                SELECT :id, number - 1,
                       (SELECT id FROM unit
                        WHERE id = (item -> 1 ->> 'unit')::bigint FOR KEY SHARE),
                       item ->> 0, item -> 1, NOT EXISTS (
                           SELECT FROM base_file
                           WHERE content_hash = item ->> 0 AND owner_id = (SELECT acting_account())
                       )
                FROM jsonb_array_elements(:units) WITH ORDINALITY chosen (item, number)
            """),
            {"id": synthesis_id, "units": json.dumps(units)},
        )


def get_synthesis(connection: Connection, synthesis_id: int, *, keep: bool = False) -> Row[Any]:
    """`keep` holds off its deletion until the transaction ends."""
    lock = "FOR KEY SHARE OF synthesis" if keep else ""
    is_own = owned_sql(connection, "synthesis")
    query = text(f"{_DESCRIBED} WHERE synthesis.id = :id AND {is_own} {lock}")
    row = connection.execute(query, {"id": synthesis_id}).first()
    if row is None:
        raise NotFoundError(f"There is no synthesis {synthesis_id}.", received=synthesis_id)
    return row


def list_syntheses(
    connection: Connection,
    target_id: int | None,
    parent_id: int | None,
    is_free: bool | None,
    after_id: int,
    count: int,
) -> list[Row[Any]]:
    query = text(f"""
        {_DESCRIBED} WHERE synthesis.id > :after AND (:target IS NULL OR target_id = :target)
                       AND (:parent IS NULL OR parent_id = :parent)
                       AND (:free IS NULL OR is_free = :free)
                       AND {owned_sql(connection, "synthesis")}
        ORDER BY synthesis.id LIMIT :count
    """)
    values = {"target": target_id, "parent": parent_id, "free": is_free}
    return list(connection.execute(query, {**values, "after": after_id, "count": count}))


def delete_synthesis(connection: Connection, synthesis_id: int) -> list[str]:
    """Its revisions pass to its parent. Gives the hashes of the blobs that it referred to."""
    values = {"id": synthesis_id}
    audio, parent_id = connection.execute(
        text("SELECT audio_hash, parent_id FROM synthesis WHERE id = :id FOR UPDATE"), values
    ).first() or (None, None)
    sources = text("SELECT DISTINCT content_hash FROM synthesis_unit WHERE synthesis_id = :id")
    hashes = [*connection.scalars(sources, values), *filter(None, [audio])]
    connection.execute(
        text("""
            UPDATE synthesis SET parent_id = :parent WHERE parent_id = :id;
            DELETE FROM synthesis WHERE id = :id
        """),
        {**values, "parent": parent_id},
    )
    return hashes


def withdrawn_sounds(connection: Connection, synthesis_id: int) -> list[str]:
    """The names of its sounds that were others', and that the viewer no longer sees."""
    query = text("""
        SELECT name FROM (
            SELECT DISTINCT report ->> 'sound' AS name, content_hash FROM synthesis_unit
            WHERE synthesis_id = :id AND is_borrowed AND NOT sees_all()
        ) used WHERE NOT EXISTS (SELECT FROM sound_file WHERE content_hash = used.content_hash)
        ORDER BY 1
    """)
    return list(connection.scalars(query, {"id": synthesis_id}))


def chosen_units(connection: Connection, synthesis_id: int) -> list[Row[Any]]:
    query = text("SELECT * FROM synthesis_unit WHERE synthesis_id = :id ORDER BY number")
    return list(connection.execute(query, {"id": synthesis_id}))
