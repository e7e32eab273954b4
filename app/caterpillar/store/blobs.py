"""Files stored under the SHA-256 of their bytes, in a local folder or wherever fsspec reaches."""

import errno
import hashlib
import io
import os
import re
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import fsspec
from fsspec.implementations.local import LocalFileSystem

from caterpillar.errors import InvalidInputError, NotFoundError, UnavailableError, lack_of_room
from caterpillar.scratch import clear_abandoned, draft_in
from caterpillar.store.remote_files import RemoteFiles

_HASH = re.compile("[0-9a-f]{64}")
_CHUNK_BYTES = 1 << 20
_IN_USE_SECONDS = 600


@dataclass(frozen=True)
class Blob:
    hash: str
    size: int


class BlobStore:
    """A blob appears whole or not at all, and is on disk when a `put_` method returns.

    Blobs of a remote store are read through the folder `cache`. It is kept under `cache_bytes`,
    except that what was asked for in the last ten minutes stays.
    """

    def __init__(self, location: str | Path, cache: Path, cache_bytes: int = 4 << 30) -> None:
        self._remote, self._local = _open(location, cache)
        self._cache_bytes = cache_bytes
        self._spare_bytes = 0
        self.fetch_missing: Callable[[str], bool] = lambda content_hash: False
        """Tries to bring a blob from elsewhere into the store."""
        self._incoming = self._local / "incoming"
        with self._explained():
            self._local.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._incoming.mkdir(exist_ok=True)
            self.clear_incoming()

    def leave_room_for(self, folder: Path, size: int) -> None:
        """If `folder` is on the same disk, refuse what would leave fewer than `size` bytes free."""
        with self._explained():
            if folder.stat().st_dev == self._local.stat().st_dev:
                self._spare_bytes = size

    def clear_incoming(self) -> None:
        """Delete what killed processes were writing."""
        clear_abandoned(self._incoming)

    def put_bytes(self, data: bytes) -> Blob:
        return self.put_stream(io.BytesIO(data))

    def put_file(self, path: Path) -> Blob:
        with path.open("rb") as stream:
            return self.put_stream(stream)

    def put_stream(self, stream: IO[bytes]) -> Blob:
        """Store what is left to read of a binary file, in bounded memory."""
        return self.put_chunks(_chunks(stream))

    def put_chunks(self, chunks: Iterable[bytes]) -> Blob:
        """Nothing is stored if the iteration raises."""
        with self._explained(), self._staged(chunks) as (staged, blob):
            if self._remote and not self.exists(blob.hash):
                self._remote.upload(staged, _key(blob.hash))
            self._keep(staged, blob)
        return blob

    def local_path(self, content_hash: str) -> Path:
        """A file with the blob's bytes, to be opened soon and only for reading."""
        path = self._local / _key(content_hash)
        with self._explained():
            try:
                if not self._remote:
                    path.stat()
                elif not _touch(path):
                    self._download(self._remote, content_hash)
            except FileNotFoundError:
                if self.fetch_missing(content_hash):
                    return path
                raise NotFoundError(
                    f"The storage has no file with the hash {content_hash}.",
                    received=content_hash,
                    fix="Check that the storage is the one that belongs to this database.",
                ) from None
        return path

    def exists(self, content_hash: str) -> bool:
        with self._explained():
            key = _key(content_hash)
            return self._remote.exists(key) if self._remote else (self._local / key).exists()

    def delete(self, content_hash: str) -> None:
        """Remove a blob, if it is there."""
        with self._explained():
            if self._remote:
                self._remote.delete(_key(content_hash))
            (self._local / _key(content_hash)).unlink(missing_ok=True)

    def hashes(self) -> list[str]:
        """Every stored blob, in order."""
        with self._explained():
            local = (path.name for path in self._local.glob("??/*"))
            names = self._remote.names() if self._remote else local
            return sorted(name for name in names if _HASH.fullmatch(name))

    @contextmanager
    def _staged(self, chunks: Iterable[bytes]) -> Iterator[tuple[Path, Blob]]:
        with draft_in(self._incoming, 0o600) as staged:
            digest, size = hashlib.sha256(), 0
            with staged.open("wb") as file:
                for chunk in chunks:
                    if self._spare_bytes and shutil.disk_usage(staged).free < self._spare_bytes:
                        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                    digest.update(chunk)
                    size += file.write(chunk)
            yield staged, Blob(digest.hexdigest(), size)

    def _keep(self, staged: Path, blob: Blob) -> None:
        """Replaces a copy that is there already, so that adding a file again mends damage."""
        path = self._local / _key(blob.hash)
        path.parent.mkdir(exist_ok=True)
        _sync(staged)
        staged.replace(path)
        _sync(path.parent)
        _sync(self._local)
        if self._remote:
            self._trim_cache()

    def _download(self, remote: RemoteFiles, content_hash: str) -> None:
        with self._staged(remote.chunks(_key(content_hash))) as (staged, blob):
            if blob.hash != content_hash:
                raise UnavailableError(
                    f"The stored file with the hash {content_hash} is damaged.",
                    fix="Restore it from a backup.",
                )
            self._keep(staged, blob)

    def _trim_cache(self) -> None:
        total = 0
        for used, size, path in sorted(_ages(self._local.glob("??/*")), reverse=True):
            total += size
            if total > self._cache_bytes and used < time.time() - _IN_USE_SECONDS:
                path.unlink(missing_ok=True)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if lack_of_room(error):
                raise UnavailableError(
                    f"There is no room on the disk to store the file: {error.strerror}.",
                    fix="Free some space, or set CATERPILLAR_STORAGE_URL to a larger place.",
                ) from error
            raise UnavailableError(
                f"The storage cannot be used: {error}.",
                fix="Check CATERPILLAR_HOME and CATERPILLAR_STORAGE_URL, and your rights there.",
            ) from error


def _open(location: str | Path, cache: Path) -> tuple[RemoteFiles | None, Path]:
    """The remote storage, if it is one, and the local folder."""
    if isinstance(location, Path):  # fsspec would read a folder's "::" as a chain of URLs.
        return None, location
    try:
        files, root = fsspec.url_to_fs(location)
    except Exception as error:  # Some drivers connect at once, and each has errors of its own.
        raise UnavailableError(
            f"The storage cannot be opened: {str(error).rstrip('.')}.",
            fix="Check CATERPILLAR_STORAGE_URL. An s3:// URL needs the extra s3.",
        ) from error
    is_local = isinstance(files, LocalFileSystem)
    return (None, Path(root)) if is_local else (RemoteFiles(files, root), cache)


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK_BYTES):
        yield chunk


def _key(content_hash: str) -> str:
    if not _HASH.fullmatch(content_hash):
        raise InvalidInputError(
            "That is not a content hash.",
            received=content_hash,
            allowed="64 lower-case hexadecimal digits",
        )
    return f"{content_hash[:2]}/{content_hash}"


def _touch(path: Path) -> bool:
    """Mark a cached file as just used; false if it is not there."""
    try:
        os.utime(path)
    except FileNotFoundError:
        return False
    return True


def _ages(paths: Iterator[Path]) -> Iterator[tuple[float, int, Path]]:
    for path in paths:
        with suppress(FileNotFoundError):  # Other processes work in the same folder.
            status = path.stat()
            yield status.st_mtime, status.st_size, path


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
