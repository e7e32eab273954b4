from pydantic import Field

from caterpillar.api.schemas.common import Answer, PageQuery, Request
from caterpillar.services.units import UnitSearch

Value = bool | int | float | str | list[float | None] | None


class UnitScope(Request):
    corpus: str | None = Field(None, examples=["drums", "strings & bowed - sound:take1.wav"])
    """A corpus expression. By default all sounds."""
    type: list[str] = Field(default_factory=list, max_length=50, examples=[["grain"]])
    where: list[str] = Field(default_factory=list, max_length=100, examples=[["f0.mean>220"]])
    """Filters that each unit must pass."""
    representants: bool = False
    """Include the units that stand for whole sounds."""

    def search(self) -> UnitSearch:
        return UnitSearch(self.corpus, self.type, self.where, self.representants)


class UnitQuery(UnitScope, PageQuery):
    fields: str = Field("", max_length=4000, examples=["f0,loudness.slope"])
    """Features to give for each unit, with commas between them."""

    def field_names(self) -> list[str]:
        return [name.strip() for name in self.fields.split(",") if name.strip()]


class UnitOut(Answer):
    id: int = Field(examples=[431])
    sound: str = Field(examples=["kicks/808.wav"])
    sound_id: int = Field(examples=[12])
    type: str = Field(examples=["grain"])
    start: float = Field(examples=[0.0464])
    end: float = Field(examples=[0.0929])
    values: dict[str, Value] = Field(examples=[{"f0": 55.2, "loudness.slope": -1.4}])
    """One per field, under the name that was asked for; null for no value."""
