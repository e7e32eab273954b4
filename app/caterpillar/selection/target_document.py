"""A written target: a table of units, descriptor curves, or both. Times are seconds."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from caterpillar.selection.recipe import Number, Seconds, Section, Value

MOST_TARGET_UNITS = 200_000
_OVERLAP_TOLERANCE = 1e-6


class WrittenUnit(Section):
    start: Seconds
    end: Seconds
    voice: int = Field(0, ge=0, le=255)
    """Units of one voice do not overlap. Each voice is a layer of the result."""
    values: dict[str, Value] = Field(default_factory=dict, max_length=200)
    """By feature, or for `category`. Null asks for no value; what is left out does not matter."""
    filters: list[str] = Field(default_factory=list, max_length=20)
    """Conditions on the unit that plays this one."""


Breakpoints = Annotated[list[tuple[Seconds, Number | None]], Field(min_length=1)]


class TargetDocument(Section):
    units: list[WrittenUnit] = Field(default_factory=list, max_length=MOST_TARGET_UNITS)
    """Without units, the curves are cut like the corpus."""
    curves: dict[str, Breakpoints] = Field(default_factory=dict, max_length=200)
    """By descriptor, pairs of time and value, joined by straight lines. A unit's own value wins."""
    duration: Seconds | None = None
    """By default up to the last unit's end or the last point."""

    @property
    def length(self) -> float:
        last_unit = max((unit.end for unit in self.units), default=0.0)
        last_point = max((points[-1][0] for points in self.curves.values()), default=0.0)
        return max(self.duration or (0 if self.units else last_point), last_unit)

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        for name, points in self.curves.items():
            if any(later[0] < earlier[0] for earlier, later in pairwise(points)):
                raise ValueError(f"The times of the curve '{name}' go backwards")
        for unit in self.units:
            if unit.end <= unit.start:
                raise ValueError(f"The unit at {unit.start:g} s does not end after it starts")
        ordered = sorted(self.units, key=lambda unit: (unit.voice, unit.start))
        for first, second in pairwise(ordered):
            if first.voice == second.voice and second.start < first.end - _OVERLAP_TOLERANCE:
                raise ValueError(
                    f"The units at {first.start:g} s and {second.start:g} s overlap;"
                    " give them different voices"
                )
        if self.length <= 0:
            raise ValueError("The target has no length; give units, curves over time, or duration")
        return self
