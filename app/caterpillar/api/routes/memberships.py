from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.classes import Memberships
from caterpillar.api.schemas.common import PathId
from caterpillar.services import members

router = APIRouter(tags=["units"])


@router.get("/units/{unit_id}/memberships", dependencies=OPEN)
def get_unit_memberships(context: AppContext, unit_id: PathId) -> Memberships:
    """Every corpus and category of a unit, and how it came to be in each."""
    return Memberships.model_validate({"items": members.classes_of_unit(context, unit_id)})
