"""Named recipes, and how a user's recipe is laid over one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from caterpillar.selection.recipe import Recipe, Section
from caterpillar.validation import explain_validation


@dataclass(frozen=True)
class Preset:
    description: str
    recipe: Mapping[str, Any]


DEFAULT_PRESET = "mosaic"

PRESETS: Mapping[str, Preset] = {
    "mosaic": Preset(
        "Follows the target's timbre, pitch and level with one unit at a time.",
        {
            "weights": {
                "mfcc": 1.0,
                "f0": 0.02,
                "spectral_centroid": 0.02,
                "level": 1.0,
                "duration": 0.005,
            },
            "join": {"features": {"mfcc": 0.05}, "penalty": 0.01},
        },
    ),
}

_SECTIONS = {
    name: type(field.default)
    for name, field in Recipe.model_fields.items()
    if isinstance(field.default, Section)
}
RECIPE_KEYS = [
    *Recipe.model_fields,
    *(key for model in _SECTIONS.values() for key in model.model_fields),
]


def lay_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Recipe:
    """`base` with `changes`. Sections change key by key; a list or a set of weights is replaced."""
    merged = {**base, **changes}
    for name in _SECTIONS.keys() & base.keys():
        if isinstance(changes.get(name), Mapping):
            merged[name] = {**base[name], **changes[name]}
    try:
        return Recipe.model_validate(merged)
    except ValidationError as error:
        subject = "The recipe is not valid."
        raise explain_validation(error.errors(), subject=subject, known=RECIPE_KEYS) from None
