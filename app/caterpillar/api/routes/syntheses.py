from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse

from caterpillar.api.audio import (
    AUDIO_ANSWER,
    MEDIA_TYPES,
    AudioFormat,
    encoded_audio,
    stored_audio,
)
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.syntheses import (
    Report,
    RevisionRequest,
    SynthesisOut,
    SynthesisQuery,
    SynthesisRequest,
    SynthesisRequested,
)
from caterpillar.audio.decode import read_audio
from caterpillar.services import revisions, syntheses, synthesise

router = APIRouter(prefix="/syntheses", tags=["syntheses"])


@router.post("", status_code=202, dependencies=READER)
def request_synthesis(context: AppContext, request: SynthesisRequest) -> SynthesisRequested:
    """Rebuild a target from a corpus. The same request on the same corpus gives the same result."""
    requested = synthesise.request_synthesis(
        context, request.target_id, request.corpus, request.preset, request.changes()
    )
    return SynthesisRequested.model_validate(requested)


@router.get("", dependencies=READER)
def list_syntheses(
    context: AppContext, query: Annotated[SynthesisQuery, Query()]
) -> Page[SynthesisOut]:
    rows = syntheses.list_syntheses(
        context, query.target_id, query.parent_id, query.is_free, query.after_id(), query.limit + 1
    )
    return query.page(rows, lambda row: SynthesisOut.model_validate(syntheses.summarise(row)))


@router.get("/{synthesis_id}", dependencies=READER)
def get_synthesis(context: AppContext, synthesis_id: PathId) -> Report:
    """The report: the recipe, and each chosen unit with its source and costs."""
    return Report.model_validate(syntheses.get_report(context, synthesis_id))


@router.delete("/{synthesis_id}", status_code=204, dependencies=READER)
def delete_synthesis(context: AppContext, synthesis_id: PathId) -> None:
    """Its revisions stay. If it is still running, it is cancelled."""
    syntheses.delete_synthesis(context, synthesis_id)


@router.post("/{synthesis_id}/revisions", status_code=202, dependencies=READER)
def revise_synthesis(
    context: AppContext, synthesis_id: PathId, request: RevisionRequest
) -> SynthesisRequested:
    """A new version: keep these units, ban those, and choose the rest again."""
    changes = request.recipe.model_dump(mode="json", exclude_unset=True)
    revision = revisions.Revision(request.keep, request.redo, request.ban, request.force, changes)
    return SynthesisRequested.model_validate(
        revisions.request_revision(context, synthesis_id, revision)
    )


@router.get(
    "/{synthesis_id}/audio",
    response_class=FileResponse,
    responses=AUDIO_ANSWER,
    dependencies=READER,
)
def get_synthesis_audio(
    context: AppContext, synthesis_id: PathId, format: AudioFormat = "wav"
) -> FileResponse:
    path, stem = syntheses.rendered_wav(context, synthesis_id), f"synthesis-{synthesis_id}"
    if format == "wav":
        return stored_audio(path, MEDIA_TYPES["wav"], f"{stem}.wav")
    return encoded_audio(read_audio(path), format, stem)
