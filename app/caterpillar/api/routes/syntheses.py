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
from caterpillar.api.schemas.common import Page, PageQuery, PathId
from caterpillar.api.schemas.syntheses import (
    Report,
    SynthesisOut,
    SynthesisRequest,
    SynthesisRequested,
)
from caterpillar.audio.decode import read_audio
from caterpillar.services import syntheses, synthesise

router = APIRouter(prefix="/syntheses", tags=["syntheses"])


@router.post("", status_code=202)
def request_synthesis(context: AppContext, request: SynthesisRequest) -> SynthesisRequested:
    """Rebuild a target from a corpus. The same request on the same corpus gives the same result."""
    requested = synthesise.request_synthesis(
        context, request.target_id, request.corpus, request.preset, request.changes()
    )
    return SynthesisRequested.model_validate(requested)


@router.get("")
def list_syntheses(context: AppContext, query: Annotated[PageQuery, Query()]) -> Page[SynthesisOut]:
    rows = syntheses.list_syntheses(context, query.after_id(), query.limit + 1)
    return query.page(rows, lambda row: SynthesisOut.model_validate(syntheses.summarise(row)))


@router.get("/{synthesis_id}")
def get_synthesis(context: AppContext, synthesis_id: PathId) -> Report:
    """The report: the recipe, and each chosen unit with its source and costs."""
    return Report.model_validate(syntheses.get_report(context, synthesis_id))


@router.get("/{synthesis_id}/audio", response_class=FileResponse, responses=AUDIO_ANSWER)
def get_synthesis_audio(
    context: AppContext, synthesis_id: PathId, format: AudioFormat = "wav"
) -> FileResponse:
    path, stem = syntheses.rendered_wav(context, synthesis_id), f"synthesis-{synthesis_id}"
    if format == "wav":
        return stored_audio(path, MEDIA_TYPES["wav"], f"{stem}.wav")
    return encoded_audio(read_audio(path), format, stem)
