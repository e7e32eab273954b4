"""Finds the files that belong to a sound by their names, such as its labels."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from caterpillar.cli.files import naming, open_to_read
from caterpillar.errors import UnreadableFileError

if TYPE_CHECKING:
    from caterpillar.formats.labels import LabelFormat

if TYPE_CHECKING:
    from caterpillar.formats.scores import Score

# For each part of the upload, its endings. Those that leave least doubt come first.
ENDINGS = {
    "labels": (".textgrid", ".lab", ".txt", ".csv", ".tsv", ".sdif"),
    "score": (".musicxml", ".mxl", ".mid", ".midi", ".xml"),
}
# Speech corpora keep labels and transcripts in such folders, beside that of the sounds.
_SIBLING_FOLDERS = (
    *("textgrid", "textgrids", "alignments", "lab", "labs", "label", "labels"),
    *("txt", "text", "transcripts"),
)
_WRITTEN_FORMATS: "dict[str, LabelFormat]" = {".csv": "csv", ".sdif": "sdif"}

Sidecars = Mapping[str, Sequence[Path]]
"""The candidates for each kind, the likeliest first."""


class SidecarFinder:
    """Lists each folder once."""

    def __init__(self, label_folder: Path | None = None) -> None:
        self._label_folder = label_folder
        self._folders: dict[Path, dict[str, list[Path]]] = {}

    def around(self, sound: Path, name: str) -> Sidecars:
        """Those in the folder of labels, those beside it, and labels in sibling folders."""
        named = []
        if self._label_folder is not None:
            named = [(self._label_folder / name).parent, self._label_folder]
        above = self._files(sound.absolute().parent.parent)
        siblings = [folder for usual in _SIBLING_FOLDERS for folder in above.get(usual, ())]
        labels = [
            path
            for folder in dict.fromkeys([*named, sound.parent, *siblings])
            for path in self.beside(folder / sound.name).get("labels", ())
        ]
        return {**self.beside(sound), **({"labels": labels} if labels else {})}

    def beside(self, sound: Path) -> Sidecars:
        """For take.wav: take.wav.txt, take.txt and so on, in any letter case."""
        files = self._files(sound.parent)
        found: dict[str, list[Path]] = defaultdict(list)
        for kind, endings in ENDINGS.items():
            for stem in dict.fromkeys((sound.name, sound.stem)):
                for ending in endings:
                    alike = files.get(_folded(stem + ending), [])
                    # Where letter case tells two sounds apart, it does the same for their files.
                    if len(files.get(_folded(sound.name), ())) > 1 or len(alike) > 1:
                        alike = [path for path in alike if path.stem == stem]
                    found[kind] += [path for path in alike if path != sound and path.is_file()]
        return {kind: paths for kind, paths in found.items() if paths}

    def _files(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._folders:
            files = self._folders[folder] = defaultdict(list)
            with suppress(OSError):
                for path in sorted(folder.iterdir()):
                    files[_folded(path.name)].append(path)
        return self._folders[folder]


def choose_labels(candidates: Sequence[Path]) -> Path:
    """The first that holds labels, since a transcript or a table of frames may share the name."""
    if len(candidates) > 1:
        from caterpillar.formats.labels import read_labels

        for path in candidates:
            with suppress(UnreadableFileError), open_to_read(path) as file:
                read_labels(file.read())
                return path
    return candidates[0]


def label_format(path: Path) -> "LabelFormat":
    """The format in which labels are written to this file."""
    return _WRITTEN_FORMATS.get(path.suffix.lower(), "audacity")


def load_score(path: Path) -> "Score":
    from caterpillar.formats.scores import read_score

    with open_to_read(path) as file, naming(path):
        return read_score(file.read())


def choose_score(candidates: Sequence[Path]) -> Path | None:
    """The first that is a score. An .xml that is none is some other program's, and no fault."""
    for path in candidates:
        with suppress(UnreadableFileError):
            load_score(path)
            return path
    return next((path for path in candidates if path.suffix.lower() != ".xml"), None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
