from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from caterpillar.api.schemas.common import Answer, Id, PageQuery, Problem, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.played import PlayedUnit
from caterpillar.selection.recipe import Pin, Recipe, UnitId


class SynthesisRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"target_id": 40, "corpus": "drums"},
                {"target_id": 40, "corpus": "drums", "recipe": {"join": {"weight": 4}}},
            ]
        }
    )

    target_id: Id | None = None
    """Leave it out for free synthesis, whose length is `target.duration` in the recipe."""
    corpus: str | None = None
    """A corpus expression. It may stand in the recipe instead."""
    preset: str | None = None
    """The recipe to start from. By default `mosaic` for a recording, `instrument` for a score,
    `plain` for a table or curves, and `texture` without a target."""
    recipe: Recipe = Recipe()
    """Changes to the preset. What is left out keeps the preset's value."""

    def changes(self) -> dict[str, Any]:
        return self.recipe.model_dump(mode="json", exclude_unset=True)


Index = Annotated[int, Field(ge=0, lt=2**31)]


class RevisionRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"keep": [0, 1, 2, 3], "ban": [431]},
                {"redo": [7], "force": [{"time": 0.35, "unit": 502}]},
            ]
        }
    )

    keep: list[Index] | None = Field(None, max_length=100_000)
    """Places in the report's list of units, from 0. These are locked, and no others. With neither
    `keep` nor `redo`, what was locked or forced stays."""
    redo: list[Index] | None = Field(None, max_length=100_000)
    """Instead of `keep`: all but these are locked."""
    ban: list[UnitId] = Field(default_factory=list, max_length=100_000)
    """Ids of units, beside those that were banned before."""
    force: list[Pin] = Field(default_factory=list, max_length=100_000)
    """Units to play at given places, such as alternatives from the report."""
    recipe: Recipe = Recipe()
    """Changes to the earlier version's recipe, such as other weights or another seed."""


class SynthesisQuery(PageQuery):
    target_id: Id | None = None
    parent_id: Id | None = None
    """Only the revisions of this synthesis."""
    is_free: bool | None = None
    """Only those made without a target, or only the others."""


class OfferedUnit(Answer):
    unit: int = Field(examples=[431])
    type: str = Field(examples=["grain"])
    sound: str = Field(examples=["kicks/808.wav"])
    sound_id: int = Field(examples=[12])
    source_start: float = Field(examples=[0.0464])
    source_end: float = Field(examples=[0.0929])
    target_cost: float = Field(examples=[0.21])
    join_cost: float = Field(examples=[0.04])
    """Of a chosen unit, the join from the one before. Of an alternative, both of its joins."""


class ComparedValues(Answer):
    target: float | None = Field(examples=[220.0])
    unit: float | None = Field(examples=[218.4])
    """After gain and transposition."""


class ChosenUnit(PlayedUnit, OfferedUnit):
    half: Literal["opening", "closing"] | None = None
    """Which half of a note it plays, if not all of it. A dinote is listed as its two halves."""
    target_start: float = Field(examples=[1.3003])
    """Where the target unit lies that it plays."""
    target_end: float = Field(examples=[1.3467])
    costs: dict[str, float] = Field(examples=[{"mfcc": 0.19, "f0": 0.02}])
    """The weighted terms that add up to `target_cost`."""
    values: dict[str, ComparedValues]
    """By each weighted feature that is one number."""
    alternatives: list[OfferedUnit]
    """The runners-up for its place, best first."""


class SynthesisOut(Answer):
    id: int = Field(examples=[7])
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    error: Problem | None
    target_id: int | None = Field(examples=[40])
    is_free: bool = Field(examples=[False])
    """It was made without a target. If not, a `target_id` of null means that its target is gone."""
    parent_id: int | None = Field(examples=[None])
    """The version that this one is a revision of."""
    job_id: int | None = Field(examples=[31])
    preset: str = Field(examples=["mosaic"])
    recipe: Recipe
    """The whole recipe, with the preset filled in."""
    total_cost: float | None = Field(None, examples=[18.3])
    preselection: Literal["exact", "indexed"] | None = None
    """`indexed` if some of the best candidates may have been missed."""
    duration: float | None = Field(None, examples=[3.2])
    sample_rate: int | None = Field(None, examples=[44100])
    channels: int | None = Field(None, examples=[2])
    warnings: list[str] = Field(default_factory=list)
    created_at: datetime


class Credit(Answer):
    sound: str = Field(examples=["kicks/808.wav"])
    sound_id: int = Field(examples=[12])
    author: str | None
    licence: str | None = Field(examples=["CC0-1.0"])
    origin: str | None
    seconds: float = Field(examples=[1.25])
    """For how long it plays."""


class Report(SynthesisOut):
    credits: list[Credit] = Field(default_factory=list)
    """Of the sounds that it uses, as they were when it was made."""
    units: list[ChosenUnit]


class SynthesisRequested(Answer):
    synthesis: SynthesisOut
    job: JobOut
