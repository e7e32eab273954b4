"""How a descriptor is declared. A new one is a decorated function in one of these modules:

    @curve(unit="Hz", group="spectral", description="The frequency of the strongest bin.")
    def spectral_peak(frames: Frames) -> Curve:
        return FREQUENCIES[frames.power.argmax(axis=1)]

Raise its `version` whenever its values change, so that stored ones are known to be out of date.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Required, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.curves import Curve, Curves
from caterpillar.analysis.frames import Frames

Scale = Literal["linear", "semitones"]
GainLaw = float | Literal["dB"] | None
PerUnit = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Descriptor:
    """The `source` says where the values come from.

    - "curve": `compute(frames)` gives a value, or `width` values, for each frame of a block.
    - "static": `compute(curves, starts, ends)` gives a value for each unit, from the curves in
      `curve_names` and times in seconds.
    - "unit": a column of the unit table, with no `compute`.
    - "given": a value for each unit that comes from a score, with no `compute`.

    `gain_law` says what a gain does to a value: "dB" adds the gain in decibels, a number multiplies
    by the power ratio to that exponent, and None leaves it as it is.

    `scale` is the scale on which two values are compared. Only a `nullable` one can be NaN.
    A curve that `is_on_demand` is in no feature file: it is computed when something names it.
    """

    name: str
    unit: str
    group: str
    description: str
    version: int = 1
    source: Literal["curve", "static", "unit", "given"]
    datatype: Literal["real", "integer", "boolean", "symbol", "text"] = "real"
    width: int = 1
    nullable: bool = False
    is_on_demand: bool = False
    scale: Scale = "linear"
    gain_law: GainLaw = None
    element_names: tuple[str, ...] = ()
    curve_names: tuple[str, ...] = ()
    compute: Callable[..., NDArray[Any]] | None = None


class Facts(TypedDict, total=False):
    unit: Required[str]
    group: Required[str]
    description: Required[str]
    version: int
    width: int
    nullable: bool
    is_on_demand: bool
    scale: Scale
    gain_law: GainLaw
    element_names: tuple[str, ...]
    curve_names: tuple[str, ...]


def curve(**facts: Unpack[Facts]) -> Callable[[Callable[[Frames], Curve]], Descriptor]:
    """Declare a curve with its function's name. One in the group "auxiliary" is only stored."""
    return lambda compute: Descriptor(
        name=compute.__name__, source="curve", compute=compute, **facts
    )


def static(
    **facts: Unpack[Facts],
) -> Callable[[Callable[[Curves, PerUnit, PerUnit], PerUnit]], Descriptor]:
    """Declare a descriptor with one value for each unit, with its function's name."""
    return lambda compute: Descriptor(
        name=compute.__name__, source="static", compute=compute, **facts
    )
