from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.notes import NoteOut, NotesQuery
from caterpillar.services import notes

router = APIRouter(prefix="/sounds", tags=["sounds"])


@router.get("/{sound_id}/notes", dependencies=OPEN)
def list_notes(
    context: AppContext, sound_id: PathId, query: Annotated[NotesQuery, Query()]
) -> Page[NoteOut]:
    """Where the notes of the sound's score are played. Empty unless it was cut by a score."""
    rows = notes.list_notes(
        context, sound_id, query.segmentation, query.after_id(), query.limit + 1
    )
    return query.page(rows, NoteOut.model_validate)
