"""Rows of sounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, text, update

from caterpillar.audio.decode import AudioInfo
from caterpillar.errors import NotFoundError
from caterpillar.store.access import owned_sql, require_own, visible_unit_sql
from caterpillar.store.blobs import Blob
from caterpillar.store.literals import text_sql
from caterpillar.store.models import BaseFile
from caterpillar.store.scope import NOT_ON_DEMAND, holds_any_sql
from caterpillar.store.text_search import contains_sql


def _described(connection: Connection) -> str:
    return f"""
        SELECT sound.*, (SELECT name FROM account WHERE id = sound.owner_id) AS owner,
               CASE WHEN {owned_sql(connection, "job")} THEN job.id END AS job_id,
               CASE WHEN NOT cut.is_done THEN job.error END AS error,
               CASE WHEN cut.is_done THEN 'ready'
                    WHEN job.status IN ('queued', 'running') THEN 'analysing'
                    ELSE 'failed' END AS status,
               coalesce(member.corpora, '{{}}') AS corpora,
               coalesce(member.categories, '{{}}') AS categories,
               (SELECT id FROM unit WHERE base_file_id = sound.id AND type = 'representant')
                   AS representant_id,
               (SELECT coalesce(jsonb_object_agg(type, count), '{{}}') FROM (
                   SELECT type, count(*) FROM unit
                   WHERE base_file_id = sound.id AND type <> 'representant' AND {NOT_ON_DEMAND}
                     AND ({owned_sql(connection, "sound")}
                          OR {visible_unit_sql(connection, "unit.id")})
                   GROUP BY type
               ) per_type) AS unit_counts
        FROM sound_file sound
        LEFT JOIN LATERAL (
            SELECT * FROM job WHERE base_file_id = sound.id ORDER BY id DESC LIMIT 1
        ) job ON true
        CROSS JOIN LATERAL (
            SELECT EXISTS (SELECT FROM analysis_run WHERE base_file_id = sound.id) AND (
                job.status = 'succeeded' OR job.id IS NULL
                OR EXISTS (SELECT FROM unit
                           WHERE base_file_id = sound.id AND type <> 'representant')
            ) AS is_done
        ) cut
        CROSS JOIN LATERAL (
            SELECT array_agg(DISTINCT class.name) FILTER (WHERE class.kind = 'corpus') AS corpora,
                   array_agg(DISTINCT class.name) FILTER (WHERE class.kind = 'category')
                       AS categories
            FROM unit JOIN is_in ON is_in.unit_id = unit.id
            JOIN corpus class ON class.id = is_in.descriptor_id
            WHERE unit.base_file_id = sound.id AND unit.type = 'representant'
        ) member
    """


@dataclass(frozen=True)
class SoundSearch:
    """What is None lets all through."""

    corpus: str | None = None
    status: str | None = None
    name: str | None = None
    name_contains: str | None = None
    content_hash: str | None = None


def lock_name(connection: Connection, name: str) -> None:
    """Wait for, and hold until the transaction ends, the lock of this name."""
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtextextended(:n, 0))"), {"n": name})


def find_or_insert_sound(
    connection: Connection, blob: Blob, name: str, corpus_id: int, cleaning: str | None = None
) -> int:
    """The sound with these bytes and this name, of the account that owns the corpus.

    A file that is added alone, or with a folder further up, has a name that is a tail of its
    other one. Within one corpus, that is the same sound. For another corpus it must also have
    the same `cleaning`, so that a raw and a cleaned corpus can stand side by side.
    """
    lock_name(connection, f"sound {blob.hash}")
    values = {"hash": blob.hash, "size": blob.size, "name": name, "corpus": corpus_id}
    values["cleaning"] = cleaning
    values["owner"] = connection.scalar(
        text("SELECT owner_id FROM corpus WHERE id = :corpus"), values
    )
    found = connection.scalar(
        text("""
            SELECT id FROM sound_file sound, LATERAL (SELECT EXISTS (
                SELECT FROM unit JOIN is_in ON is_in.unit_id = unit.id
                WHERE base_file_id = sound.id AND type = 'representant' AND descriptor_id = :corpus
            ) AS is_member) corpus
            WHERE (original_hash = :hash OR content_hash = :hash AND original_hash IS NULL)
              AND owner_id = :owner AND (
                name = :name AND (is_member OR cleaning IS NOT DISTINCT FROM :cleaning)
                OR is_member AND (right(name, length(:name) + 1) = '/' || :name
                                  OR right(:name, length(name) + 1) = '/' || name)
            )
            ORDER BY name <> :name, NOT is_member, id LIMIT 1
        """),
        values,
    )
    insert = text(
        "INSERT INTO base_file (kind, name, content_hash, size, owner_id, cleaning)"
        " VALUES ('sound', :name, :hash, :size, :owner, :cleaning) RETURNING id"
    )
    return int(found or connection.scalar(insert, values))


def get_sound(connection: Connection, sound_id: int, *, to_change: bool = False) -> Row[Any]:
    row = connection.execute(
        text(f"{_described(connection)} WHERE sound.id = :id"), {"id": sound_id}
    ).first()
    if row is None:
        raise NotFoundError(f"There is no sound {sound_id}.", received=sound_id)
    if to_change:
        require_own(connection, row, "sound")
    return row


def list_sounds(
    connection: Connection, search: SoundSearch, after_id: int, count: int
) -> Sequence[Row[Any]]:
    conditions = ["sound.id > :after"]
    if search.content_hash is not None:
        conditions.append(f"{text_sql(search.content_hash)} IN (content_hash, original_hash)")
    for column in ("status", "name"):
        if (value := getattr(search, column)) is not None:
            conditions.append(f"sound.{column} = {text_sql(value)}")
    if search.name_contains is not None:
        conditions.append(contains_sql("sound.name", search.name_contains))
    if search.corpus is not None:
        held = holds_any_sql(connection, search.corpus)
        # A sound joins its corpus once it is analysed; until then only its job names the corpus.
        conditions.append(f"""({held} OR sound.id IN (
            SELECT base_file_id FROM job
            JOIN corpus_only ON arguments -> 'corpus_id' = to_jsonb(corpus_only.id)
            WHERE job.status <> 'succeeded' AND corpus_only.name = {text_sql(search.corpus)}
              AND NOT EXISTS (
                  SELECT FROM unit
                  WHERE unit.base_file_id = job.base_file_id AND type <> 'representant'
              )
        ))""")
    query = (
        f"SELECT * FROM ({_described(connection)}) sound WHERE {' AND '.join(conditions)}"
        " ORDER BY sound.id LIMIT :count"
    )
    return connection.execute(text(query), {"after": after_id, "count": count}).all()


def update_sound(connection: Connection, sound_id: int, changes: Mapping[str, str | None]) -> None:
    get_sound(connection, sound_id, to_change=True)
    if changes:
        is_it = (BaseFile.id == sound_id) & (BaseFile.kind == "sound")
        connection.execute(update(BaseFile).where(is_it).values(dict(changes)))


def cancel_jobs_of(connection: Connection, file_ids: Sequence[int]) -> None:
    """The jobs are parted from their files, so that who waits for one learns how it ended."""
    connection.execute(
        text("""
            UPDATE job SET status = 'cancelled', finished_at = now(), base_file_id = NULL,
                           message = (
                               SELECT CASE kind WHEN 'sound' THEN 'The sound was deleted'
                                      ELSE 'The target was deleted' END
                               FROM base_file WHERE id = job.base_file_id
                           )
            WHERE base_file_id = ANY (:ids) AND status IN ('queued', 'running')
        """),
        {"ids": list(file_ids)},
    )


def delete_sound(connection: Connection, sound: Row[Any]) -> list[str]:
    """With the feature files that only it uses. Gives the hashes of the files that went."""
    # Wait for whoever is adding or analysing these bytes, and may be about to share their curves.
    lock_name(connection, f"sound {sound.content_hash}")
    lock_name(connection, f"curves {sound.content_hash}")
    lock_file(connection, sound.id)
    values = {"id": sound.id}
    runs = text("SELECT feature_file_id FROM analysis_run WHERE base_file_id = :id")
    feature_file_ids = [item for item in connection.scalars(runs, values) if item is not None]
    connection.execute(text("DELETE FROM base_file WHERE id = :id"), values)
    unused = text("""
        DELETE FROM base_file WHERE id = ANY (:ids)
        AND NOT EXISTS (SELECT FROM analysis_run WHERE feature_file_id = base_file.id)
        RETURNING content_hash
    """)
    own = filter(None, (sound.content_hash, sound.original_hash, sound.backing_hash))
    return [*own, *connection.scalars(unused, {"ids": feature_file_ids})]


def get_file(connection: Connection, file_id: int, *, lock: bool = False) -> Row[Any]:
    """A sound's or a target's row, visible or not. `lock` keeps others from changing its units."""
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


def hold_files(connection: Connection, hashes: Mapping[int, str]) -> None:
    """Hold off the deletion of these files. Raises if one is gone, or has another hash now."""
    query = text(
        "SELECT id, content_hash FROM base_file WHERE id = ANY (:ids) ORDER BY id FOR KEY SHARE"
    )
    held = {row.id: row.content_hash for row in connection.execute(query, {"ids": list(hashes)})}
    if held != hashes:
        raise NotFoundError("A sound was deleted or cleaned while it was in use.")


def lock_file(connection: Connection, file_id: int) -> bool:
    """Keep others from changing a file's units until the transaction ends. False if it is gone."""
    query = text("SELECT id FROM base_file WHERE id = :id FOR NO KEY UPDATE")
    return connection.scalar(query, {"id": file_id}) is not None
