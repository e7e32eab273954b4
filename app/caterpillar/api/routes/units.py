from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.schemas.common import Page
from caterpillar.api.schemas.units import UnitOut, UnitQuery
from caterpillar.services import units

router = APIRouter(prefix="/units", tags=["units"])


@router.get("")
def list_units(context: AppContext, query: Annotated[UnitQuery, Query()]) -> Page[UnitOut]:
    """Units that pass the filters, with the features asked for."""
    records = units.list_units(
        context, query.search(), query.field_names(), query.after_id(), query.limit + 1
    )
    return query.page(records, UnitOut.model_validate)
