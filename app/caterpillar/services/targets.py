"""Storing and reading targets."""

from typing import Any, BinaryIO

from sqlalchemy import Row

from caterpillar.audio.decode import probe
from caterpillar.selection.target_document import TargetDocument
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.store import sounds, targets


def add_recording(context: Context, stream: BinaryIO, name: str | None) -> Row[Any]:
    """It is analysed by the first synthesis that needs it."""
    name = names.file_name(name)
    blob = context.blobs.put_stream(stream)
    info = probe(context.blobs.local_path(blob.hash))
    with context.engine.begin() as connection:
        target_id = targets.find_or_insert_target(connection, blob, name, "recording")
        if targets.get_target(connection, target_id).duration is None:
            sounds.describe_audio(connection, target_id, info, info.sample_count)
        return targets.get_target(connection, target_id)


def load_document(context: Context, target: Row[Any]) -> TargetDocument | None:
    """A written target's units and curves; None for a recording."""
    if target.kind == "recording":
        return None
    path = context.blobs.local_path(target.document_hash)
    return TargetDocument.model_validate_json(path.read_bytes())


def get_target(context: Context, target_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        return targets.get_target(connection, target_id)


def list_targets(context: Context, after_id: int, count: int) -> list[Row[Any]]:
    with context.engine.connect() as connection:
        return targets.list_targets(connection, after_id, count)
