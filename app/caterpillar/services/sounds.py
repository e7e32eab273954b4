"""Reading sounds."""

from typing import Any

from sqlalchemy import Row

from caterpillar.services.context import Context
from caterpillar.store import sounds


def get_sound(context: Context, sound_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        return sounds.get_sound(connection, sound_id)
