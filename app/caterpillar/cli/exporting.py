"""Saves a synthesis in the format that a file's ending names."""

import shutil
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

from caterpillar.cli.client import Client
from caterpillar.cli.files import check_writable, printable, writing
from caterpillar.errors import InvalidInputError

_AUDIO_ENDINGS = (".wav", ".flac", ".ogg")
_FORMATS = {
    ".rpp": "reaper",
    ".zip": "reaper",
    ".txt": "labels",
    ".sdif": "sdif",
    ".csv": "csv",
    ".json": "json",
    ".png": "png",
}


def check_export(path: Path) -> None:
    """Fail before the work rather than after it."""
    ending, endings = path.suffix.lower(), [*_FORMATS, *_AUDIO_ENDINGS]
    if ending not in endings:
        raise InvalidInputError(
            f"The ending of {printable(path)} is not that of a format that can be exported.",
            allowed=endings,
            fix=f"For a Reaper project, try {printable(path.stem) or 'result'}.rpp.",
        )
    check_writable(path)
    media = path.with_name("media")
    if ending == ".rpp" and media.exists() and not media.is_dir():
        raise InvalidInputError(
            f"The project needs a folder {printable(media)}, but that is a file.",
            fix="Export to another folder, or to a .zip file.",
        )


def save_export(client: Client, synthesis_id: int, path: Path) -> None:
    """A .rpp project gets a folder `media` beside it, which other projects may share."""
    check_export(path)
    ending, address = path.suffix.lower(), f"/v1/syntheses/{synthesis_id}"
    if ending in _AUDIO_ENDINGS:
        client.download(f"{address}/audio", path, format=ending[1:])
    elif path.name.lower().endswith("credits.txt"):
        client.download(f"{address}/export", path, format="credits")
    elif ending == ".rpp":
        with tempfile.TemporaryDirectory(prefix="caterpillar-") as folder:
            archive = Path(folder, "project.zip")
            client.download(f"{address}/export", archive, format="reaper")
            _unpack(archive, path)
    else:
        client.download(f"{address}/export", path, format=_FORMATS[ending])


def _unpack(archive: Path, project: Path) -> None:
    media = project.with_name("media")
    try:
        media.mkdir(exist_ok=True)
    except OSError as error:
        raise InvalidInputError(f"Cannot create {printable(media)}: {error.strerror}.") from None
    with zipfile.ZipFile(archive) as zipped:
        # The project comes last, so that it is never there without its media.
        for name in sorted(zipped.namelist(), key=lambda name: name.endswith(".rpp")):
            path = project if name.endswith(".rpp") else media / PurePosixPath(name).name
            with zipped.open(name) as packed, writing(path) as file:
                shutil.copyfileobj(packed, file)
