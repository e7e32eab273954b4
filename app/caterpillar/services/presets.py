"""Finds a preset by name."""

from sqlalchemy import Connection

from caterpillar.errors import NotFoundError, did_you_mean
from caterpillar.selection.presets import PRESETS, Preset


def find_preset(connection: Connection, name: str) -> Preset:
    if name not in PRESETS:
        raise NotFoundError(
            f"There is no preset named '{name}'.",
            received=name,
            allowed=list(PRESETS),
            fix=did_you_mean(name, PRESETS),
        )
    return PRESETS[name]
