from typing import Annotated

from fastapi import APIRouter, Query, UploadFile
from fastapi.responses import FileResponse

from caterpillar.api.audio import AUDIO_ANSWER, AudioFormat, encoded_audio
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN, READER
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.units import (
    CurveQuery,
    CurvesOut,
    SimilarQuery,
    SimilarUnits,
    SoundCurveQuery,
    UnitDetail,
    UnitOut,
    UnitQuery,
    comma_separated,
)
from caterpillar.services import inspection, similarity, units

router = APIRouter(tags=["units"])


@router.get("/units", dependencies=OPEN)
def list_units(context: AppContext, query: Annotated[UnitQuery, Query()]) -> Page[UnitOut]:
    """Units that pass the filters, with the features asked for."""
    sort = comma_separated(query.sort)
    page = units.find_units(
        context, query.search(), query.field_names(), query.limit, sort, query.cursor
    )
    return Page[UnitOut].model_validate(page)


@router.post("/units/similar", dependencies=READER)
def find_units_like_sound(
    context: AppContext, query: Annotated[SimilarQuery, Query()], file: UploadFile
) -> SimilarUnits:
    """The units most like a sound of up to two minutes, which is not kept."""
    return SimilarUnits.of(
        similarity.like_sound(
            context, file.file, query.search(), query.likeness(), query.field_names()
        )
    )


@router.get("/units/{unit_id}", dependencies=OPEN)
def get_unit(
    context: AppContext,
    unit_id: PathId,
    fields: Annotated[str | None, Query(max_length=500, examples=["f0.*,loudness"])] = None,
) -> UnitDetail:
    """`f0.*` asks for all characteristic values. By default, every descriptor's mean."""
    names = None if fields is None else comma_separated(fields)
    return UnitDetail.model_validate(inspection.describe_unit(context, unit_id, names))


@router.get("/units/{unit_id}/similar", dependencies=OPEN)
def find_units_like_unit(
    context: AppContext, unit_id: PathId, query: Annotated[SimilarQuery, Query()]
) -> SimilarUnits:
    """The other units that are most like this one."""
    return SimilarUnits.of(
        similarity.like_unit(
            context, unit_id, query.search(), query.likeness(), query.field_names()
        )
    )


@router.get(
    "/units/{unit_id}/audio", response_class=FileResponse, responses=AUDIO_ANSWER, dependencies=OPEN
)
def get_unit_audio(
    context: AppContext, unit_id: PathId, format: AudioFormat = "wav"
) -> FileResponse:
    """Its samples as they are in the sound, without fades."""
    return encoded_audio(inspection.unit_audio(context, unit_id), format, f"unit-{unit_id}")


@router.get("/units/{unit_id}/curves", dependencies=OPEN)
def get_unit_curves(
    context: AppContext, unit_id: PathId, query: Annotated[CurveQuery, Query()]
) -> CurvesOut:
    """Descriptors frame by frame, within the unit."""
    unit, names = inspection.get_unit(context, unit_id), comma_separated(query.descriptors)
    return CurvesOut.model_validate(
        inspection.read_curves(
            context, unit.sound_id, names, unit.start, unit.end, query.max_frames
        )
    )


@router.get("/sounds/{sound_id}/curves", dependencies=OPEN)
def get_sound_curves(
    context: AppContext, sound_id: PathId, query: Annotated[SoundCurveQuery, Query()]
) -> CurvesOut:
    """Descriptors frame by frame."""
    names = comma_separated(query.descriptors)
    return CurvesOut.model_validate(
        inspection.read_curves(context, sound_id, names, query.start, query.end, query.max_frames)
    )
