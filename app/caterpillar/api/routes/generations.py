from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.generations import (
    GenerationOut,
    GenerationRequest,
    RepairRequest,
    RepairRequested,
)
from caterpillar.services.sequences import generating, repair

router = APIRouter(tags=["sequences"])


@router.post("/models/{model_id}/generations", status_code=201, dependencies=READER)
def generate_sequence(
    context: AppContext, model_id: PathId, request: GenerationRequest
) -> GenerationOut:
    """New symbols in an n-gram model's manner, kept as a target. A seed always gives the same."""
    wanted = generating.Wanted(**request.model_dump())
    return GenerationOut.model_validate(generating.generate(context, model_id, wanted))


@router.post("/repairs", status_code=202, dependencies=READER)
def request_repair(context: AppContext, request: RepairRequest) -> RepairRequested:
    """A synthesis that is the sound with clean units in its damaged stretches. The sound stays."""
    damage = repair.Damage(**request.model_dump(exclude={"recipe"}))
    changes = request.recipe.model_dump(mode="json", exclude_unset=True)
    return RepairRequested.model_validate(repair.request_repair(context, damage, changes))
