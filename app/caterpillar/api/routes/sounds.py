from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.sounds import SoundOut
from caterpillar.services import sounds

router = APIRouter(prefix="/sounds", tags=["sounds"])


@router.get("/{sound_id}")
def get_sound(context: AppContext, sound_id: PathId) -> SoundOut:
    return SoundOut.model_validate(sounds.get_sound(context, sound_id))
