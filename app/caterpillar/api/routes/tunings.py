from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.tunings import TuningRequest, TuningRequested
from caterpillar.services.tuning.job import Tuning, request_tuning
from caterpillar.services.tuning.learning import Effort

router = APIRouter(prefix="/tunings", tags=["presets"])


@router.post("", status_code=202, dependencies=READER)
def tune_preset(context: AppContext, request: TuningRequest) -> TuningRequested:
    """Learn weights by rebuilding some of a corpus's sounds from the rest, and save a preset.

    The job's result has `preset`, `tuning` with the scores before and after, and `warnings`.
    """
    tuning = Tuning(
        request.name,
        request.replace,
        request.corpus,
        request.preset,
        request.recipe.model_dump(mode="json", exclude_unset=True),
        request.features,
        Effort(request.trials, request.seconds, request.seed),
    )
    return TuningRequested(job=JobOut.model_validate(request_tuning(context, tuning)))
