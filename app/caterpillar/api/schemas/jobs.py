"""Jobs, as the API shows them and is asked for them."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, PageQuery, Problem, Request

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobOut(Answer):
    """Long work, done by a worker."""

    id: int = Field(examples=[12])
    kind: str = Field(examples=["analyse_sound"])
    status: Status = Field(examples=["succeeded"])
    progress: float = Field(examples=[1.0])
    """The part that is done, from 0 to 1."""
    message: str = Field(examples=[""])
    """The step that the work has reached."""
    result: dict[str, Any] | None = Field(examples=[{"unit_count": 48, "warnings": []}])
    """What the job made, once it has succeeded. The keys depend on the kind."""
    error: Problem | None = Field(examples=[None])
    """Why it failed."""
    attempts: int = Field(examples=[1])
    """Times a worker began it; above 1 when a worker died at it."""
    created_at: datetime = Field(examples=["2026-03-01T10:15:00Z"])
    started_at: datetime | None = Field(examples=["2026-03-01T10:15:00Z"])
    finished_at: datetime | None = Field(examples=["2026-03-01T10:15:02Z"])


class JobsQuery(PageQuery):
    status: list[Status] = Field([], examples=[["queued", "running"]])
    """Only jobs in one of these states."""
    kind: list[Annotated[str, Field(pattern=r"^\w+$")]] = Field([], examples=[["synthesise"]])
    """Only jobs of one of these kinds."""
    id: list[Id] = Field([], examples=[[12, 13]])
    """Only these jobs, to follow many with one request."""


class WaitQuery(Request):
    wait: float = Field(0, ge=0, le=600, examples=[30])
    """Seconds for which to hold the answer back while the job is queued or running."""
