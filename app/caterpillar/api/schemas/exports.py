from pydantic import Field

from caterpillar.api.schemas.common import Request
from caterpillar.api.schemas.units import UnitFields
from caterpillar.services.exports import TableFormat


class TableQuery(UnitFields):
    format: TableFormat = "csv"
    """`dataset` and `labelset` are FluCoMa's JSON."""
    fill: str | None = Field(None, max_length=200, examples=["0"])
    """What to write for no value. FluCoMa's formats need it if any is missing."""


class SdifQuery(Request):
    descriptors: str | None = Field(None, max_length=2000, examples=["f0,mfcc"])
    """Curves, with commas between them. By default those that SDIF has types for."""
    type: list[str] = Field(default_factory=list, max_length=50, examples=[["note"]])
    """The types of units to mark. By default all."""
    selection: str = Field("", max_length=1000, examples=[":1FQ0@0-2"])
    """An SDIF selection; write `$` for `#`."""
