from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Response

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.common import Page, PageQuery, PathId
from caterpillar.api.schemas.segmentations import CutRequest, LabelsQuery, SegmentationOut
from caterpillar.api.schemas.uploads import SoundAdded
from caterpillar.formats.labels import write_labels
from caterpillar.services import ingest, sidecars, stored_segmentations

router = APIRouter(tags=["segmentations"])

_BYTES = "application/octet-stream"
_FORMATS = {"audacity": ("txt", "text/plain"), "csv": ("csv", "text/csv"), "sdif": ("sdif", _BYTES)}


def _file_answer(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"description": "The file.", "content": {kind: {} for kind in media_types}}}


def _download(content: bytes, media_type: str, name: str) -> Response:
    disposition = f"attachment; filename*=utf-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


@router.get("/sounds/{sound_id}/segmentations", dependencies=OPEN)
def list_segmentations(
    context: AppContext, sound_id: PathId, query: Annotated[PageQuery, Query()]
) -> Page[SegmentationOut]:
    """The ways in which a sound has been cut."""
    rows = stored_segmentations.list_segmentations(
        context, sound_id, query.after_id(), query.limit + 1
    )
    return query.page(rows, SegmentationOut.model_validate)


@router.post(
    "/sounds/{sound_id}/segmentations",
    status_code=202,
    responses={200: {"model": SoundAdded, "description": "Already cut this way."}},
    dependencies=CONTRIBUTOR,
)
def cut_sound(
    context: AppContext, sound_id: PathId, request: CutRequest, response: Response
) -> SoundAdded:
    """Cut a sound another way, from the curves that it has already."""
    cut = ingest.cut_again(
        context, sound_id, request.segment, request.corpus, replace=request.replace
    )
    response.status_code = 200 if cut.job is None else 202
    return SoundAdded.model_validate(cut)


@router.get(
    "/sounds/{sound_id}/labels",
    response_class=Response,
    responses=_file_answer(_BYTES),
    dependencies=OPEN,
)
def get_label_file(context: AppContext, sound_id: PathId) -> Response:
    """The label file that last came with the sound, untouched."""
    sidecar = sidecars.get_sidecar(context, sound_id, sidecars.LABELS)
    return _download(sidecar.content, _BYTES, sidecar.name)


@router.get(
    "/sounds/{sound_id}/score",
    response_class=Response,
    responses=_file_answer(_BYTES),
    dependencies=OPEN,
)
def get_score_file(context: AppContext, sound_id: PathId) -> Response:
    """The score that last came with the sound, untouched."""
    sidecar = sidecars.get_sidecar(context, sound_id, sidecars.SCORE)
    return _download(sidecar.content, _BYTES, sidecar.name)


@router.get("/segmentations/{segmentation_id}", dependencies=OPEN)
def get_segmentation(context: AppContext, segmentation_id: PathId) -> SegmentationOut:
    """How a sound was cut, and which corpora use that."""
    row = stored_segmentations.get_segmentation(context, segmentation_id)
    return SegmentationOut.model_validate(row)


@router.get(
    "/segmentations/{segmentation_id}/labels",
    response_class=Response,
    responses=_file_answer(*(media_type for _, media_type in _FORMATS.values())),
    dependencies=OPEN,
)
def get_segmentation_labels(
    context: AppContext, segmentation_id: PathId, query: Annotated[LabelsQuery, Query()]
) -> Response:
    """The units as a label file, with any edits by hand."""
    labels = stored_segmentations.labels_of(context, segmentation_id, query.type)
    ending, media_type = _FORMATS[query.format]
    name = f"segmentation-{segmentation_id}.{ending}"
    return _download(write_labels(labels, query.format), media_type, name)


@router.delete("/segmentations/{segmentation_id}", status_code=204, dependencies=CONTRIBUTOR)
def delete_segmentation(context: AppContext, segmentation_id: PathId) -> None:
    """Delete its units. The sound stays, but leaves the corpora that used only this one."""
    stored_segmentations.delete_segmentation(context, segmentation_id)
