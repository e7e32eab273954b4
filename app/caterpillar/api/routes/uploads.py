from typing import Annotated

from fastapi import APIRouter, File, Response

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.uploads import SoundAdded, SoundUpload
from caterpillar.services import ingest

router = APIRouter(prefix="/sounds", tags=["sounds"])


@router.post(
    "",
    status_code=202,
    responses={200: {"model": SoundAdded, "description": "Already analysed."}},
    dependencies=CONTRIBUTOR,
)
def add_sound(
    context: AppContext, upload: Annotated[SoundUpload, File()], response: Response
) -> SoundAdded:
    """Store a sound and queue its analysis. Sending it again does no work twice."""
    added = ingest.add_sound(
        context,
        upload.file.file,
        upload.name or upload.file.filename,
        upload.corpus,
        upload.segment,
        upload.category,
        upload.sidecars(),
        upload.model_dump(include={"author", "licence", "origin"}, exclude_none=True),
        upload.treatment(),
    )
    response.status_code = 200 if added.job is None else 202
    return SoundAdded.model_validate(added)
