"""The files that come with a sound. A new kind is an entry in KINDS, and a part of the upload."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

from sqlalchemy import Row

from caterpillar.analysis.segmentation.spoken import PREDICTED
from caterpillar.errors import NotFoundError, UnreadableFileError
from caterpillar.formats.labels import read_labels
from caterpillar.formats.scores import read_score
from caterpillar.formats.transcripts import is_transcript, read_transcript
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.speech.voice.label_files import holds_phones
from caterpillar.store import sidecars, sounds

LABELS = "labels"
SCORE = "score"
TRANSCRIPT = "transcript"
SPEECH_MODE = "speech"
LARGEST_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Kind:
    check: Callable[[bytes], object]
    """Raises UnreadableFileError for content that is not of this kind."""
    mode: str
    """How a sound that comes with it is cut by default."""
    noun: str


KINDS: Mapping[str, Kind] = {
    SCORE: Kind(read_score, "score", "a score"),
    LABELS: Kind(read_labels, "labels", "labels"),
    TRANSCRIPT: Kind(read_transcript, PREDICTED.name, "a transcript"),
}
"""A sound that comes with several is cut by the first that serves."""


@dataclass(frozen=True)
class Sidecar:
    kind: str
    name: str
    content: bytes

    @classmethod
    def read(cls, kind: str, name: str | None, stream: BinaryIO) -> "Sidecar":
        return cls(kind, names.file_name(name or kind), stream.read(LARGEST_BYTES + 1))

    def fault(self) -> UnreadableFileError | None:
        """Why it is not what its kind says."""
        try:
            if len(self.content) > LARGEST_BYTES:
                raise UnreadableFileError(f"It is larger than {LARGEST_BYTES >> 20} MB.")
            KINDS[self.kind].check(self.content)
        except UnreadableFileError as error:
            return UnreadableFileError(
                f"{self.name} cannot be read as {KINDS[self.kind].noun}. {error.detail}",
                received=error.received,
                allowed=error.allowed,
                fix=error.fix,
            )
        return None


def told_apart(given: Sequence[Sidecar]) -> list[Sidecar]:
    """A `.txt` file may be either, so labels that are running text count as the transcript."""
    if any(sidecar.kind == TRANSCRIPT for sidecar in given):
        return list(given)
    return [
        replace(sidecar, kind=TRANSCRIPT)
        if sidecar.kind == LABELS and sidecar.fault() and is_transcript(sidecar.content)
        else sidecar
        for sidecar in given
    ]


def usual_modes(stored: Sequence[Row[Any]]) -> list[str]:
    """How a sound with these sidecars is cut, the best way first."""
    has_transcript, modes = any(row.kind == TRANSCRIPT for row in stored), []
    for row in stored:
        if row.kind == LABELS and holds_phones(bytes(row.content), has_transcript=has_transcript):
            modes.append(SPEECH_MODE)
        modes.append(KINDS[row.kind].mode)
    return list(dict.fromkeys(modes))


def get_sidecar(context: Context, sound_id: int, kind: str) -> Sidecar:
    with context.engine.connect() as connection:
        sounds.get_sound(connection, sound_id)
        if (row := sidecars.find_sidecar(connection, sound_id, kind)) is None:
            raise NotFoundError(f"Sound {sound_id} came with no {kind} file.", received=kind)
        return Sidecar(kind, row.name, bytes(row.content))
