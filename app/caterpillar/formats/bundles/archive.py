"""The container of a bundle: a ZIP of `manifest.json`, and of parts under their hashes."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.bundles.documents import (
    LARGEST_DOCUMENT,
    Manifest,
    Part,
    damaged,
    read_manifest,
)

MANIFEST = "manifest.json"
CHUNK_BYTES = 1 << 20

_MEMBER = re.compile(r"manifest\.json|parts/([0-9a-f]{64})?")
# Audio hardly shrinks, so a real bundle that someone has zipped again stays far under this.
MOST_EXPANSION, FREE_BYTES = 20, 64 << 20
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
    OSError,
)


def member_name(part: Part) -> str:
    return f"parts/{part.hash}"


class _Outlet(io.RawIOBase):
    def __init__(self) -> None:
        self.chunks: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self.chunks.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        data, self.chunks = b"".join(self.chunks), []
        return data


def stream_archive(members: Iterable[tuple[str, IO[bytes]]]) -> Iterator[bytes]:
    """Equal members give equal bytes. Each file is closed once it is read."""
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w") as archive:
        for name, file in members:
            with file, archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                while chunk := file.read(CHUNK_BYTES):
                    member.write(chunk)
                    yield outlet.take()
    yield outlet.take()


def verified(chunks: Iterable[bytes], part: Part) -> Iterator[bytes]:
    """Raises unless the chunks are the part, and as soon as they are too many."""
    digest, size = hashlib.sha256(), 0
    for chunk in chunks:
        digest.update(chunk)
        if (size := size + len(chunk)) > part.size:
            break
        yield chunk
    if (digest.hexdigest(), size) != (part.hash, part.size):
        raise damaged(f"the part {part.hash[:12]} does not match its checksum")


def _cut_short() -> UnreadableFileError:
    return UnreadableFileError(
        "That is not a bundle, or it is cut short.", fix="Export or copy it again."
    )


class BundleFile:
    """Nothing is ever unpacked under a name that the bundle gives."""

    def __init__(self, path: Path) -> None:
        try:
            self._archive = zipfile.ZipFile(path)
        except _ZIP_FAULTS:
            raise _cut_short() from None
        members = self._archive.infolist()
        try:
            # Without its own directory, a bundle looks like the last archive of curves in it.
            if min((member.header_offset for member in members), default=0):
                raise _cut_short()
            for member in members:
                if not _MEMBER.fullmatch(member.filename):
                    raise UnreadableFileError(
                        f"That is not a bundle: it holds a file named {member.filename[:80]!a}."
                    )
                # zipfile bounds what it unpacks at a time for these two methods only.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise UnreadableFileError(
                        "The bundle is compressed with another method than deflate.",
                        fix="Import it as it was exported.",
                    )
            size = sum(member.file_size for member in members)
            if size > MOST_EXPANSION * path.stat().st_size + FREE_BYTES:
                raise UnreadableFileError(
                    f"The bundle would unpack to {size:,} bytes, far more than its own size."
                )
        except UnreadableFileError:
            self.close()
            raise

    def close(self) -> None:
        self._archive.close()

    def manifest(self) -> Manifest:
        content = bytearray()
        for chunk in self._read(MANIFEST):
            content += chunk
            if len(content) > LARGEST_DOCUMENT:
                raise damaged("its manifest is too large")
        return read_manifest(bytes(content))

    def chunks(self, part: Part) -> Iterator[bytes]:
        return verified(self._read(member_name(part)), part)

    def _read(self, name: str) -> Iterator[bytes]:
        try:
            with self._archive.open(name) as member:
                while chunk := member.read(CHUNK_BYTES):
                    yield chunk
        except KeyError:
            raise damaged(f"it lacks {name}") from None
        except _ZIP_FAULTS:
            raise damaged(f"{name} cannot be read, or does not match its checksum") from None
