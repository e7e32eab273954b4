from typing import Annotated

from fastapi import APIRouter, Query, Response

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.common import PathId
from caterpillar.api.schemas.exports import SdifQuery, TableQuery
from caterpillar.api.schemas.units import comma_separated
from caterpillar.services import exports

SDIF = "application/x-sdif"
_TABLES = {
    "text/csv": {"example": "id,sound,type,start,end,f0\r\n431,a.wav,grain,0.0,0.046,220.1\r\n"},
    "application/json": {"example": {"cols": 1, "data": {"0000000431": [220.1]}}},
}

router = APIRouter(prefix="/exports", tags=["exports"])


@router.get(
    "/units", response_class=Response, responses={200: {"content": _TABLES}}, dependencies=OPEN
)
def export_units(context: AppContext, query: Annotated[TableQuery, Query()]) -> Response:
    """All units that pass the filters, as one table."""
    data = exports.unit_table(
        context, query.search(), query.field_names(), query.format, query.fill
    )
    if query.format == "csv":
        return _attachment(data, "text/csv", "units.csv")
    return _attachment(data, "application/json", f"{query.format}.json")


@router.get(
    "/sounds/{sound_id}",
    response_class=Response,
    responses={200: {"content": {SDIF: {}}}},
    dependencies=OPEN,
)
def export_sound(
    context: AppContext, sound_id: PathId, query: Annotated[SdifQuery, Query()]
) -> Response:
    """A sound's units and curves as SDIF."""
    names = None if query.descriptors is None else comma_separated(query.descriptors)
    data = exports.sound_sdif(context, sound_id, names, query.type, query.selection)
    return _attachment(data, SDIF, f"sound-{sound_id}.sdif")


def _attachment(data: bytes, media_type: str, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, media_type=media_type, headers=headers)
