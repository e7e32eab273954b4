import io
import json
from pathlib import PurePosixPath
from typing import Annotated

from fastapi import APIRouter, File, Query, Response
from fastapi.responses import FileResponse

from caterpillar.api.audio import AUDIO_ANSWER, MEDIA_TYPES, AudioFormat, stored_audio
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.targets import (
    DocumentQuery,
    TargetChange,
    TargetOut,
    TargetsQuery,
    TargetUpload,
    WrittenTarget,
    listed,
)
from caterpillar.formats.target_tables import write_target_table
from caterpillar.selection.target_document import TargetDocument
from caterpillar.services import targets
from caterpillar.services.playable import playable_path
from caterpillar.services.target_documents import describe_target

BYTES = "application/octet-stream"

router = APIRouter(prefix="/targets", tags=["targets"])


@router.post(
    "",
    status_code=201,
    responses={202: {"model": TargetOut, "description": "Stored; a job takes the features."}},
    dependencies=READER,
)
def add_target(
    context: AppContext, upload: Annotated[TargetUpload, File()], response: Response
) -> TargetOut:
    """Store what is to be rebuilt. It joins no corpus, so none of its audio is ever played."""
    played = upload.recording
    target = targets.add_target(
        context,
        upload.file.file,
        upload.name or upload.file.filename,
        parent_id=upload.parent_id,
        recording=targets.Upload(played.file, played.filename) if played else None,
        take=listed(upload.take) or (),
    )
    if target.taken_features and target.document_hash is None:
        response.status_code = 202
    return TargetOut.model_validate(target)


@router.post("/documents", status_code=201, dependencies=READER)
def write_target(context: AppContext, written: WrittenTarget) -> TargetOut:
    """Store units or curves given as JSON. With `parent_id`, this is how a target is edited."""
    name, parent_id = written.name, written.parent_id
    if name is None:
        name = targets.get_target(context, parent_id).name if parent_id else "target"
    stream = io.BytesIO(json.dumps(written.document).encode())
    return TargetOut.model_validate(targets.add_target(context, stream, name, parent_id=parent_id))


@router.get("", dependencies=READER)
def list_targets(context: AppContext, query: Annotated[TargetsQuery, Query()]) -> Page[TargetOut]:
    """The targets, oldest first."""
    rows = targets.list_targets(context, query.name, query.kind, query.after_id(), query.limit + 1)
    return query.page(rows, TargetOut.model_validate)


@router.get("/{target_id}", dependencies=READER)
def get_target(context: AppContext, target_id: PathId) -> TargetOut:
    return TargetOut.model_validate(targets.get_target(context, target_id))


@router.patch("/{target_id}", dependencies=READER)
def rename_target(context: AppContext, target_id: PathId, change: TargetChange) -> TargetOut:
    return TargetOut.model_validate(targets.rename_target(context, target_id, change.name))


@router.delete("/{target_id}", status_code=204, dependencies=READER)
def delete_target(context: AppContext, target_id: PathId) -> None:
    """Its syntheses keep their audio and reports, and its edits stay."""
    targets.delete_target(context, target_id)


@router.get(
    "/{target_id}/document",
    response_model=TargetDocument,
    responses={200: {"content": {"text/csv": {}}}},
    dependencies=READER,
)
def get_target_document(
    context: AppContext, target_id: PathId, query: Annotated[DocumentQuery, Query()]
) -> Response:
    """Its units and curves, in a form that can be edited and sent back."""
    target = targets.get_target(context, target_id)
    document = describe_target(context, target, query.segment, listed(query.fields))
    if query.format == "csv":
        return Response(write_target_table(document.model_dump()), media_type="text/csv")
    return Response(document.model_dump_json(), media_type="application/json")


@router.get(
    "/{target_id}/original",
    response_class=FileResponse,
    responses={200: {"description": "The bytes.", "content": {BYTES: {}}}},
    dependencies=READER,
)
def get_target_original(context: AppContext, target_id: PathId) -> FileResponse:
    """The file exactly as it was added."""
    target = targets.get_target(context, target_id)
    path = context.blobs.local_path(target.content_hash)
    return FileResponse(
        path, media_type=BYTES, filename=PurePosixPath(target.name).name or "target"
    )


@router.get(
    "/{target_id}/audio", response_class=FileResponse, responses=AUDIO_ANSWER, dependencies=READER
)
def get_target_audio(
    context: AppContext, target_id: PathId, format: AudioFormat = "wav"
) -> FileResponse:
    """A recording, in a format that players read."""
    target = targets.get_recording(context, target_id)
    name = f"{PurePosixPath(target.name).stem or 'target'}.{format}"
    return stored_audio(playable_path(context, target, format), MEDIA_TYPES[format], name)
