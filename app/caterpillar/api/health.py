from importlib.metadata import version
from typing import Literal

from fastapi import APIRouter
from pydantic import Field

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.common import Answer

router = APIRouter(tags=["health"])

_VERSION = version("caterpillar-server")


class Health(Answer):
    status: Literal["ok"]
    version: str = Field(examples=["0.1.0"])


@router.get("/health", dependencies=OPEN)
def get_health(context: AppContext) -> Health:
    """Answers 200 if the database can be reached, and 503 if not."""
    with context.engine.connect():
        return Health(status="ok", version=_VERSION)
