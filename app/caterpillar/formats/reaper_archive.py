"""A Reaper project and its media in one zip file."""

import hashlib
import io
import re
import zipfile
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np
from scipy.io import wavfile

from caterpillar.audio.encode import encode
from caterpillar.audio.types import Audio
from caterpillar.formats.reaper import Track, write_project


class ReaperArchive:
    """Media are named by their content, so that projects can share one folder of them."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._paths: set[str] = set()

    def add_media(self, name: str, audio: Audio) -> str:
        """Gives the file's path, relative to the project."""
        data = _wav(audio)
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", PurePosixPath(name).stem)[:40].strip("-")
        path = f"media/{stem or 'sound'}-{hashlib.sha256(data).hexdigest()[:12]}.wav"
        if path not in self._paths:
            self._paths.add(path)
            self._add(path, data)
        return path

    def add_project(self, stem: str, tracks: Sequence[Track], rate: int, channels: int) -> None:
        self._add(f"{stem}.rpp", write_project(tracks, rate, channels))

    def _add(self, path: str, data: bytes) -> None:
        # An entry made this way has a fixed date, so the same project gives the same bytes.
        entry = zipfile.ZipInfo(path)
        entry.external_attr = 0o644 << 16
        self._archive.writestr(entry, data)


def _wav(audio: Audio) -> bytes:
    """24-bit, unless samples go beyond full scale."""
    if np.abs(audio.samples).max(initial=0) <= 1:
        return encode(audio, "wav")
    file = io.BytesIO()
    wavfile.write(file, audio.sample_rate, audio.samples)
    return file.getvalue()
