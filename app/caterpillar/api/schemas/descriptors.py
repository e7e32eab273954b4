from typing import Annotated, Literal

from fastapi import UploadFile
from pydantic import Field, JsonValue

from caterpillar.api.schemas.common import Answer, PageQuery, Request

Measure = Annotated[str, Field(max_length=40, pattern=r"^[^\x00-\x1f]*$", examples=["m/s"])]
Description = Annotated[
    str, Field(max_length=2000, pattern=r"^[^\x00]*$", examples=["The speed of the bow."])
]
Name = Annotated[str, Field(max_length=200, examples=["bow_speed"])]


class DescriptorQuery(PageQuery):
    group: str | None = Field(None, examples=["spectral"])
    builtin: bool | None = None
    """False for users' own only."""


class NewDescriptor(Request):
    name: Name
    datatype: Literal["real", "integer", "boolean", "symbol", "text"] = "real"
    curve: bool = False
    """Whether it moves within a unit, and so has a slope and the other characteristic values."""
    width: int = Field(1, ge=1, le=1024)
    """Numbers per value."""
    unit: Measure = ""
    description: Description = ""


class DescriptorChange(Request):
    """What is left out stays as it is."""

    name: Name | None = None
    unit: Measure | None = None
    description: Description | None = None


class DescriptorOut(Answer):
    id: int = Field(examples=[17])
    name: str = Field(examples=["f0"])
    group: str | None = Field(examples=["signal"])
    """Null for a user's own."""
    datatype: str = Field(examples=["real"])
    curve: bool
    width: int = Field(examples=[1])
    elements: list[str] = Field(examples=[[]])
    """The names of a vector's elements, if they have any."""
    unit: str = Field(examples=["Hz"])
    description: str = Field(examples=["The fundamental frequency."])
    builtin: bool
    writable: bool
    """Whether values can be loaded for it."""


class DescriptorDetail(DescriptorOut):
    symbols: list[str] = Field(examples=[[]])
    """The first thousand that have been loaded."""


class CharacteristicOut(Answer):
    name: str = Field(examples=["start"])
    thesis_name: str = Field(examples=["startval"])
    description: str = Field(examples=["The median of the first 100 ms."])
    static_default: float | Literal["mean"] = Field(examples=["mean"])
    """Its value for a descriptor that is no curve."""


class CharacteristicsOut(Answer):
    items: list[CharacteristicOut]


class ValuesUpload(Request):
    file: UploadFile
    """CSV, JSON, break-point text, FluCoMa's dataset or labelset JSON, or SDIF."""
    descriptor: Name | None = None
    """By default those that the file's columns name."""
    sound: str | None = Field(None, max_length=600, examples=["violin/take1.wav"])
    """The name or id of the sound, for a file that names none."""
    column: str | None = Field(None, max_length=200, examples=["Speed"])
    """The column that holds `descriptor`, if it has another name."""
    selection: str | None = Field(None, max_length=1000, examples=[":1FQ0.Frequency@0-2"])
    """The part of an SDIF file to load."""


class ValuesLoaded(Answer):
    descriptors: list[str] = Field(examples=[["bow_speed"]])
    value_count: int = Field(examples=[120])
    sound_count: int = Field(examples=[1])
    run_ids: list[int] = Field(examples=[[57]])
    """An analysis run for each sound and descriptor."""


class UnitValue(Request):
    value: JsonValue = Field(examples=[0.4, "dark", True, [0.1, 0.9]])
