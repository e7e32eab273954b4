"""How a user's changes are laid over a recipe."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from caterpillar.selection.recipe import Recipe, Section
from caterpillar.validation import explain_validation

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
