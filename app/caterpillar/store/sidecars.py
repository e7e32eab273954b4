"""The small files that come with a sound."""

import hashlib
from typing import Any

from sqlalchemy import Connection, Row, text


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
    query = text("SELECT * FROM sidecar WHERE (base_file_id, kind) = (:sound, :kind)")
    return connection.execute(query, {"sound": sound_id, "kind": kind}).first()
