"""Rows of sounds."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.audio.decode import AudioInfo
from caterpillar.errors import NotFoundError
from caterpillar.store.blobs import Blob

_DESCRIBED = """
    SELECT sound.*, job.id AS job_id, CASE WHEN NOT cut.is_done THEN job.error END AS error,
           CASE WHEN cut.is_done THEN 'ready'
                WHEN job.status IN ('queued', 'running') THEN 'analysing'
                ELSE 'failed' END AS status,
           coalesce(member.corpora, '{}') AS corpora,
           coalesce(member.categories, '{}') AS categories
    FROM sound_file sound
    LEFT JOIN LATERAL (
        SELECT * FROM job WHERE base_file_id = sound.id ORDER BY id DESC LIMIT 1
    ) job ON true
    CROSS JOIN LATERAL (
        SELECT EXISTS (SELECT FROM analysis_run WHERE base_file_id = sound.id) AND (
            job.status = 'succeeded' OR job.id IS NULL
            OR EXISTS (SELECT FROM unit WHERE base_file_id = sound.id AND type <> 'representant')
        ) AS is_done
    ) cut
    CROSS JOIN LATERAL (
        SELECT array_agg(DISTINCT class.name) FILTER (WHERE class.kind = 'corpus') AS corpora,
               array_agg(DISTINCT class.name) FILTER (WHERE class.kind = 'category') AS categories
        FROM unit JOIN is_in ON is_in.unit_id = unit.id
        JOIN descriptor class ON class.id = is_in.descriptor_id
        WHERE unit.base_file_id = sound.id AND unit.type = 'representant'
    ) member
"""


def lock_name(connection: Connection, name: str) -> None:
    """Wait for, and hold until the transaction ends, the lock of this name."""
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtextextended(:n, 0))"), {"n": name})


def find_or_insert_sound(connection: Connection, blob: Blob, name: str, corpus_id: int) -> int:
    """The sound with these bytes and this name.

    A file that is added alone, or with a folder further up, has a name that is a tail of its
    other one. Within one corpus, that is the same sound.
    """
    lock_name(connection, f"sound {blob.hash}")
    values = {"hash": blob.hash, "size": blob.size, "name": name, "corpus": corpus_id}
    found = connection.scalar(
        text("""
            SELECT id FROM sound_file sound
            WHERE content_hash = :hash AND (name = :name OR (
                (right(name, length(:name) + 1) = '/' || :name
                 OR right(:name, length(name) + 1) = '/' || name)
                AND EXISTS (
                    SELECT FROM unit JOIN is_in ON is_in.unit_id = unit.id
                    WHERE base_file_id = sound.id AND type = 'representant'
                      AND descriptor_id = :corpus
                )
            ))
            ORDER BY name <> :name, id LIMIT 1
        """),
        values,
    )
    insert = text(
        "INSERT INTO base_file (kind, name, content_hash, size)"
        " VALUES ('sound', :name, :hash, :size) RETURNING id"
    )
    return int(found or connection.scalar(insert, values))


def get_sound(connection: Connection, sound_id: int) -> Row[Any]:
    row = connection.execute(text(f"{_DESCRIBED} WHERE sound.id = :id"), {"id": sound_id}).first()
    if row is None:
        raise NotFoundError(f"There is no sound {sound_id}.", received=sound_id)
    return row


def get_file(connection: Connection, file_id: int, *, lock: bool = False) -> Row[Any]:
    """A sound's or a target's row. `lock` keeps others from changing its units meanwhile."""
    query = f"SELECT * FROM base_file WHERE id = :id {'FOR NO KEY UPDATE' if lock else ''}"
    row = connection.execute(text(query), {"id": file_id}).first()
    if row is None:
        raise NotFoundError(f"File {file_id} has been deleted.", received=file_id)
    return row


def get_files(connection: Connection, file_ids: Sequence[int]) -> dict[int, Row[Any]]:
    query = text("SELECT * FROM base_file WHERE id = ANY (:ids)")
    return {row.id: row for row in connection.execute(query, {"ids": list(file_ids)})}


def describe_audio(
    connection: Connection, file_id: int, info: AudioInfo, sample_count: int
) -> None:
    connection.execute(
        text("""
            UPDATE base_file
            SET format = :format, sample_rate = :sample_rate, channels = :channels, bits = :bits,
                sample_type = :sample_type, sample_count = :sample_count, duration = :duration
            WHERE id = :id
        """),
        {
            "id": file_id,
            "format": info.format,
            "sample_rate": info.sample_rate,
            "channels": info.channels,
            "bits": info.bits,
            "sample_type": info.sample_type,
            "sample_count": sample_count,
            "duration": sample_count / info.sample_rate,
        },
    )


def lock_file(connection: Connection, file_id: int) -> bool:
    """Keep others from changing a file's units until the transaction ends. False if it is gone."""
    query = text("SELECT id FROM base_file WHERE id = :id FOR NO KEY UPDATE")
    return connection.scalar(query, {"id": file_id}) is not None
