"""The recipe: one JSON document that says how to synthesise."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Weight = Annotated[float, Field(ge=0, le=1e6)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )


class TargetOptions(Section):
    segment: str | None = None
    """How to cut a recording. By default it is cut like the corpus."""
    silence_db: float = Field(-100.0, ge=-120, le=0)
    """Target units at or below this level are rests."""


class JoinOptions(Section):
    weight: Weight = 1.0
    """Scales the whole join cost. Higher gives longer stretches of the sources."""
    penalty: Weight = 0.0
    """The cost of any join that is not between natural neighbours."""
    features: dict[str, Weight] = Field(default_factory=dict)
    """Weights by feature. A bare descriptor compares one unit's end with the next one's start."""


class SearchOptions(Section):
    candidates: int = Field(200, ge=1, le=2000)
    """Units preselected for each target unit."""
    continuation: int = Field(8, ge=0, le=64)
    """The best candidates' successors are candidates too, for this many further target units."""


class TransformOptions(Section):
    gain: Literal["match", "none"] = "match"
    """`match` brings each unit to its target unit's level."""
    max_gain_db: float = Field(24.0, ge=0, le=80)
    """The most that a unit is amplified, so that noise is not blown up."""
    crossfade: float = Field(0.01, ge=0, le=2)
    """Seconds."""


class OutputOptions(Section):
    sample_rate: int | None = Field(None, ge=8000, le=384_000)
    """Hz. By default the highest among the chosen units."""
    channels: int | None = Field(None, ge=1, le=2)
    """By default those of the chosen units; stereo if they differ."""


class Recipe(Section):
    corpus: str | None = None
    """The corpus to choose from."""
    unit_types: list[str] | None = None
    """The types of unit to choose from."""
    filters: list[str] = Field(default_factory=list, max_length=100)
    """Conditions that every unit meets, such as `f0.mean>220`."""
    target: TargetOptions = TargetOptions()
    weights: dict[str, Weight] = Field(default_factory=dict, max_length=100)
    """The target cost: weights by feature."""
    join: JoinOptions = JoinOptions()
    search: SearchOptions = SearchOptions()
    transform: TransformOptions = TransformOptions()
    output: OutputOptions = OutputOptions()
