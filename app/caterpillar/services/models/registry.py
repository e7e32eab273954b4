"""The kinds of model."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from caterpillar.discovery import modules_of
from caterpillar.errors import InvalidInputError, did_you_mean
from caterpillar.services.models import kinds
from caterpillar.services.models.kind import ModelKind


@cache
def model_kinds() -> Mapping[str, ModelKind[Any, Any]]:
    return {module.KIND.name: module.KIND for module in modules_of(kinds)}


def find_kind(name: str) -> ModelKind[Any, Any]:
    known = model_kinds()
    if name not in known:
        raise InvalidInputError(
            f"'{name}' is not a kind of model.",
            received=name,
            allowed=list(known),
            fix=did_you_mean(name, known),
        )
    return known[name]
