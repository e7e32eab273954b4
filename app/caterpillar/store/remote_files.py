"""Storage that fsspec reaches over a network, with its failures as OSError."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fsspec import AbstractFileSystem

# These show an object whole or not at all.
_OBJECT_STORES = {"s3", "gs", "gcs", "abfs", "az"}
_CHUNK_BYTES = 1 << 20


class RemoteFiles:
    """Keys are paths below `root`."""

    def __init__(self, files: AbstractFileSystem, root: str) -> None:
        self._files, self._root = files, root.rstrip("/")
        protocols = [files.protocol] if isinstance(files.protocol, str) else files.protocol
        self._is_object_store = not _OBJECT_STORES.isdisjoint(protocols)

    def exists(self, key: str) -> bool:
        # fsspec's own `exists` answers no after any failure.
        with suppress(FileNotFoundError), self._calling():
            self._files.info(f"{self._root}/{key}")
            return True
        return False

    def names(self) -> list[str]:
        with self._calling():
            return [path.rpartition("/")[2] for path in self._files.find(self._root)]

    def chunks(self, key: str) -> Iterator[bytes]:
        with self._calling(), self._files.open(f"{self._root}/{key}", "rb") as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk

    def upload(self, source: Path, key: str) -> None:
        address = f"{self._root}/{key}"
        with self._calling():
            if self._is_object_store:
                # Without `makedirs`, which would create a bucket whose name was mistyped.
                self._files.put_file(str(source), address)
                return
            partial = f"{address}.{uuid.uuid4().hex}.part"
            self._files.makedirs(address.rpartition("/")[0], exist_ok=True)
            try:
                self._files.put_file(str(source), partial)
                self._files.mv(partial, address)
            except Exception:
                with suppress(Exception):
                    self._files.rm_file(partial)
                raise

    def delete(self, key: str) -> None:
        with suppress(FileNotFoundError), self._calling():
            self._files.rm_file(f"{self._root}/{key}")

    @contextmanager
    def _calling(self) -> Iterator[None]:
        # fsspec keeps listings for ever, and would miss what other processes have stored since.
        self._files.invalidate_cache()
        try:
            yield
        except OSError:
            raise
        except Exception as error:
            # Drivers have errors of their own, such as botocore's for a server that is away.
            raise OSError(str(error).rstrip(".") or type(error).__name__) from error
