"""The values of a sound's units, from its curves."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.characteristics import CHARACTERISTICS, characterise
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.registry import DESCRIPTORS, ON_DEMAND

Times = NDArray[np.float64]
Values = NDArray[np.float32]
ValueName = tuple[str, str]
"""A descriptor's name and a characteristic's."""


def unit_values(
    curves: Curves, starts: Times, ends: Times, wanted: Iterable[ValueName]
) -> dict[ValueName, Values]:
    """An array (units, width) for each of `wanted`, with NaN for no value. Times are seconds."""
    by_descriptor = defaultdict(list)
    for name, characteristic in dict.fromkeys(wanted):
        by_descriptor[name].append(characteristic)
    values: dict[ValueName, Values] = {}
    for name, characteristics in by_descriptor.items():
        curve = curves.values.get(name)
        if curve is None and name in ON_DEMAND and curves.on_demand:
            curve = curves.on_demand(name)
        if curve is not None:
            table = characterise(curve, starts, ends, characteristics)
            values |= {(name, item): table[:, index] for index, item in enumerate(characteristics)}
        else:
            static = _static_values(name, curves, starts, ends)
            values |= {
                (name, item): static_characteristic(static, item) for item in characteristics
            }
    return values


def static_characteristic(values: Values, characteristic: str) -> Values:
    """A characteristic value of a descriptor that is constant within each unit."""
    default = CHARACTERISTICS[characteristic].static_default
    return values if default == "mean" else np.full_like(values, default)


def _static_values(name: str, curves: Curves, starts: Times, ends: Times) -> Values:
    times = {"start": starts, "end": ends, "duration": ends - starts}
    descriptor = DESCRIPTORS.get(name)
    if name in times:
        values = times[name]
    elif descriptor is not None and descriptor.source == "static" and descriptor.compute:
        values = descriptor.compute(curves, starts, ends)
    else:
        values = np.full((len(starts), descriptor.width if descriptor else 1), np.nan)
    return np.asarray(values, np.float32).reshape(len(starts), -1)
