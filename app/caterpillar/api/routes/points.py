from typing import Annotated

from fastapi import APIRouter, Query, Response

from caterpillar.api.arrays import ARRAYS_ANSWER, arrays_response
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.units import UnitFields
from caterpillar.services.points import read_points

router = APIRouter(tags=["units"])


class PointsQuery(UnitFields):
    spans: bool = False
    """Add `sound_id`, `segmentation_id`, `start` and `end`, and the header's `sounds` by id."""
    timbre: bool = False
    """Add `timbre`: each unit's place along the two principal components of these units' MFCC."""


@router.get("/points", response_class=Response, responses=ARRAYS_ANSWER, dependencies=OPEN)
def get_points(context: AppContext, query: Annotated[PointsQuery, Query()]) -> Response:
    """All units that pass the filters, as binary arrays in order of `id`.

    Each field is an array `values/FIELD`, with NaN for no value. For a text field it holds
    positions in the header's `texts[FIELD]`.
    """
    points = read_points(
        context, query.search(), query.field_names(), spans=query.spans, timbre=query.timbre
    )
    return arrays_response(points.arrays, texts=points.texts, sounds=points.sounds)
