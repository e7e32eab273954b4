from typing import Annotated

from fastapi import APIRouter, File, Query
from fastapi.responses import FileResponse

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.models import (
    KindOut,
    ModelChange,
    ModelOut,
    ModelsQuery,
    ModelUpload,
    TrainingForm,
    TrainingRequested,
)
from caterpillar.services.models import stored, training
from caterpillar.services.models.registry import find_kind, model_kinds

BYTES = "application/octet-stream"

router = APIRouter(prefix="/models", tags=["models"])


@router.post("", status_code=202, dependencies=CONTRIBUTOR)
def train_model(context: AppContext, form: Annotated[TrainingForm, File()]) -> TrainingRequested:
    """Train a model on a corpus, on files, or on both. It exists once the job has succeeded."""
    files = [(part.filename, part.file) for part in form.file]
    job = training.request_training(context, form.request(), files)
    return TrainingRequested(job=JobOut.model_validate(job))


@router.post("/uploads", status_code=201, dependencies=CONTRIBUTOR)
def upload_model(context: AppContext, form: Annotated[ModelUpload, File()]) -> ModelOut:
    """Store a model that was trained elsewhere."""
    return ModelOut.model_validate(stored.add_model(context, form.name, form.kind, form.file.file))


@router.get("", dependencies=OPEN)
def list_models(context: AppContext, query: Annotated[ModelsQuery, Query()]) -> Page[ModelOut]:
    """The models, oldest first."""
    if query.name is not None:
        return query.page([stored.find_model(context, query.name)], ModelOut.model_validate)
    rows = stored.list_models(context, query.kind, query.corpus, query.after_id(), query.limit + 1)
    return query.page(rows, ModelOut.model_validate)


@router.get("/kinds", dependencies=OPEN)
def list_model_kinds() -> Page[KindOut]:
    """What can be trained, and with which options."""
    kinds = [
        KindOut.model_validate(
            vars(kind) | {"options": kind.options.model_json_schema()["properties"]}
        )
        for kind in model_kinds().values()
    ]
    return Page(items=kinds, next_cursor=None)


@router.get("/{model_id}", dependencies=OPEN)
def get_model(context: AppContext, model_id: PathId) -> ModelOut:
    return ModelOut.model_validate(stored.get_model(context, model_id))


@router.patch("/{model_id}", dependencies=CONTRIBUTOR)
def change_model(context: AppContext, model_id: PathId, change: ModelChange) -> ModelOut:
    """Rename it, or attach it to a corpus."""
    changes = change.model_dump(exclude_unset=True)
    return ModelOut.model_validate(stored.change_model(context, model_id, changes))


@router.delete("/{model_id}", status_code=204, dependencies=CONTRIBUTOR)
def delete_model(context: AppContext, model_id: PathId) -> None:
    stored.delete_model(context, model_id)


@router.get(
    "/{model_id}/data",
    response_class=FileResponse,
    responses={200: {"description": "The bytes.", "content": {BYTES: {}}}},
    dependencies=OPEN,
)
def get_model_data(context: AppContext, model_id: PathId) -> FileResponse:
    """What it has learned, in its kind's format."""
    model = stored.get_model(context, model_id)
    name = f"{model.name}{find_kind(model.kind).suffix}"
    return FileResponse(context.blobs.local_path(model.data_hash), media_type=BYTES, filename=name)
