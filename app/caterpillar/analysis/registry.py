"""Every built-in descriptor, gathered from the modules that declare them."""

from collections.abc import Mapping
from types import MappingProxyType, ModuleType

from caterpillar.analysis.descriptors import (
    change,
    chroma,
    energy,
    harmonic,
    main_pitch,
    mel,
    noise,
    perceptual,
    pitch,
    rhythm,
    score,
    semitones,
    spectral,
    speech,
    stereo,
    stroke,
    transition,
    unit,
    waveform,
)
from caterpillar.analysis.descriptors.declaration import Descriptor

__all__ = ["CURVES", "DESCRIPTORS", "ON_DEMAND", "Descriptor"]


def _declared_in(*modules: ModuleType) -> list[Descriptor]:
    members = (member for module in modules for member in vars(module).values())
    return [member for member in members if isinstance(member, Descriptor)]


_DECLARED = _declared_in(
    unit,
    score,
    speech,
    energy,
    pitch,
    main_pitch,
    transition,
    rhythm,
    stroke,
    waveform,
    perceptual,
    spectral,
    change,
    mel,
    harmonic,
    chroma,
    stereo,
    noise,
    semitones,
)

DESCRIPTORS: Mapping[str, Descriptor] = MappingProxyType(
    {declared.name: declared for declared in _DECLARED if declared.group != "auxiliary"}
)
"""What users can filter and select by, in the order of declaration."""

ON_DEMAND: Mapping[str, Descriptor] = MappingProxyType(
    {declared.name: declared for declared in _DECLARED if declared.is_on_demand}
)
"""The curves that are computed from the audio when something names them."""

CURVES: Mapping[str, Descriptor] = MappingProxyType(
    {d.name: d for d in _DECLARED if d.source == "curve" and not d.is_on_demand}
)
"""What a feature file holds: the descriptors that are curves, and the auxiliary curves."""
