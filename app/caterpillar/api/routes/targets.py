from typing import Annotated

from fastapi import APIRouter, File, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.schemas.common import Page, PageQuery, PathId
from caterpillar.api.schemas.targets import TargetOut, TargetUpload
from caterpillar.services import targets

router = APIRouter(prefix="/targets", tags=["targets"])


@router.post("", status_code=201)
def add_target(context: AppContext, upload: Annotated[TargetUpload, File()]) -> TargetOut:
    """Store what is to be rebuilt. It joins no corpus, so none of its audio is ever played."""
    target = targets.add_recording(context, upload.file.file, upload.name or upload.file.filename)
    return TargetOut.model_validate(target)


@router.get("")
def list_targets(context: AppContext, query: Annotated[PageQuery, Query()]) -> Page[TargetOut]:
    rows = targets.list_targets(context, query.after_id(), query.limit + 1)
    return query.page(rows, TargetOut.model_validate)


@router.get("/{target_id}")
def get_target(context: AppContext, target_id: PathId) -> TargetOut:
    return TargetOut.model_validate(targets.get_target(context, target_id))
