"""Finds what is said in each sound: in a file of its name, or in one table for all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from caterpillar.cli.files import naming, open_to_read
from caterpillar.errors import UnreadableFileError
from caterpillar.formats.transcripts import is_transcript, read_transcript_table

_TABLE_NAMES = (
    "transcripts.tsv",
    "transcripts.txt",
    "transcripts.csv",
    "metadata.csv",
    "txt.done.data",
    "etc/txt.done.data",
)
_PROSE_ENDINGS = (".txt", ".lab")
_ENOUGH_BYTES = 1 << 20


def holds_transcript(path: Path) -> bool:
    if path.suffix.lower() in _PROSE_ENDINGS:
        with suppress(UnreadableFileError), open_to_read(path) as file:
            return is_transcript(file.read(_ENOUGH_BYTES))
    return False


class TranscriptTables:
    """The table that is named, or else those with a usual name in a sound's folder or above it."""

    def __init__(self, named: Path | None = None) -> None:
        self._named = None if named is None else _load(named)
        self._found: dict[Path, Mapping[str, str]] = {}
        self.used: set[Path] = set() if named is None else {named.absolute()}

    def text_of(self, sound: Path, name: str) -> str | None:
        keys = [name, str(PurePosixPath(name).with_suffix("")), sound.name, sound.stem]
        if self._named is not None:
            return _look_up(self._named, keys)
        for folder in sound.absolute().parents[:2]:
            for path in (folder / table for table in _TABLE_NAMES):
                if text := _look_up(self._table(path), keys):
                    self.used.add(path)
                    return text
        return None

    def _table(self, path: Path) -> Mapping[str, str]:
        if path not in self._found:
            self._found[path] = {}
            with suppress(UnreadableFileError, OSError):
                # Sample libraries have a metadata.csv too; that of speech has bars.
                if path.is_file() and (path.stem != "metadata" or _has_bars(path)):
                    self._found[path] = _load(path)
        return self._found[path]


def _has_bars(path: Path) -> bool:
    with open_to_read(path) as file:
        return b"|" in file.readline(1000)


def _load(path: Path) -> dict[str, str]:
    with open_to_read(path) as file, naming(path):
        return {name.casefold(): text for name, text in read_transcript_table(file.read()).items()}


def _look_up(table: Mapping[str, str], keys: Sequence[str]) -> str | None:
    return next(filter(None, (table.get(key.casefold()) for key in keys)), None)
