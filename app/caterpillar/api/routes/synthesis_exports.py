from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse

from caterpillar.api.dependencies import AppContext
from caterpillar.api.downloads import Download, chunks_of
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import PathId, Request
from caterpillar.services import synthesis_exports
from caterpillar.services.synthesis_exports import FILE_TYPES, ExportFormat

router = APIRouter(prefix="/syntheses", tags=["syntheses"])

_CONTENT: dict[str, object] = {media_type: {} for _, media_type in FILE_TYPES.values()}


class SynthesisExportQuery(Request):
    format: ExportFormat
    """`reaper` is a zip of a project and its media; `labels` are Audacity's."""


@router.get(
    "/{synthesis_id}/export",
    response_class=StreamingResponse,
    responses={200: {"description": "The file.", "content": _CONTENT}},
    dependencies=READER,
)
def export_synthesis(
    context: AppContext, synthesis_id: PathId, query: Annotated[SynthesisExportQuery, Query()]
) -> StreamingResponse:
    """The chosen units as a project, labels, a table or a picture."""
    export = synthesis_exports.export_synthesis(context, synthesis_id, query.format)
    return Download(
        chunks_of(export.file),
        media_type=export.media_type,
        headers={"Content-Disposition": f'attachment; filename="{export.name}"'},
    )
