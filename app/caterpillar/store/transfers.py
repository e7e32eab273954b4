"""What is on record about imports and pulls."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, text


def insert_upload(connection: Connection, job_id: int, content_hash: str) -> None:
    query = text("INSERT INTO bundle_upload (job_id, content_hash) VALUES (:job, :hash)")
    connection.execute(query, {"job": job_id, "hash": content_hash})


def forget_uploads(connection: Connection, content_hash: str | None = None) -> list[str]:
    """Those whose jobs have ended, and one of these bytes whose job is ending. Gives the hashes."""
    query = text("""
        DELETE FROM bundle_upload
        WHERE NOT EXISTS (SELECT FROM job WHERE id = job_id AND status IN ('queued', 'running'))
           OR id = (
               SELECT min(upload.id) FROM bundle_upload upload JOIN job ON job.id = job_id
               WHERE content_hash = :hash AND status = 'running'
           )
        RETURNING content_hash
    """)
    return list(connection.scalars(query, {"hash": content_hash}))


def find_remote(connection: Connection, corpus_id: int) -> Row[Any] | None:
    query = text("SELECT * FROM remote WHERE corpus_id = :id")
    return connection.execute(query, {"id": corpus_id}).first()


def set_remote(
    connection: Connection, corpus_id: int, url: str, remote_name: str, token: str | None
) -> None:
    connection.execute(
        text("""
            INSERT INTO remote (corpus_id, url, remote_name, token)
            VALUES (:id, :url, :name, :token)
            ON CONFLICT (corpus_id) DO UPDATE
            SET (url, remote_name, token) = (excluded.url, excluded.remote_name, excluded.token)
        """),
        {"id": corpus_id, "url": url, "name": remote_name, "token": token},
    )


def note_remote_blob(
    connection: Connection, content_hash: str, url: str, token: str | None
) -> None:
    connection.execute(
        text("""
            INSERT INTO remote_blob (content_hash, url, token) VALUES (:hash, :url, :token)
            ON CONFLICT (content_hash) DO UPDATE SET (url, token) = (excluded.url, excluded.token)
        """),
        {"hash": content_hash, "url": url, "token": token},
    )


def find_remote_blob(connection: Connection, content_hash: str) -> Row[Any] | None:
    query = text("""
        SELECT remote_blob.*, size FROM remote_blob JOIN base_file USING (content_hash)
        WHERE content_hash = :hash LIMIT 1
    """)
    return connection.execute(query, {"hash": content_hash}).first()


def forget_remote_blobs(connection: Connection, hashes: Sequence[str]) -> None:
    query = text("""
        DELETE FROM remote_blob WHERE content_hash IN (
            SELECT content_hash FROM remote_blob WHERE content_hash = ANY (:hashes)
            FOR UPDATE SKIP LOCKED
        )
    """)
    connection.execute(query, {"hashes": list(hashes)})


def received_sounds(connection: Connection, corpus_id: int) -> Sequence[Row[Any]]:
    """With `name`, `content_hash`, and `blobs`: the hashes of its audio and of its curves."""
    query = text("""
        SELECT received_sound.*, sound.name, sound.content_hash, sound.content_hash || ARRAY(
                   SELECT feature_hash FROM analysis_run_view
                   WHERE base_file_id = sound.id AND feature_hash IS NOT NULL
               ) AS blobs
        FROM received_sound JOIN base_file sound ON sound.id = base_file_id
        WHERE corpus_id = :id ORDER BY sound.id
    """)
    return connection.execute(query, {"id": corpus_id}).all()


def record_received(
    connection: Connection, corpus_id: int, sound_id: int, description: str, made: Mapping[str, Any]
) -> None:
    connection.execute(
        text("""
            INSERT INTO received_sound (corpus_id, base_file_id, description_hash, made)
            VALUES (:corpus, :sound, :hash, :made)
            ON CONFLICT (corpus_id, base_file_id) DO UPDATE
            SET (description_hash, made) = (excluded.description_hash, excluded.made)
        """),
        {"corpus": corpus_id, "sound": sound_id, "hash": description, "made": json.dumps(made)},
    )


def forget_received(connection: Connection, corpus_id: int, sound_id: int) -> None:
    query = text("DELETE FROM received_sound WHERE (corpus_id, base_file_id) = (:corpus, :sound)")
    connection.execute(query, {"corpus": corpus_id, "sound": sound_id})
