"""Features: one characteristic value of one descriptor, written `descriptor.characteristic`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.errors import InvalidInputError, did_you_mean

_SYNTAX = re.compile(r"(?P<name>\w+)(?:\[(?P<element>[^\]]+)\])?(?:\.(?P<characteristic>\w+))?")
_CHARACTERISTIC_NAMES = {
    spelling.lower(): name
    for name, characteristic in CHARACTERISTICS.items()
    for spelling in (characteristic.thesis_name, name)
}
_ALIASES = {"type": "unit_type"}


@dataclass(frozen=True)
class KnownDescriptor:
    """What selection needs to know of a stored descriptor, built in or a user's own."""

    id: int
    name: str
    datatype: str = "real"
    is_dynamic: bool = False
    width: int = 1
    scale: str = "linear"
    element_names: tuple[str, ...] = ()
    gain_law: float | Literal["dB"] | None = None
    is_measured: bool = False
    """Analysis gives it for any recording."""


@dataclass(frozen=True)
class Feature:
    descriptor: KnownDescriptor
    characteristic: str = "mean"
    element: int | None = None
    """Counts from 0 within a vector descriptor; None for all of it."""

    @property
    def name(self) -> str:
        element = "" if self.element is None else f"[{self.element + 1}]"
        return f"{self.descriptor.name}{element}.{self.characteristic}"

    @property
    def elements(self) -> range:
        if self.element is None:
            return range(self.descriptor.width)
        return range(self.element, self.element + 1)

    @property
    def width(self) -> int:
        return len(self.elements)

    @property
    def is_text(self) -> bool:
        return self.descriptor.datatype in ("symbol", "text")

    @property
    def is_level(self) -> bool:
        """Whether it is a value that the descriptor takes, not a spread, a slope or a time."""
        default = CHARACTERISTICS[self.characteristic].static_default
        return self.characteristic == "mean" or default == "mean"

    @property
    def in_semitones(self) -> bool:
        """Whether it is a frequency, which is compared on a scale of semitones."""
        return self.descriptor.scale == "semitones" and self.is_level

    @property
    def is_note_number(self) -> bool:
        return self.descriptor.name in ("pitch", "main_pitch", "midi_pitch") and self.is_level

    def at(self, characteristic: str) -> "Feature":
        return replace(self, characteristic=characteristic)


def parse_feature(text: str, descriptors: Mapping[str, KnownDescriptor]) -> Feature:
    """`f0`, `f0.slope`, `mfcc.mean` or `mfcc[3].mean`. A bare descriptor means its mean."""
    match = _SYNTAX.fullmatch(text.strip())
    if match is None:
        raise InvalidInputError(
            f"'{text}' is not a feature.",
            received=text,
            fix="Write descriptor.characteristic, such as f0.mean or loudness.slope.",
        )
    name = _ALIASES.get(match["name"].lower(), match["name"].lower())
    if name not in descriptors:
        raise InvalidInputError(
            f"There is no descriptor named '{match['name']}'.",
            received=text,
            allowed=sorted(descriptors),
            fix=did_you_mean(name, descriptors),
        )
    descriptor = descriptors[name]
    feature = Feature(
        descriptor,
        _characteristic(match["characteristic"] or "mean"),
        _element(match["element"], descriptor),
    )
    if feature.is_text and feature.characteristic != "mean":
        raise InvalidInputError(
            f"'{name}' is text, so it has no {feature.characteristic}.",
            received=text,
            fix=f"Write '{name}' alone.",
        )
    return feature


def _characteristic(spelling: str) -> str:
    if spelling.lower() not in _CHARACTERISTIC_NAMES:
        raise InvalidInputError(
            f"There is no characteristic value named '{spelling}'.",
            received=spelling,
            allowed=list(CHARACTERISTICS),
            fix=did_you_mean(spelling.lower(), CHARACTERISTICS),
        )
    return _CHARACTERISTIC_NAMES[spelling.lower()]


def _element(spelling: str | None, descriptor: KnownDescriptor) -> int | None:
    if spelling is None:
        return None
    indices = {name.lower(): index for index, name in enumerate(descriptor.element_names)}
    indices |= {str(index + 1): index for index in range(descriptor.width)}
    if spelling.lower() not in indices:
        raise InvalidInputError(
            f"'{descriptor.name}' has no element '{spelling}'.",
            received=spelling,
            allowed=list(indices),
        )
    return indices[spelling.lower()]
