"""Presets by name: those that are built in, and those that users have saved."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from caterpillar.errors import ConflictError, InvalidInputError, NotFoundError, did_you_mean
from caterpillar.selection.presets import PRESETS
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.services.context import Context
from caterpillar.services.jobs import storable
from caterpillar.services.names import class_name
from caterpillar.services.plans import check_settings
from caterpillar.store import presets, syntheses

_OF_ONE_SYNTHESIS: Mapping[str, Any] = {
    "corpus": None,
    "constraints": {"ban": [], "force": [], "lock": []},
    "output": {"into_sound": None},
}


@dataclass(frozen=True)
class NamedPreset:
    name: str
    description: str
    recipe: Mapping[str, Any]
    tuning: Mapping[str, Any] | None = None
    saved_at: datetime | None = None

    @property
    def is_builtin(self) -> bool:
        return self.saved_at is None


@dataclass(frozen=True)
class Draft:
    """`changes` are laid over a preset, over a synthesis's recipe, or else over the defaults."""

    description: str | None
    preset: str | None
    synthesis_id: int | None
    changes: Mapping[str, Any]


def find_preset(connection: Connection, name: str) -> NamedPreset:
    name = class_name(name, "preset")
    if name in PRESETS:
        return _builtin(name)
    if row := presets.preset_named(connection, name):
        return NamedPreset(**row._asdict())
    known = [*PRESETS, *(row.name for row in presets.list_presets(connection))]
    raise NotFoundError(
        f"There is no preset named '{name}'.",
        received=name,
        allowed=known[:50],
        fix=did_you_mean(name, known),
    )


def get_preset(context: Context, name: str) -> NamedPreset:
    with context.engine.connect() as connection:
        return find_preset(connection, name)


def list_presets(context: Context) -> list[NamedPreset]:
    with context.engine.connect() as connection:
        saved = [NamedPreset(**row._asdict()) for row in presets.list_presets(connection)]
    return [*map(_builtin, PRESETS), *saved]


def save_draft(context: Context, name: str, draft: Draft, *, replace: bool) -> NamedPreset:
    with context.engine.begin() as connection:
        base = _starting_point(connection, draft)
        recipe = lay_over(base.recipe, draft.changes)
        check_settings(connection, recipe)
        description = base.description if draft.description is None else draft.description
        return save_preset(connection, name, description, recipe, None, replace=replace)


def save_preset(
    connection: Connection,
    name: str,
    description: str,
    recipe: Recipe,
    tuning: Mapping[str, Any] | None,
    *,
    replace: bool,
) -> NamedPreset:
    name = available_name(connection, name, replace=True)
    whole = recipe.model_dump(mode="json")
    values = {"name": name, "description": description, "recipe": whole, "tuning": tuning}
    row = presets.save_preset(connection, storable(values), replace=replace)
    if row is None:
        raise _taken(name)
    return NamedPreset(**row._asdict())


def available_name(connection: Connection, given: str, *, replace: bool) -> str:
    """The name as it will be stored. Raises if a preset cannot be saved under it."""
    name = class_name(given, "preset")
    # A name is the last part of a URL's path, where these would be rewritten on the way.
    if re.search(r"[/\\]|^\.+$", name):
        raise InvalidInputError(
            "A preset's name cannot hold a slash, or dots alone.", received=name
        )
    if name.casefold() in PRESETS:
        raise ConflictError(
            f"The name '{name}' is that of a built-in preset.",
            received=name,
            fix=f"Choose another, such as 'my-{name}'.",
        )
    if not replace and presets.preset_named(connection, name):
        raise _taken(name)
    return name


def delete_preset(context: Context, name: str) -> None:
    with context.engine.begin() as connection:
        preset = find_preset(connection, name)
        if preset.is_builtin:
            raise ConflictError(f"The preset '{name}' is built in, and cannot be deleted.")
        presets.delete_preset(connection, preset.name)


def _builtin(name: str) -> NamedPreset:
    return NamedPreset(name, PRESETS[name].description, PRESETS[name].recipe)


def _starting_point(connection: Connection, draft: Draft) -> NamedPreset:
    if draft.synthesis_id is None:
        return (
            NamedPreset("", "", {})
            if draft.preset is None
            else find_preset(connection, draft.preset)
        )
    if draft.preset is not None:
        raise InvalidInputError("A preset starts from another or from a synthesis, not from both.")
    used = syntheses.get_synthesis(connection, draft.synthesis_id).recipe
    return NamedPreset("", "", lay_over(used, _OF_ONE_SYNTHESIS).model_dump(mode="json"))


def _taken(name: str) -> ConflictError:
    return ConflictError(
        f"There is already a preset named '{name}'.",
        received=name,
        fix="Choose another name, or ask to replace it (--replace).",
    )
