"""Backs up the database and the blobs into a folder, restores them, and checks them."""

import hashlib
import os
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from gzip import BadGzipFile
from pathlib import Path

from caterpillar.errors import CaterpillarError, ConflictError, NotFoundError, UnreadableFileError
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context, open_context
from caterpillar.settings import Settings
from caterpillar.store import dumps, soundness
from caterpillar.store.blobs import BlobStore
from caterpillar.store.database import open_engine, to_conninfo
from caterpillar.store.embedded import embedded_server

DUMP = "database.sql.gz"

Report = Callable[[float], None]


@dataclass(frozen=True)
class Findings:
    blob_count: int
    faults: list[str]
    unused: int


def back_up(context: Context, folder: Path, progress: Report) -> int:
    """Gives the number of blobs."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    copies, partial = _blobs_in(folder), folder / f"{DUMP}.part"
    try:
        with (
            context.engine.connect().execution_options(
                isolation_level="REPEATABLE READ"
            ) as connection,
            partial.open("wb") as file,
        ):
            needed = soundness.needed_blobs(connection)
            dumps.dump_database(connection, context.conninfo, file)
            file.flush()
            os.fsync(file.fileno())
        for number, (content_hash, use) in enumerate(needed.items()):
            progress(number / len(needed))
            if not copies.exists(content_hash):
                _copy(context.blobs, copies, content_hash, use)
        partial.replace(folder / DUMP)
    finally:
        partial.unlink(missing_ok=True)
    return len(needed)


def restore(settings: Settings, folder: Path, progress: Report) -> int:
    """Blobs go first, so that no row is ever without its file. Gives their number."""
    if not (folder / DUMP).is_file():
        raise NotFoundError(f"That folder is no backup: it has no {DUMP}.")
    with ExitStack() as stack:
        url = settings.database_url or stack.enter_context(embedded_server(settings.home))
        engine = open_engine(to_conninfo(url))
        stack.callback(engine.dispose)
        with engine.connect() as connection:
            if dumps.has_tables(connection):
                raise ConflictError(
                    "Caterpillar has used this database already, and restoring never overwrites.",
                    fix="Set CATERPILLAR_HOME to a new folder, or use an empty database.",
                )
        copies = _blobs_in(folder)
        blobs = BlobStore(
            settings.storage_url or settings.home / "blobs", settings.home / "cache" / "blobs"
        )
        hashes = copies.hashes()
        for number, content_hash in enumerate(hashes):
            progress(number / len(hashes))
            _copy(copies, blobs, content_hash, "the backup")
        try:
            dumps.load_database(to_conninfo(url), folder / DUMP)
        except (BadGzipFile, EOFError, zlib.error):
            raise UnreadableFileError(f"{DUMP} is damaged or cut short.") from None
        with open_context(settings):
            return len(hashes)


def check(context: Context, progress: Report, *, prune: bool = False) -> Findings:
    present = set(context.blobs.hashes())
    with context.engine.connect().execution_options(
        isolation_level="REPEATABLE READ"
    ) as connection:
        needed, faults = soundness.needed_blobs(connection), soundness.row_faults(connection)
    for number, (content_hash, use) in enumerate(needed.items()):
        progress(number / len(needed))
        try:
            with context.blobs.local_path(content_hash).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != content_hash:
                    faults.append(f"The file of {use} is damaged: {content_hash}.")
        except CaterpillarError as error:
            faults.append(f"The file of {use} cannot be read. {error.detail}")
    unused = present - needed.keys()
    if prune:
        release_blobs(context, unused)
    return Findings(len(needed), faults, len(unused))


def _blobs_in(folder: Path) -> BlobStore:
    return BlobStore(folder.absolute() / "blobs", cache=folder)


def _copy(source: BlobStore, destination: BlobStore, content_hash: str, use: str) -> None:
    try:
        path = source.local_path(content_hash)
    except NotFoundError:
        raise ConflictError(
            f"The file of {use} is missing.",
            fix="If it was deleted just now, try again. Otherwise see `caterpillar check`.",
        ) from None
    if destination.put_file(path).hash != content_hash:
        raise UnreadableFileError(f"A file of {use} is damaged: {content_hash}.")
