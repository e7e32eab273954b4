from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, READER
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.phones import LabelCheckRequest, LabellingRequest, PhoneJobRequested
from caterpillar.services.phones.checking import LabelCheck, request_check
from caterpillar.services.phones.labelling import Labelling, request_labelling

router = APIRouter(prefix="/phones", tags=["models"])


@router.post("/labellings", status_code=202, dependencies=CONTRIBUTOR)
def label_phones(context: AppContext, request: LabellingRequest) -> PhoneJobRequested:
    """Predict the phones of a corpus's sounds that have none. Given labels are never changed.

    Ask for it after adding sounds whose jobs end with `awaits_phones`. The job's result has the
    counts `aligned`, `drafted`, `without_transcript` and `unit_count`, and the lists `sounds`,
    `failures` and `warnings`.
    """
    job = request_labelling(context, Labelling(**request.model_dump()))
    return PhoneJobRequested(job=JobOut.model_validate(job))


@router.post("/checks", status_code=202, dependencies=READER)
def check_phones(context: AppContext, request: LabelCheckRequest) -> PhoneJobRequested:
    """List the phone labels that a model doubts, the worst first. Nothing is changed.

    The job's result has `checked`, `suspect_count`, `warnings` and `suspects`, each with `unit_id`,
    `sound_id`, `sound`, `start`, `end`, `phone`, `is_predicted`, `reason`, `heard`, `confidence`
    and `shift`.
    """
    job = request_check(context, LabelCheck(**request.model_dump()))
    return PhoneJobRequested(job=JobOut.model_validate(job))
