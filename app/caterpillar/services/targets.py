"""Adding, listing, renaming and deleting targets. What a target asks for never changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Any

from sqlalchemy import Connection, Row

from caterpillar.audio.decode import probe
from caterpillar.errors import ConflictError, InvalidInputError, NotFoundError, UnreadableFileError
from caterpillar.formats.target_files import HEAD_BYTES, target_format
from caterpillar.selection.recipe import LONGEST_TARGET_SECONDS
from caterpillar.selection.recorded_values import measured_features
from caterpillar.selection.target_document import TargetDocument, WrittenUnit
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.context import Context
from caterpillar.services.playable import forget_playable
from caterpillar.services.target_documents import load_document, load_vocabulary, read_document
from caterpillar.store import jobs, loading, sounds, targets
from caterpillar.store.blobs import Blob
from caterpillar.store.targets import NewTarget

__all__ = [
    "Upload",
    "add_target",
    "add_written",
    "delete_target",
    "get_recording",
    "get_target",
    "list_targets",
    "load_document",
    "rename_target",
]

JOB_KIND = "take_features"
MOST_WRITTEN_BYTES = 32 << 20


@dataclass(frozen=True)
class Upload:
    stream: IO[bytes]
    name: str | None


def add_target(
    context: Context,
    stream: IO[bytes],
    name: str | None,
    *,
    parent_id: int | None = None,
    recording: Upload | None = None,
    take: Sequence[str] = (),
) -> Row[Any]:
    """Add a recording, a score, a table or JSON from a seekable stream. Adding it again finds it.

    A written target takes the features named in `take` from `recording`, in a job.
    """
    name = names.file_name(name)
    if (recording is None) != (not take):
        raise InvalidInputError(
            "`recording` and `take` go together.",
            fix="Give the recording, and the features to take from it, such as level,f0.",
        )
    head = stream.read(HEAD_BYTES)
    if not head:
        raise UnreadableFileError("The file is empty.")
    kind, document, taken = "recording", None, []
    if target_format(head) != "audio":
        vocabulary = load_vocabulary(context)
        kind, document = read_document(_whole(head, stream), vocabulary)
        taken = list(map(short_name, measured_features(take, vocabulary.descriptors)))
    if recording and not (document and document.units):
        raise InvalidInputError("Only a score or a table of units takes features from a recording.")

    with storing(context) as (connection, keep):
        if parent_id is not None:
            parent = targets.get_target(connection, parent_id, keep=True)
            kind = "text" if (parent.kind, kind) == ("text", "table") else kind
        if document is None:
            target_id = _add_recording(context, connection, keep(stream), name, parent_id)
        elif recording is None:
            written = keep(document.model_dump_json().encode())
            target = NewTarget(name, kind, written.hash, parent_id)
            target_id = add_written(connection, keep(stream), target, document)
        else:
            audio, audio_name = keep(recording.stream), names.file_name(recording.name or name)
            recording_id = _add_recording(context, connection, audio, audio_name, None)
            target = NewTarget(name, kind, None, parent_id, recording_id, taken)
            target_id = add_written(connection, keep(stream), target, document)
            if targets.get_target(connection, target_id).document_hash is None:
                jobs.enqueue(connection, JOB_KIND, {"target_id": target_id}, base_file_id=target_id)
        return targets.get_target(connection, target_id)


def get_target(context: Context, target_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        return targets.get_target(connection, target_id)


def get_recording(context: Context, target_id: int) -> Row[Any]:
    target = get_target(context, target_id)
    if target.kind != "recording":
        raise NotFoundError(
            f"Target {target_id} is not a recording, so it has no audio.", fix="Synthesise it."
        )
    return target


def list_targets(
    context: Context, name: str | None, kind: str | None, after_id: int, count: int
) -> list[Row[Any]]:
    with context.engine.connect() as connection:
        name = None if name is None else names.file_name(name)
        return targets.list_targets(connection, name, kind, after_id, count)


def rename_target(context: Context, target_id: int, name: str) -> Row[Any]:
    with context.engine.begin() as connection:
        targets.rename_target(connection, target_id, names.file_name(name))
        return targets.get_target(connection, target_id)


def delete_target(context: Context, target_id: int) -> None:
    """Its syntheses and its edits stay whole."""
    # Committed first: a worker reports progress while it holds the locks that deleting waits for.
    with context.engine.begin() as connection:
        target = targets.get_target(connection, target_id)
        if waiting := targets.waiting_for_recording(connection, target_id):
            raise ConflictError(
                f"Target {waiting[0]} has not taken its features from this recording yet.",
                fix="Wait for its job, or delete that target first.",
            )
        sounds.cancel_jobs_of(connection, [target_id])
    with context.engine.begin() as connection:
        loading.prepare_for_loading(connection)
        hashes = targets.delete_target(connection, target)
    release_blobs(context, hashes)
    forget_playable(context, target.content_hash)


def _whole(head: bytes, stream: IO[bytes]) -> bytes:
    data = head + stream.read(MOST_WRITTEN_BYTES)
    if len(data) > MOST_WRITTEN_BYTES:
        raise InvalidInputError(
            f"A written target may have {MOST_WRITTEN_BYTES >> 20} MB at most.",
            fix="Keep fewer columns or rows, or give the recording itself.",
        )
    return data


def _add_recording(
    context: Context, connection: Connection, audio: Blob, name: str, parent_id: int | None
) -> int:
    """It is analysed by the first who needs that."""
    target = NewTarget(name, "recording", parent_id=parent_id)
    if (target_id := targets.find_target(connection, audio, target)) is None:
        info = probe(context.blobs.local_path(audio.hash))
        if info.duration > LONGEST_TARGET_SECONDS:
            raise InvalidInputError(
                f"The recording lasts {info.duration:.0f} s, which is too long for a target.",
                allowed={"most": LONGEST_TARGET_SECONDS},
                fix="Split it, and synthesise each part.",
            )
        target_id = targets.insert_target(connection, audio, target, info.duration)
        sounds.describe_audio(connection, target_id, info, info.sample_count)
    return target_id


def add_written(
    connection: Connection, original: Blob, target: NewTarget, document: TargetDocument
) -> int:
    if (target_id := targets.find_target(connection, original, target)) is None:
        loading.prepare_for_loading(connection)
        target_id = targets.insert_target(connection, original, target, document.length)
        units = [(unit.start, unit.end, _label(unit)) for unit in document.units]
        targets.insert_units(connection, target_id, units)
    return target_id


def _label(unit: WrittenUnit) -> str:
    """What someone in psql sees of a unit's wishes."""
    numbers = (
        f"{name}={value:g}" for name, value in unit.values.items() if isinstance(value, float)
    )
    texts = (f"{name}={value}" for name, value in unit.values.items() if isinstance(value, str))
    return " ".join([f"voice={unit.voice}", *texts, *numbers])[:200]
