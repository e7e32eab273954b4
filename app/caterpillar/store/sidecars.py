"""The small files that come with a sound."""

import hashlib
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import owned_sql, visible_run_sql


def put_sidecar(
    connection: Connection, sound_id: int, kind: str, name: str, content: bytes
) -> None:
    """It takes the place of the sound's sidecar of that kind."""
    connection.execute(
        text("""
            INSERT INTO sidecar (base_file_id, kind, name, content_hash, content)
            VALUES (:sound, :kind, :name, :hash, :content)
            ON CONFLICT (base_file_id, kind) DO UPDATE
            SET (name, content_hash, content)
                = (excluded.name, excluded.content_hash, excluded.content)
            WHERE (sidecar.name, sidecar.content_hash) <> (excluded.name, excluded.content_hash)
        """),
        {
            "sound": sound_id,
            "kind": kind,
            "name": name,
            "hash": hashlib.sha256(content).hexdigest(),
            "content": content,
        },
    )


def find_sidecar(connection: Connection, sound_id: int, kind: str) -> Row[Any] | None:
    """Others than its owner see it only with a segmentation that was cut from it."""
    query = text(f"""
        SELECT sidecar.* FROM sidecar JOIN base_file ON id = base_file_id
        WHERE (base_file_id, sidecar.kind) = (:sound, :kind)
          AND ({owned_sql(connection, "base_file")} OR EXISTS (
              SELECT FROM analysis_run_view run WHERE run.base_file_id = :sound
              AND sidecar_hash = sidecar.content_hash AND {visible_run_sql(connection, "run")}
          ))
    """)
    return connection.execute(query, {"sound": sound_id, "kind": kind}).first()
