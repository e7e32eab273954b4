"""Blobs are shared by content, so storing and deleting one must agree with the database."""

import io
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import IO

from sqlalchemy import Connection

from caterpillar.services.context import Context
from caterpillar.store.blob_references import lock_blob, referenced
from caterpillar.store.blobs import Blob
from caterpillar.store.limits import check_storage
from caterpillar.store.transfers import forget_remote_blobs

Keep = Callable[[IO[bytes] | bytes], Blob]


def store_blob(context: Context, connection: Connection, content: IO[bytes] | bytes) -> Blob:
    """Store all of `content`, and keep it from deletion until the transaction can refer to it."""
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    blob = context.blobs.put_stream(stream)
    lock_blob(connection, blob.hash, shared=True)
    if not context.blobs.exists(blob.hash):
        stream.seek(0)
        context.blobs.put_stream(stream)
    return blob


def release_blobs(context: Context, hashes: Collection[str]) -> None:
    """Delete those that nothing refers to. Call it after the deletion of rows has committed."""
    for content_hash in set(hashes):
        with context.engine.begin() as connection:
            lock_blob(connection, content_hash, shared=False)
            if not referenced(connection, [content_hash]):
                context.blobs.delete(content_hash)
                forget_remote_blobs(connection, [content_hash])


@contextmanager
def storing(context: Context) -> Iterator[tuple[Connection, Keep]]:
    """A transaction, and a function that stores blobs which are taken back if it fails.

    It fails if it leaves the viewer over quota.
    """
    stored = []
    try:
        with context.engine.begin() as connection:

            def keep(content: IO[bytes] | bytes) -> Blob:
                blob = store_blob(context, connection, content)
                stored.append(blob.hash)
                return blob

            yield connection, keep
            check_storage(connection)
    except Exception:
        release_blobs(context, stored)
        raise
