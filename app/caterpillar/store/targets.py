"""Rows of targets."""

from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store.blobs import Blob
from caterpillar.store.sounds import lock_name

_DESCRIBED = """
    SELECT id, target.kind, name, content_hash, duration, sample_rate, channels, created_at,
           document_hash, parent_id, recording_id, taken_features
    FROM target JOIN base_file USING (id)
"""


def find_or_insert_target(connection: Connection, blob: Blob, name: str, kind: str) -> int:
    lock_name(connection, f"target {blob.hash}")
    values = {"hash": blob.hash, "size": blob.size, "name": name, "kind": kind}
    find = text(
        "SELECT id FROM target JOIN base_file USING (id)"
        " WHERE (content_hash, name, target.kind) = (:hash, :name, :kind)"
    )
    insert = text("""
        WITH file AS (
            INSERT INTO base_file (kind, name, content_hash, size)
            VALUES ('virtual', :name, :hash, :size) RETURNING id
        )
        INSERT INTO target (id, kind) SELECT id, :kind FROM file RETURNING id
    """)
    return int(connection.scalar(find, values) or connection.scalar(insert, values))


def get_target(connection: Connection, target_id: int) -> Row[Any]:
    row = connection.execute(text(f"{_DESCRIBED} WHERE id = :id"), {"id": target_id}).first()
    if row is None:
        raise NotFoundError(
            f"There is no target {target_id}.", received=target_id, fix="POST it to /v1/targets."
        )
    return row


def list_targets(connection: Connection, after_id: int, count: int) -> list[Row[Any]]:
    query = text(f"{_DESCRIBED} WHERE id > :after ORDER BY id LIMIT :count")
    return list(connection.execute(query, {"after": after_id, "count": count}))
