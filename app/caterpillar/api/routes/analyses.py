from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.analyses import AnalysisOut, ReanalysisOut, ReanalysisRequest, RunOut
from caterpillar.api.schemas.common import Page, PageQuery, PathId
from caterpillar.services import reanalysis

router = APIRouter(tags=["analyses"])


@router.get("/analyses", dependencies=OPEN)
def list_analyses(context: AppContext, query: Annotated[PageQuery, Query()]) -> Page[AnalysisOut]:
    """Every analysis program that has run here, in each version and with each set of arguments."""
    rows = reanalysis.list_programs(context, query.after_id(), query.limit + 1)
    return query.page(rows, AnalysisOut.model_validate)


@router.get("/sounds/{sound_id}/runs", dependencies=OPEN)
def list_runs(
    context: AppContext, sound_id: PathId, query: Annotated[PageQuery, Query()]
) -> Page[RunOut]:
    """The analyses that have run on a sound, oldest first. The newest value wins."""
    rows = reanalysis.list_runs(context, sound_id, query.after_id(), query.limit + 1)
    return query.page(rows, RunOut.model_validate)


@router.post("/reanalyses", status_code=202, dependencies=CONTRIBUTOR)
def reanalyse(context: AppContext, request: ReanalysisRequest) -> ReanalysisOut:
    """Compute the descriptors that are missing or out of date. Units are not cut again."""
    return ReanalysisOut.model_validate(reanalysis.request_reanalysis(context, request.corpus))
