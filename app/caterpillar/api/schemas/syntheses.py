from datetime import datetime
from typing import Any, Literal

from pydantic import ConfigDict, Field

from caterpillar.api.schemas.common import Answer, Id, Problem, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.selection.recipe import Recipe


class SynthesisRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"target_id": 40, "corpus": "drums"},
                {"target_id": 40, "corpus": "drums", "recipe": {"join": {"weight": 4}}},
            ]
        }
    )

    target_id: Id
    corpus: str | None = None
    """A corpus expression. It may stand in the recipe instead."""
    preset: str | None = None
    """The recipe to start from. By default `mosaic`."""
    recipe: Recipe = Recipe()
    """Changes to the preset. What is left out keeps the preset's value."""

    def changes(self) -> dict[str, Any]:
        return self.recipe.model_dump(mode="json", exclude_unset=True)


class ChosenUnit(Answer):
    unit: int = Field(examples=[431])
    sound: str = Field(examples=["kicks/808.wav"])
    sound_id: int = Field(examples=[12])
    source_start: float = Field(examples=[0.0464])
    source_end: float = Field(examples=[0.0929])
    start: float = Field(examples=[1.3003])
    """Its place in the result."""
    duration: float = Field(examples=[0.0464])
    gain_db: float = Field(examples=[-6.2])
    target_cost: float = Field(examples=[0.21])
    join_cost: float = Field(examples=[0.04])
    """Of the join from the unit before."""


class SynthesisOut(Answer):
    id: int = Field(examples=[7])
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    error: Problem | None
    target_id: int | None = Field(examples=[40])
    job_id: int | None = Field(examples=[31])
    preset: str = Field(examples=["mosaic"])
    recipe: Recipe
    """The whole recipe, with the preset filled in."""
    total_cost: float | None = Field(None, examples=[18.3])
    duration: float | None = Field(None, examples=[3.2])
    sample_rate: int | None = Field(None, examples=[44100])
    channels: int | None = Field(None, examples=[2])
    warnings: list[str] = Field(default_factory=list)
    created_at: datetime


class Report(SynthesisOut):
    units: list[ChosenUnit]


class SynthesisRequested(Answer):
    synthesis: SynthesisOut
    job: JobOut
