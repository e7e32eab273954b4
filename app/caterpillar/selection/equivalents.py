"""Features that say the same in other units, so that a target may give any one of them."""

from collections.abc import Callable, Mapping

import numpy as np

from caterpillar.selection.features import Feature, KnownDescriptor
from caterpillar.selection.scaling import LOWEST_HZ, Floats

Conversion = Callable[[Floats], Floats]

_SAME: tuple[Conversion, Conversion] = (lambda values: values, lambda values: values)
# By descriptor: its family, and conversions to and from the family's scale.
_FAMILIES: Mapping[str, tuple[str, Conversion, Conversion]] = {
    "pitch": ("pitch", *_SAME),
    "main_pitch": ("pitch", *_SAME),
    "midi_pitch": ("pitch", *_SAME),
    "f0": (
        "pitch",
        lambda hertz: 69 + 12 * np.log2(np.maximum(hertz, LOWEST_HZ) / 440),
        lambda note: 440 * 2 ** ((np.minimum(note, 200) - 69) / 12),
    ),
    "level": ("level", *_SAME),
    "log_energy": ("level", *_SAME),
    "energy": (
        "level",
        lambda power: 10 * np.log10(np.maximum(power, 1e-12)),
        lambda level: 10 ** (np.minimum(level, 200) / 10),
    ),
}


def are_convertible(one: KnownDescriptor, other: KnownDescriptor) -> bool:
    families = [_FAMILIES.get(item.name, (item.name,))[0] for item in (one, other)]
    return families[0] == families[1]


def convert(values: Floats, given: KnownDescriptor, wanted: KnownDescriptor) -> Floats:
    if given == wanted:
        return values
    converted = _FAMILIES[wanted.name][2](_FAMILIES[given.name][1](values))
    return np.where(np.isfinite(values), converted, values)


def stands_for(given: Feature | str, wanted: Feature | str) -> bool:
    """Whether a target's `given` tells its `wanted`. A mean is taken to hold all through a unit."""
    if isinstance(given, str) or isinstance(wanted, str) or given == wanted:
        return given == wanted
    return (
        are_convertible(given.descriptor, wanted.descriptor)
        and given.element == wanted.element
        and wanted.is_level
        and given.characteristic in ("mean", wanted.characteristic)
    )


def measured_equivalent(
    given: Feature | str, descriptors: Mapping[str, KnownDescriptor]
) -> Feature | str:
    """Only units from aligned scores have a written pitch, but any unit may have a heard one."""
    if isinstance(given, Feature) and given.descriptor.name == "midi_pitch":
        return Feature(descriptors["main_pitch"])
    return given
