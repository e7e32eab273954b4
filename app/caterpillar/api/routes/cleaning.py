from typing import Annotated

from fastapi import APIRouter, File, Response

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.cleaning import CleaningRequest
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.uploads import SoundAdded
from caterpillar.services import ingest, sounds
from caterpillar.services.cleaning.request import request_cleaning

router = APIRouter(prefix="/sounds", tags=["sounds"])


@router.post(
    "/{sound_id}/cleaning",
    status_code=202,
    responses={200: {"model": SoundAdded, "description": "Already cleaned this way."}},
    dependencies=CONTRIBUTOR,
)
def clean_sound(
    context: AppContext,
    sound_id: PathId,
    request: Annotated[CleaningRequest, File()],
    response: Response,
) -> SoundAdded:
    """Clean a sound, or mark its noise. The cleaned audio is played, and the original is kept."""
    job = request_cleaning(context, sound_id, request.treatment(restore=request.restore))
    response.status_code = 200 if job is None else 202
    return SoundAdded.model_validate(ingest.AddedSound(sounds.get_sound(context, sound_id), job))
