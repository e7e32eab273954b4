"""Sounds in formats that players read. A conversion is kept, as players ask range after range."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Row

from caterpillar.audio.transcode import transcode
from caterpillar.scratch import draft_in
from caterpillar.services.context import Context

CACHE_BYTES = 2 << 30
_IN_USE_SECONDS = 600


def playable_path(context: Context, sound: Row[Any], format: str) -> Path:
    is_plain = sound.sample_type == "integer" and sound.bits in (16, 24)
    if sound.format == format and is_plain:
        return context.blobs.local_path(sound.content_hash)
    path = playable_folder(context) / f"{sound.content_hash}.{format}"
    with suppress(FileNotFoundError):
        # The time of change stays, since the ETag is made from it.
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft_in(path.parent) as partial:
        transcode(context.blobs.local_path(sound.content_hash), partial, format)
        partial.replace(path)
    _trim(path.parent)
    return path


def forget_playable(context: Context, content_hash: str) -> None:
    for path in playable_folder(context).glob(f"{content_hash}.*"):
        path.unlink(missing_ok=True)


def playable_folder(context: Context) -> Path:
    return context.settings.home / "cache" / "playable"


def _trim(folder: Path) -> None:
    files = []
    for path in folder.iterdir():
        with suppress(FileNotFoundError):  # Other requests work in the same folder.
            status = path.stat()
            files.append((max(status.st_atime, status.st_mtime), status.st_size, path))
    room = CACHE_BYTES
    for used, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0 and time.time() - used > _IN_USE_SECONDS:
            path.unlink(missing_ok=True)
