from typing import Annotated, Any

from fastapi import APIRouter, File, Path, Query
from fastapi.responses import StreamingResponse

from caterpillar.api.dependencies import AppContext
from caterpillar.api.downloads import Download, chunks_of
from caterpillar.api.rules import ADMIN, CONTRIBUTOR, OPEN
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.transfers import (
    BundleUpload,
    PartQuery,
    PullRequest,
    TransferRequested,
)
from caterpillar.formats.bundles.documents import Manifest
from caterpillar.services.transfers import importing, packing, pulling

router = APIRouter(tags=["transfers"])

_BYTES = "application/octet-stream"
_FILE: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {_BYTES: {}}}
}


@router.get(
    "/corpora/{id}/bundle", response_class=StreamingResponse, responses=_FILE, dependencies=OPEN
)
def export_bundle(context: AppContext, id: PathId) -> StreamingResponse:
    """The corpus as one file, with its audio, units, values, categories, credits and models."""
    headers = {"Content-Disposition": f'attachment; filename="corpus-{id}.caterpillar"'}
    return Download(packing.stream_bundle(context, id), media_type=_BYTES, headers=headers)


@router.get("/corpora/{id}/manifest", dependencies=OPEN)
def get_manifest(context: AppContext, id: PathId) -> Manifest:
    """The manifest of its bundle, by which another server sees what it lacks."""
    return packing.read_manifest(context, id)


@router.get(
    "/corpora/{id}/parts/{hash}",
    response_class=StreamingResponse,
    responses=_FILE,
    dependencies=OPEN,
)
def get_part(
    context: AppContext,
    id: PathId,
    hash: Annotated[str, Path(pattern="^[0-9a-f]{64}$")],
    query: Annotated[PartQuery, Query()],
) -> StreamingResponse:
    """One file of its bundle."""
    return Download(
        chunks_of(packing.open_part(context, id, query.sound_id, hash)), media_type=_BYTES
    )


@router.post("/imports", status_code=202, dependencies=CONTRIBUTOR)
def import_bundle(
    context: AppContext, upload: Annotated[BundleUpload, File()]
) -> TransferRequested:
    """Take in all of a bundle, or nothing. Twice is the same as once."""
    job = importing.request_import(context, upload.file.file, upload.corpus)
    return TransferRequested.model_validate({"job": job})


@router.post("/pulls", status_code=202, dependencies=ADMIN)
def pull_corpus(context: AppContext, request: PullRequest) -> TransferRequested:
    """Copy a corpus from another server, or bring the copy up to date."""
    job = pulling.request_pull(
        context, request.url, request.corpus, request.name, request.token, is_lazy=request.lazy
    )
    return TransferRequested.model_validate({"job": job})
