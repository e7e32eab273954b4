"""The documents of targets: read from files, loaded from the store, or measured in recordings."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Row

from caterpillar.alignment.signal import read_signal
from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.errors import InvalidInputError, NotFoundError
from caterpillar.formats.json_documents import read_json
from caterpillar.formats.scores import read_score
from caterpillar.formats.target_files import HEAD_BYTES, target_format
from caterpillar.formats.target_tables import document_of_rows, read_target_table
from caterpillar.selection.recorded_values import (
    measured_features,
    recording_document,
    with_recorded_values,
)
from caterpillar.selection.recording import cut_recording
from caterpillar.selection.score_target import score_document
from caterpillar.selection.target_document import TargetDocument
from caterpillar.selection.target_vocabulary import Vocabulary
from caterpillar.services.blobs import release_blobs, store_blob
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.jobs import Progress
from caterpillar.store import targets
from caterpillar.store.catalogue import load_catalogue

DEFAULT_SEGMENTATION = "onset"
DEFAULT_FIELDS = ("level", "f0", "spectral_centroid", "spectral_flatness")


def load_vocabulary(context: Context) -> Vocabulary:
    with context.engine.connect() as connection:
        return Vocabulary(
            load_catalogue(connection).descriptors, targets.category_names(connection)
        )


def read_document(data: bytes, vocabulary: Vocabulary) -> tuple[str, TargetDocument]:
    """The kind and the document of a score, a table or JSON."""
    file_format = target_format(data[:HEAD_BYTES])
    if file_format == "score":
        return "score", score_document(read_score(data))
    if file_format == "json":
        raw = read_json(data, "The target")
        raw = document_of_rows(raw) if isinstance(raw, list) else raw
    else:
        raw = read_target_table(data, vocabulary.is_text)
    document = vocabulary.checked(raw)
    return "table" if document.units else "curves", document


def load_document(context: Context, target: Row[Any]) -> TargetDocument | None:
    """A written target's units and curves; None for a recording."""
    return None if target.kind == "recording" else _written_document(context, target)


def describe_target(
    context: Context, target: Row[Any], segment: str | None, fields: Sequence[str] | None
) -> TargetDocument:
    """Any target as a document. A recording is cut by `segment` and described by `fields`."""
    if target.kind != "recording":
        if segment is not None or fields is not None:
            raise InvalidInputError(
                f"Only a recording is cut and described, and target {target.id} is written.",
                fix="Leave out segment and fields.",
            )
        return _written_document(context, target)
    segmentation = parse_segmentation(segment or DEFAULT_SEGMENTATION)
    names = DEFAULT_FIELDS if fields is None else fields
    features = measured_features(names, load_vocabulary(context).descriptors)
    curves = ensure_curves(context, target.id).curves
    return recording_document(curves, *cut_recording(curves, segmentation), features)


def take_features(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """The job that completes a target with features of its recording."""
    with context.engine.connect() as connection:
        target = targets.get_target(connection, arguments["target_id"])
    _written_document(context, target, progress)
    return {"target_id": target.id}


def _written_document(
    context: Context, target: Row[Any], progress: Progress | None = None
) -> TargetDocument:
    # Whoever needs the document before its job has run does that work, and so never waits for it.
    document_hash = target.document_hash or _complete(context, target.id, progress)
    return TargetDocument.model_validate_json(context.blobs.local_path(document_hash).read_bytes())


def _complete(context: Context, target_id: int, progress: Progress | None) -> str:
    with context.engine.connect() as connection:
        target = targets.get_target(connection, target_id)
    if target.document_hash is not None:
        return str(target.document_hash)
    if target.recording_id is None:
        raise NotFoundError(
            f"The recording of target {target.id} was deleted before its features were taken.",
            fix="Add the score and the recording again.",
        )
    vocabulary = load_vocabulary(context)
    _, written = read_document(
        context.blobs.local_path(target.content_hash).read_bytes(), vocabulary
    )
    report = (lambda done: progress(done, "Analysing the recording")) if progress else None
    curves = ensure_curves(context, target.recording_id, report).curves
    features = measured_features(target.taken_features, vocabulary.descriptors)
    with context.engine.connect() as connection:
        recording = targets.get_target(connection, target.recording_id)
    signal = read_signal(context.blobs.local_path(recording.content_hash))
    content = with_recorded_values(written, curves, signal, features).model_dump_json().encode()
    stored = []
    try:
        with context.engine.begin() as connection:
            stored.append(store_blob(context, connection, content).hash)
            targets.complete_document(connection, target.id, stored[0])
            return str(targets.get_target(connection, target.id).document_hash)
    finally:
        release_blobs(context, stored)
