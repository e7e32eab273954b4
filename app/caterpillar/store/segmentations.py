"""The analysis runs that cut a sound, and the corpora that use each."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store.access import visible_run_sql

_RUNS = """
    SELECT run.id, base_file_id AS sound_id, arguments AS segment, is_edited, sidecar_hash,
           run.created_at,
           ARRAY(
               SELECT name FROM is_in JOIN corpus_only ON corpus_only.id = descriptor_id
               WHERE analysis_run_id = run.id ORDER BY name
           ) AS corpora
    FROM analysis_run_view run JOIN sound_file sound ON sound.id = base_file_id
    WHERE component = 'segmentation' AND NOT is_on_demand
"""
_COUNTED = """
    SELECT run.*, (
        SELECT coalesce(jsonb_object_agg(type, count), '{{}}')
        FROM (SELECT type, count(*) FROM unit WHERE analysis_run_id = run.id GROUP BY type) per_type
    ) AS unit_counts
    FROM ({runs}) run
"""


def _visible(connection: Connection) -> str:
    return f"{_RUNS} AND {visible_run_sql(connection, 'run')}"


def _counted(connection: Connection) -> str:
    return _COUNTED.format(runs=_visible(connection))


def of_sound(connection: Connection, sound_id: int) -> Sequence[Row[Any]]:
    """Oldest first."""
    query = text(f"{_visible(connection)} AND base_file_id = :sound ORDER BY run.id")
    return connection.execute(query, {"sound": sound_id}).all()


def page_of_sound(
    connection: Connection, sound_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    """As `of_sound`, with `unit_counts`."""
    query = text(
        f"{_counted(connection)} WHERE sound_id = :sound AND id > :after ORDER BY id LIMIT :count"
    )
    return connection.execute(query, {"sound": sound_id, "after": after_id, "count": count}).all()


def get_segmentation(connection: Connection, run_id: int) -> Row[Any]:
    row = connection.execute(text(f"{_counted(connection)} WHERE id = :id"), {"id": run_id}).first()
    if row is None:
        raise NotFoundError(f"There is no segmentation {run_id}.", received=run_id)
    return row


def record_sidecar(connection: Connection, run_id: int, content_hash: str) -> None:
    query = text("UPDATE analysis_run SET sidecar_hash = :hash WHERE id = :id")
    connection.execute(query, {"id": run_id, "hash": content_hash})


def mark_edited(connection: Connection, run_id: int) -> None:
    query = text("UPDATE analysis_run SET is_edited = true WHERE id = :id")
    connection.execute(query, {"id": run_id})


def hand_over(connection: Connection, old_id: int, new_id: int) -> None:
    """The corpora that used one segmentation use the other instead."""
    values = {"old": old_id, "new": new_id}
    connection.execute(
        text("""
            INSERT INTO is_in (unit_id, descriptor_id, analysis_run_id)
            SELECT unit_id, descriptor_id, :new FROM is_in WHERE analysis_run_id = :old
            ON CONFLICT DO NOTHING
        """),
        values,
    )
    connection.execute(text("DELETE FROM is_in WHERE analysis_run_id = :old"), values)


def leave_only(connection: Connection, sound_id: int, corpus_id: int, run_id: int) -> None:
    """Take the sound's other segmentations out of the corpus."""
    connection.execute(
        text("""
            DELETE FROM is_in USING unit
            WHERE unit.id = unit_id AND base_file_id = :sound AND type = 'representant'
              AND descriptor_id = :corpus AND is_in.analysis_run_id IS DISTINCT FROM :run
        """),
        {"sound": sound_id, "corpus": corpus_id, "run": run_id},
    )


def delete_segmentation(connection: Connection, run_id: int) -> None:
    connection.execute(text("DELETE FROM analysis_run WHERE id = :id"), {"id": run_id})


def credit_sound(
    connection: Connection,
    sound_id: int,
    author: str | None,
    licence: str | None,
    origin: str | None,
) -> None:
    """What has been filled in already stays."""
    connection.execute(
        text(
            "UPDATE base_file SET author = coalesce(author, :author),"
            " licence = coalesce(licence, :licence),"
            " origin = coalesce(origin, :origin) WHERE id = :id"
        ),
        {"id": sound_id, "author": author, "licence": licence, "origin": origin},
    )
