from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.texts import TextRequest, TextTargetOut
from caterpillar.services.speech import text_targets

router = APIRouter(prefix="/targets", tags=["targets"])


@router.post("/texts", status_code=201, dependencies=READER)
def add_text_target(context: AppContext, asked: TextRequest) -> TextTargetOut:
    """Store a text as the phones that a voice is to say. Synthesise it like any other target."""
    added = text_targets.add_text_target(
        context, asked.text, asked.corpus, asked.name, asked.recording_id
    )
    return TextTargetOut.model_validate(added)
