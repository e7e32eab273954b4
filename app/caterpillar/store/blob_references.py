"""Which blobs the database refers to. A new column of hashes is listed here."""

from collections.abc import Collection

from sqlalchemy import Connection, text

REFERENCES = (
    ("base_file", "content_hash"),
    ("base_file", "original_hash"),
    ("base_file", "backing_hash"),
    ("target", "document_hash"),
    ("bundle_upload", "content_hash"),
    ("model", "data_hash"),
    ("training_file", "content_hash"),
    ("synthesis", "audio_hash"),
    ("synthesis_unit", "content_hash"),
)


def lock_blob(connection: Connection, content_hash: str, *, shared: bool) -> None:
    """Those who are about to refer to a blob share this lock; who deletes it holds it alone."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    query = text(f"SELECT {function}(hashtextextended(:name, 0))")
    connection.execute(query, {"name": f"blob {content_hash}"})


def referenced(connection: Connection, hashes: Collection[str]) -> set[str]:
    query = " UNION ".join(
        f"SELECT {column} FROM {table} WHERE {column} = ANY (:hashes)"
        for table, column in REFERENCES
    )
    return set(connection.scalars(text(query), {"hashes": list(hashes)}))
