from typing import Annotated

from fastapi import APIRouter, File, Query

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.descriptors import (
    CharacteristicsOut,
    DescriptorChange,
    DescriptorDetail,
    DescriptorOut,
    DescriptorQuery,
    NewDescriptor,
    UnitValue,
    ValuesLoaded,
    ValuesUpload,
)
from caterpillar.errors import NotFoundError
from caterpillar.services import descriptors
from caterpillar.services.own_values import loading

router = APIRouter(tags=["descriptors"])


@router.get("/descriptors", dependencies=OPEN)
def list_descriptors(
    context: AppContext, query: Annotated[DescriptorQuery, Query()]
) -> Page[DescriptorOut]:
    """Built-in descriptors and users' own."""
    records, after_id = descriptors.list_descriptors(context), query.after_id()
    groups = sorted({record.group for record in records if record.group})
    if query.group not in (None, *groups):
        raise NotFoundError(f"There is no group '{query.group}'.", allowed=groups)
    matching = [
        item
        for item in records
        if item.id > after_id
        and query.group in (None, item.group)
        and query.builtin in (None, item.builtin)
    ]
    return query.page(matching, DescriptorOut.model_validate)


@router.post("/descriptors", status_code=201, dependencies=CONTRIBUTOR)
def create_descriptor(context: AppContext, body: NewDescriptor) -> DescriptorOut:
    """Define a descriptor of your own."""
    return DescriptorOut.model_validate(descriptors.create_descriptor(context, **body.model_dump()))


@router.post("/descriptors/values", dependencies=CONTRIBUTOR)
def load_values(context: AppContext, upload: Annotated[ValuesUpload, File()]) -> ValuesLoaded:
    """Load values for units, sounds or spans of time: all of them, or none if one is at fault."""
    loaded = loading.load_file(
        context, upload.file.file, upload.descriptor, upload.sound, upload.column, upload.selection
    )
    return ValuesLoaded.model_validate(loaded)


@router.get("/descriptors/{name}", dependencies=OPEN)
def get_descriptor(context: AppContext, name: str) -> DescriptorDetail:
    return DescriptorDetail.model_validate(descriptors.get_descriptor(context, name))


@router.patch("/descriptors/{name}", dependencies=CONTRIBUTOR)
def change_descriptor(context: AppContext, name: str, body: DescriptorChange) -> DescriptorDetail:
    """Rename or describe a descriptor of your own. Its values stay."""
    changed = descriptors.change_descriptor(context, name, **body.model_dump())
    return DescriptorDetail.model_validate(changed)


@router.delete("/descriptors/{name}", status_code=204, dependencies=CONTRIBUTOR)
def delete_descriptor(context: AppContext, name: str) -> None:
    """Delete a descriptor of your own, with all its values."""
    descriptors.delete_descriptor(context, name)


@router.put("/units/{unit_id}/values/{descriptor}", status_code=204, dependencies=CONTRIBUTOR)
def set_unit_value(context: AppContext, unit_id: PathId, descriptor: str, body: UnitValue) -> None:
    """Set one unit's value of a static descriptor."""
    loading.set_unit_value(context, descriptor, unit_id, body.value)


@router.delete("/units/{unit_id}/values/{descriptor}", status_code=204, dependencies=CONTRIBUTOR)
def clear_unit_value(context: AppContext, unit_id: PathId, descriptor: str) -> None:
    """Leave the unit without a value, even if its sound has one."""
    loading.set_unit_value(context, descriptor, unit_id, None)


@router.get("/characteristics", dependencies=OPEN)
def list_characteristics() -> CharacteristicsOut:
    """What may follow a descriptor's name after a dot, as in `loudness.slope`."""
    return CharacteristicsOut.model_validate({"items": list(CHARACTERISTICS.values())})
