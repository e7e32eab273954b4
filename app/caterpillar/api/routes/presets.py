from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN, READER
from caterpillar.api.schemas.common import Page
from caterpillar.api.schemas.presets import NewPreset, PresetContent, PresetOut
from caterpillar.services import presets

router = APIRouter(prefix="/presets", tags=["presets"])


@router.get("", dependencies=OPEN)
def list_presets(context: AppContext) -> Page[PresetOut]:
    """The built-in presets, and then the saved ones by name, all on one page."""
    items = [PresetOut.model_validate(preset) for preset in presets.list_presets(context)]
    return Page(items=items, next_cursor=None)


@router.post("", status_code=201, dependencies=READER)
def create_preset(context: AppContext, new: NewPreset) -> PresetOut:
    """Save a recipe under a name that is free."""
    return PresetOut.model_validate(
        presets.save_draft(context, new.name, new.draft(), replace=False)
    )


@router.get("/{name:path}", dependencies=OPEN)
def get_preset(context: AppContext, name: str) -> PresetOut:
    return PresetOut.model_validate(presets.get_preset(context, name))


@router.put("/{name:path}", dependencies=READER)
def put_preset(context: AppContext, name: str, content: PresetContent) -> PresetOut:
    """Create or replace a saved preset. The names of the built-in ones are reserved."""
    return PresetOut.model_validate(
        presets.save_draft(context, name, content.draft(), replace=True)
    )


@router.delete("/{name:path}", status_code=204, dependencies=READER)
def delete_preset(context: AppContext, name: str) -> None:
    """Syntheses that were made with it keep their recipes."""
    presets.delete_preset(context, name)
