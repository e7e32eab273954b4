from typing import Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer
from caterpillar.api.schemas.units import UnitScope

LARGEST_END = 1e100


class StatisticsQuery(UnitScope):
    fields: str = Field("", max_length=4000, examples=["f0,loudness.slope,label"])
    """Features to describe, with commas between them."""


class Counted(Answer):
    count: int = Field(examples=[5012])
    """Units that have a value."""
    missing: int = Field(examples=[218])
    """Units that have none, such as unvoiced ones for f0."""


class NumberStatistics(Counted):
    """Each unit counts once, whatever its length. The measures are null if no unit has a value."""

    mean: float | None = Field(examples=[231.4])
    std: float | None = Field(examples=[88.1])
    """Of the population."""
    min: float | None = Field(examples=[65.2])
    q1: float | None = Field(examples=[164.9])
    median: float | None = Field(examples=[220.1])
    q3: float | None = Field(examples=[293.5])
    max: float | None = Field(examples=[880.6])


class TextStatistics(Counted):
    distinct: int = Field(examples=[2])
    values: dict[str, int] = Field(examples=[{"a": 4100, "o": 912}])
    """Units for each of the 100 commonest values."""


class StatisticsOut(Answer):
    sound_count: int = Field(examples=[12])
    unit_count: int = Field(examples=[5230])
    duration: float = Field(examples=[242.9])
    """Seconds of sound that the units cover; overlaps count once."""
    unit_counts: dict[str, int] = Field(examples=[{"grain": 5230}])
    """Units of each type."""
    features: dict[str, NumberStatistics | TextStatistics]
    """Under the names asked for; a vector gives one for each element, such as mfcc[1].mean."""


class HistogramQuery(UnitScope):
    field: str = Field(max_length=200, examples=["f0"])
    """The feature."""
    bins: int = Field(20, ge=1, le=1000)
    min: float | None = Field(None, ge=-LARGEST_END, le=LARGEST_END)
    """By default the lowest value; on the log scale, the lowest above 0."""
    max: float | None = Field(None, ge=-LARGEST_END, le=LARGEST_END)
    """By default the highest value."""
    scale: Literal["linear", "log"] = "linear"


class HistogramOut(Answer):
    feature: str = Field(examples=["f0.mean"])
    edges: list[float] = Field(examples=[[100, 200, 300]])
    """One more than there are bins. A bin includes its lower edge, and the last one both."""
    counts: list[int] = Field(examples=[[1810, 2044]])
    below: int = Field(examples=[97])
    above: int = Field(examples=[1061])
    missing: int = Field(examples=[218])
