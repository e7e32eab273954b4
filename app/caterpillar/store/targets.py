"""Rows of targets."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store import sounds
from caterpillar.store.access import owned_sql
from caterpillar.store.blobs import Blob

_DESCRIBED = """
    SELECT id, target.kind, name, content_hash, format, duration, sample_rate, channels, bits,
           sample_type, created_at, document_hash, parent_id, recording_id, taken_features,
           (SELECT count(*) FROM unit WHERE base_file_id = target.id AND type = 'target')
               AS unit_count,
           (SELECT max(id) FROM job WHERE base_file_id = target.id) AS job_id
    FROM target JOIN base_file USING (id)
"""


@dataclass(frozen=True)
class NewTarget:
    """Together with the original bytes, this tells one target from another."""

    name: str
    kind: str
    document_hash: str | None = None
    parent_id: int | None = None
    recording_id: int | None = None
    taken_features: list[str] = field(default_factory=list)


def find_target(connection: Connection, original: Blob, target: NewTarget) -> int | None:
    """Nobody else adds or deletes a target with these bytes until the transaction ends."""
    sounds.lock_name(connection, f"target {original.hash}")
    query = text("""
        SELECT min(id) FROM target JOIN base_file USING (id)
        WHERE (content_hash, name, target.kind) = (:hash, :name, :kind)
          AND owner_id = acting_account() AND taken_features = CAST(:taken_features AS text[])
          AND (parent_id, recording_id) IS NOT DISTINCT FROM (:parent_id, :recording_id)
          AND (:document_hash IS NULL OR document_hash = :document_hash)
    """)
    found: int | None = connection.scalar(query, {"hash": original.hash, **asdict(target)})
    return found


def insert_target(
    connection: Connection, original: Blob, target: NewTarget, duration: float
) -> int:
    query = text("""
        WITH file AS (
            INSERT INTO base_file (kind, name, content_hash, size, duration)
            VALUES ('virtual', :name, :hash, :size, :duration) RETURNING id
        )
        INSERT INTO target (id, kind, document_hash, parent_id, recording_id, taken_features)
        SELECT id, :kind, :document_hash, :parent_id, :recording_id, :taken_features FROM file
        RETURNING id
    """)
    values = {"hash": original.hash, "size": original.size, "duration": duration}
    return int(connection.scalar(query, values | asdict(target)))


def insert_units(
    connection: Connection, target_id: int, units: Sequence[tuple[float, float, str | None]]
) -> None:
    """Each is a start, an end and a label."""
    query = text("""
        INSERT INTO unit (base_file_id, type, start_time, end_time, label)
        SELECT :id, 'target', * FROM unnest(
            CAST(:starts AS float8[]), CAST(:ends AS float8[]), CAST(:labels AS text[])
        )
    """)
    if units:
        starts, ends, labels = map(list, zip(*units, strict=True))
        connection.execute(
            query, {"id": target_id, "starts": starts, "ends": ends, "labels": labels}
        )


def get_target(connection: Connection, target_id: int, *, keep: bool = False) -> Row[Any]:
    """`keep` holds off its deletion until the transaction ends."""
    lock = "FOR KEY SHARE OF target" if keep else ""
    query = f"{_DESCRIBED} WHERE id = :id AND {owned_sql(connection, 'base_file')} {lock}"
    row = connection.execute(text(query), {"id": target_id}).first()
    if row is None:
        raise NotFoundError(
            f"There is no target {target_id}.", received=target_id, fix="POST it to /v1/targets."
        )
    return row


def list_targets(
    connection: Connection, name: str | None, kind: str | None, after_id: int, count: int
) -> list[Row[Any]]:
    query = text(f"""
        {_DESCRIBED} WHERE id > :after AND {owned_sql(connection, "base_file")}
        AND name = coalesce(:name, name) AND target.kind = coalesce(:kind, target.kind)
        ORDER BY id LIMIT :count
    """)
    values = {"name": name, "kind": kind, "after": after_id, "count": count}
    return list(connection.execute(query, values))


def rename_target(connection: Connection, target_id: int, name: str) -> None:
    get_target(connection, target_id)
    query = text("UPDATE base_file SET name = :name WHERE id = :id AND kind = 'virtual'")
    connection.execute(query, {"id": target_id, "name": name})


def complete_document(connection: Connection, target_id: int, document_hash: str) -> None:
    """A document that is there already stays."""
    query = text("UPDATE target SET document_hash = :hash WHERE id = :id AND document_hash IS NULL")
    connection.execute(query, {"id": target_id, "hash": document_hash})


def waiting_for_recording(connection: Connection, recording_id: int) -> list[int]:
    """Scores that have not taken their features from it yet."""
    query = text("SELECT id FROM target WHERE recording_id = :id AND document_hash IS NULL")
    return list(connection.scalars(query, {"id": recording_id}))


def delete_target(connection: Connection, target: Row[Any]) -> list[str]:
    """With its units and the curves that only it uses. Gives the hashes of what went."""
    sounds.lock_name(connection, f"target {target.content_hash}")
    query = text("SELECT document_hash FROM target WHERE id = :id FOR NO KEY UPDATE")
    document_hash = connection.scalar(query, {"id": target.id})
    file = sounds.get_file(connection, target.id)
    return [*sounds.delete_sound(connection, file), *filter(None, [document_hash])]


def category_names(connection: Connection) -> set[str]:
    return set(connection.scalars(text("SELECT name FROM category")))
