from pathlib import PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse

from caterpillar.api.audio import AUDIO_ANSWER, MEDIA_TYPES, AudioFormat, stored_audio
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN, READER
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.sounds import SoundChange, SoundIntegrity, SoundOut, SoundQuery
from caterpillar.services import sounds
from caterpillar.services.playable import playable_path

BYTES = "application/octet-stream"

router = APIRouter(prefix="/sounds", tags=["sounds"])


@router.get("", dependencies=OPEN)
def list_sounds(context: AppContext, query: Annotated[SoundQuery, Query()]) -> Page[SoundOut]:
    """The sounds, oldest first."""
    rows = sounds.list_sounds(context, query.search(), query.after_id(), query.limit + 1)
    return query.page(rows, SoundOut.model_validate)


@router.get("/{sound_id}", dependencies=OPEN)
def get_sound(context: AppContext, sound_id: PathId) -> SoundOut:
    return SoundOut.model_validate(sounds.get_sound(context, sound_id))


@router.patch("/{sound_id}", dependencies=CONTRIBUTOR)
def change_sound(context: AppContext, sound_id: PathId, change: SoundChange) -> SoundOut:
    changes = change.model_dump(exclude_unset=True)
    return SoundOut.model_validate(sounds.change_sound(context, sound_id, changes))


@router.delete("/{sound_id}", status_code=204, dependencies=CONTRIBUTOR)
def delete_sound(context: AppContext, sound_id: PathId) -> None:
    """Delete a sound with its units, and cancel its jobs. Stored syntheses stay whole."""
    sounds.delete_sounds(context, [sounds.get_sound(context, sound_id, to_change=True).id])


@router.get(
    "/{sound_id}/original",
    response_class=FileResponse,
    responses={200: {"description": "The bytes.", "content": {BYTES: {}}}},
    dependencies=OPEN,
)
def get_sound_original(context: AppContext, sound_id: PathId) -> FileResponse:
    """The file exactly as it was added, before any cleaning."""
    sound = sounds.get_sound(context, sound_id)
    path = context.blobs.local_path(sound.original_hash or sound.content_hash)
    return FileResponse(path, media_type=BYTES, filename=PurePosixPath(sound.name).name or "sound")


@router.get(
    "/{sound_id}/audio", response_class=FileResponse, responses=AUDIO_ANSWER, dependencies=OPEN
)
def get_sound_audio(
    context: AppContext, sound_id: PathId, format: AudioFormat = "wav"
) -> FileResponse:
    """The sound in a format that players read, at its own rate and with its own channels."""
    sound = sounds.get_sound(context, sound_id)
    name = f"{PurePosixPath(sound.name).stem or 'sound'}.{format}"
    return stored_audio(playable_path(context, sound, format), MEDIA_TYPES[format], name)


@router.get("/{sound_id}/integrity", dependencies=READER)
def verify_sound(context: AppContext, sound_id: PathId) -> SoundIntegrity:
    """Read the stored file, and compare it with its hash."""
    return SoundIntegrity(integrity=sounds.verify_sound(context, sound_id))
