from typing import Annotated

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request

LabelText = Annotated[str, Field(max_length=10_000, pattern=r"^[^\x00]*$", examples=["kick"])]


class UnitRequest(Request):
    sound_id: Id = Field(examples=[12])
    start: float = Field(ge=0, examples=[0.5])
    """Seconds. A time within half a millisecond of a boundary is taken to be that boundary."""
    end: float = Field(ge=0, examples=[0.75])
    type: str | None = Field(None, examples=["segment"])
    """By default that of the segmentation's other units."""
    label: LabelText | None = None
    corpus: str | None = Field(None, examples=["drums"])
    """Join the segmentation that this corpus uses, or else start a manual one in it."""
    segmentation_id: Id | None = Field(None, examples=[None])
    """The segmentation to join. It is needed only where several would fit."""
    parent_id: Id | None = Field(None, examples=[None])
    """A unit that it lies within, and inherits categories from."""


class UnitChange(Request):
    start: float | None = Field(None, ge=0, examples=[0.48])
    """Seconds. A time within half a millisecond of a boundary is taken to be that boundary."""
    end: float | None = Field(None, ge=0, examples=[0.75])
    label: LabelText | None = None
    """Null or empty clears it."""
    move_neighbours: bool = False
    """A unit that shares a moved boundary follows it, so that no gap or overlap opens."""


class EditedUnit(Answer):
    id: int = Field(examples=[431])
    sound_id: int = Field(examples=[12])
    segmentation_id: int = Field(examples=[31])
    type: str = Field(examples=["segment"])
    start: float = Field(examples=[0.48])
    end: float = Field(examples=[0.75])
    label: str | None = Field(examples=["kick"])
    also_changed: list[int] = Field(examples=[[430]])
    """Neighbours, parts and dinotes that were changed or made along with it."""
    also_deleted: list[int] = Field(examples=[[]])
    """Dinotes whose seminotes no longer touch."""
