from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.unit_edits import EditedUnit, UnitChange, UnitRequest
from caterpillar.services import unit_edits

router = APIRouter(prefix="/units", tags=["units"])


@router.post("", status_code=201, dependencies=CONTRIBUTOR)
def add_unit(context: AppContext, request: UnitRequest) -> EditedUnit:
    """Add a unit to a segmentation, and so to every corpus that uses that segmentation."""
    new = unit_edits.NewUnit(**request.model_dump())
    return EditedUnit.model_validate(unit_edits.add_unit(context, new))


@router.patch("/{unit_id}", dependencies=CONTRIBUTOR)
def change_unit(context: AppContext, unit_id: PathId, change: UnitChange) -> EditedUnit:
    """Move or relabel a unit. Its values are computed again, and its parts follow it."""
    changes = change.model_dump(exclude_unset=True, exclude={"move_neighbours"})
    edited = unit_edits.change_unit(
        context, unit_id, changes, move_neighbours=change.move_neighbours
    )
    return EditedUnit.model_validate(edited)


@router.delete("/{unit_id}", status_code=204, dependencies=CONTRIBUTOR)
def delete_unit(context: AppContext, unit_id: PathId) -> None:
    """Delete a unit, with its attack, sustain, release, seminotes and dinotes."""
    unit_edits.delete_unit(context, unit_id)
