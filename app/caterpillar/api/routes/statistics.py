from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.statistics import (
    HistogramOut,
    HistogramQuery,
    StatisticsOut,
    StatisticsQuery,
)
from caterpillar.services import statistics

router = APIRouter(prefix="/statistics", tags=["statistics"])


@router.get("", dependencies=OPEN)
def get_statistics(
    context: AppContext, query: Annotated[StatisticsQuery, Query()]
) -> StatisticsOut:
    """How much a corpus expression holds after filters, and how its features are spread."""
    fields = [name.strip() for name in query.fields.split(",") if name.strip()]
    found = statistics.compute_statistics(context, query.search(), fields)
    return StatisticsOut.model_validate(found)


@router.get("/histogram", dependencies=OPEN)
def get_histogram(context: AppContext, query: Annotated[HistogramQuery, Query()]) -> HistogramOut:
    bins = statistics.Bins(query.bins, query.min, query.max, query.scale == "log")
    found = statistics.compute_histogram(context, query.search(), query.field, bins)
    return HistogramOut.model_validate(found)
