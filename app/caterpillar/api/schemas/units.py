from pydantic import Field

from caterpillar.api.schemas.common import Answer, PageQuery, Request
from caterpillar.services.similarity import Likeness, Neighbour, parse_space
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


def comma_separated(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


class UnitFields(UnitScope):
    fields: str = Field("", max_length=4000, examples=["f0,loudness.slope"])
    """Features to give for each unit, with commas between them."""

    def field_names(self) -> list[str]:
        return comma_separated(self.fields)


class UnitQuery(UnitFields, PageQuery):
    sort: str = Field("", max_length=200, examples=["-loudness,f0"])
    """Features to sort by, with a minus for falling order. By default the order of adding."""


class SimilarQuery(UnitFields):
    by: str | None = Field(None, max_length=1000, examples=["mfcc,f0:0.5"])
    """Features to compare, each with an optional weight. By default timbre and some pitch."""
    limit: int = Field(20, ge=1, le=1000)
    radius: float | None = Field(None, ge=0, le=1e9)
    """The greatest distance."""

    def likeness(self) -> Likeness:
        return Likeness(parse_space(self.by), self.limit, self.radius)


class CurveQuery(Request):
    descriptors: str = Field(min_length=1, max_length=1000, examples=["f0,loudness"])
    """With commas between them."""
    max_frames: int | None = Field(None, ge=1)
    """Thin the curves evenly to at most this many frames."""


class SoundCurveQuery(CurveQuery):
    start: float = Field(0, ge=0)
    end: float | None = Field(None, ge=0)


class UnitOut(Answer):
    id: int = Field(examples=[431])
    sound: str = Field(examples=["kicks/808.wav"])
    sound_id: int = Field(examples=[12])
    type: str = Field(examples=["grain"])
    start: float = Field(examples=[0.0464])
    end: float = Field(examples=[0.0929])
    values: dict[str, Value] = Field(examples=[{"f0": 55.2, "loudness.slope": -1.4}])
    """One per field, under the name that was asked for; null for no value."""


class UnitDetail(UnitOut):
    previous: list[int]
    """Units that it follows in its sound."""
    next: list[int]
    parents: list[int]
    children: list[int]
    corpora: list[str] = Field(examples=[["drums"]])
    """Inherited ones too."""
    categories: list[str] = Field(examples=[["struck"]])


class SimilarUnit(UnitOut):
    distance: float = Field(examples=[0.31])
    """The root of the weighted sum of squared differences, in standard deviations."""


class SimilarUnits(Answer):
    items: list[SimilarUnit]
    """Nearest first."""

    @classmethod
    def of(cls, neighbours: list[Neighbour]) -> "SimilarUnits":
        return cls(items=[SimilarUnit(**vars(n.unit), distance=n.distance) for n in neighbours])


class CurvesOut(Answer):
    start: float = Field(examples=[0.0])
    """The time of the first frame."""
    frame_rate: float = Field(examples=[172.27])
    curves: dict[str, list[float | None] | list[list[float | None]]] = Field(
        examples=[{"f0": [None, 219.8, 220.1]}]
    )
