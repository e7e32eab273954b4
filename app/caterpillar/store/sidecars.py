"""The small files that come with a sound."""

import hashlib
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import owned_sql, visible_run_sql

SPEECH_KINDS = ("labels", "transcript")


def speech_hash(sidecars: Iterable[Row[Any]]) -> str | None:
    """What a segmentation records that reads both labels and a transcript, where there are any."""
    hashes = sorted(row.content_hash for row in sidecars if row.kind in SPEECH_KINDS)
    if len(hashes) > 1:
        return hashlib.sha256("".join(hashes).encode()).hexdigest()
    return hashes[0] if hashes else None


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
