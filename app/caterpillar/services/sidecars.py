"""The files that come with a sound. A new kind is an entry in KINDS, and a part of the upload."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import BinaryIO

from caterpillar.errors import NotFoundError, UnreadableFileError
from caterpillar.formats.labels import read_labels
from caterpillar.formats.scores import read_score
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.store import sidecars, sounds

LABELS = "labels"
SCORE = "score"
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


def get_sidecar(context: Context, sound_id: int, kind: str) -> Sidecar:
    with context.engine.connect() as connection:
        sounds.get_sound(connection, sound_id)
        if (row := sidecars.find_sidecar(connection, sound_id, kind)) is None:
            raise NotFoundError(f"Sound {sound_id} came with no {kind} file.", received=kind)
        return Sidecar(kind, row.name, bytes(row.content))
