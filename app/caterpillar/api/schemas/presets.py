from datetime import datetime
from typing import Any

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request
from caterpillar.selection.recipe import Recipe
from caterpillar.services.presets import Draft


class PresetContent(Request):
    description: str | None = Field(None, max_length=2000, examples=["Mosaic, in longer runs."])
    """By default that of `preset`."""
    preset: str | None = Field(None, examples=["mosaic"])
    """The preset to start from. By default none, so that `recipe` says everything."""
    synthesis_id: Id | None = Field(None, examples=[None])
    """Start from this synthesis's recipe instead, without its corpus, bans and pinned units."""
    recipe: Recipe = Field(Recipe(), examples=[{"join": {"weight": 4}}])
    """Changes to what it starts from."""

    def draft(self) -> Draft:
        changes = self.recipe.model_dump(mode="json", exclude_unset=True)
        return Draft(self.description, self.preset, self.synthesis_id, changes)


class NewPreset(PresetContent):
    name: str = Field(examples=["smooth"])


class PresetOut(Answer):
    name: str = Field(examples=["smooth"])
    is_builtin: bool = Field(examples=[False])
    description: str = Field(examples=["Mosaic, in longer runs."])
    recipe: Recipe
    """The whole recipe, with defaults filled in."""
    tuning: dict[str, Any] | None
    """If its weights were learned: from what, and the score before and after."""
    saved_at: datetime | None
