"""Finds the sound files among the paths that a user names."""

import os
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from caterpillar.cli.files import printable
from caterpillar.cli.sidecars import SidecarFinder, Sidecars
from caterpillar.cli.transcripts import TranscriptTables

AUDIO_ENDINGS = frozenset(
    f".{ending}"
    for family in (
        "wav wave bwf rf64 w64 aif aiff aifc caf au snd sph nist voc sf ircam",
        "flac wv ape tta ogg oga opus mp2 mp3 aac m4a m4b mp4 wma ac3 amr mka webm",
    )
    for ending in family.split()
)


@dataclass(frozen=True)
class SoundFile:
    path: Path
    name: str
    """Relative to the folder that was added, with forward slashes."""
    sidecars: Sidecars = field(default_factory=dict)
    transcript: str | None = None
    """Its row in a table of transcripts."""

    @property
    def folders(self) -> list[str]:
        """Those in its name."""
        return [folder for folder in self.name.split("/")[:-1] if folder.strip()]


@dataclass
class Findings:
    sounds: list[SoundFile] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    failures: list[tuple[Path, str]] = field(default_factory=list)


def sound_name(relative: Path | str) -> str:
    # macOS spells accents apart from their letters; a keyboard does not.
    return unicodedata.normalize("NFC", printable(Path(relative).as_posix()))


def find_sounds(
    paths: Iterable[Path], labels: Path | None = None, transcripts: Path | None = None
) -> Findings:
    """Walk folders in order of name. A file named outright counts, whatever its ending."""
    found = Findings()
    for path in dict.fromkeys(paths):
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises if a parent is closed to us
            _walk(path, path, frozenset(), found)
        else:
            found.sounds.append(SoundFile(path, sound_name(path.name)))
    finder, tables = SidecarFinder(labels), TranscriptTables(transcripts)
    found.sounds = [
        replace(
            sound,
            sidecars=finder.around(sound.path, sound.name),
            transcript=tables.text_of(sound.path, sound.name),
        )
        for sound in found.sounds
    ]
    used = {path for sound in found.sounds for each in sound.sidecars.values() for path in each}
    used = {path.absolute() for path in used} | tables.used
    found.skipped = [path for path in found.skipped if path.absolute() not in used]
    return found


def _walk(folder: Path, root: Path, above: frozenset[Path], found: Findings) -> None:
    """Follows links, except those that lead back to a folder `above`."""
    if (real := folder.resolve()) in above:
        return
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        found.failures.append((folder, f"Cannot read the folder: {error.strerror}."))
        return
    for entry in entries:
        # Hidden entries are the system's: .DS_Store, .git, the ._ twin of each file on a stick.
        if entry.name.startswith(".") or entry.name == "__MACOSX":
            if entry.suffix.lower() in AUDIO_ENDINGS and not entry.name.startswith("._"):
                found.skipped.append(entry)
            continue
        try:
            if entry.is_dir():
                _walk(entry, root, above | {real}, found)
            elif entry.suffix.lower() in AUDIO_ENDINGS and (entry.is_file() or not entry.exists()):
                found.sounds.append(SoundFile(entry, sound_name(entry.relative_to(root))))
            else:
                found.skipped.append(entry)
        except OSError as error:
            found.failures.append((entry, f"Cannot read it: {error.strerror}."))
