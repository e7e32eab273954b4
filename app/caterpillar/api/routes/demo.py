from fastapi import APIRouter

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.common import Answer, Request
from caterpillar.api.schemas.uploads import SoundAdded
from caterpillar.services import demo

router = APIRouter(prefix="/sounds", tags=["sounds"])


class DemoRequest(Request):
    corpus: str = "demo"
    """The corpus to put them in, which is made if need be."""


class DemoAdded(Answer):
    items: list[SoundAdded]


@router.post("/demo", status_code=202, dependencies=CONTRIBUTOR)
def add_demo_sounds(context: AppContext, request: DemoRequest) -> DemoAdded:
    """Add about a minute of plucked, bowed and struck scales, which the server makes itself."""
    return DemoAdded.model_validate({"items": demo.add_demo_sounds(context, request.corpus)})
