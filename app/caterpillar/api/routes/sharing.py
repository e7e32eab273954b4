from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.accounts import Sharing, SharingOut
from caterpillar.api.schemas.common import PathId
from caterpillar.services import sharing

router = APIRouter(prefix="/corpora/{id}/sharing", tags=["corpora"])


@router.get("", dependencies=CONTRIBUTOR)
def get_sharing(context: AppContext, id: PathId) -> SharingOut:
    """Who may read a corpus of yours."""
    return SharingOut.model_validate(sharing.get_sharing(context, id))


@router.put("", dependencies=CONTRIBUTOR)
def set_sharing(context: AppContext, id: PathId, request: Sharing) -> SharingOut:
    """Say who may read it and the corpora under it, in place of those who could before."""
    return SharingOut.model_validate(
        sharing.set_sharing(context, id, request.accounts, is_public=request.public)
    )
