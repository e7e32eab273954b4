"""Rows of saved presets."""

from typing import Any

from sqlalchemy import Connection, Row, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from caterpillar.store.models import Json, SavedPreset

_ALL = select(SavedPreset.__table__)


def save_preset(connection: Connection, values: Json, *, replace: bool) -> Row[Any] | None:
    """None if the name is taken, and `replace` is false."""
    new = insert(SavedPreset).values(values)
    statement = (
        new.on_conflict_do_update(index_elements=["name"], set_=values | {"saved_at": func.now()})
        if replace
        else new.on_conflict_do_nothing()
    )
    return connection.execute(statement.returning(SavedPreset.__table__)).first()


def preset_named(connection: Connection, name: str) -> Row[Any] | None:
    return connection.execute(_ALL.where(SavedPreset.name == name)).first()


def list_presets(connection: Connection) -> list[Row[Any]]:
    return list(connection.execute(_ALL.order_by(SavedPreset.name)))


def delete_preset(connection: Connection, name: str) -> None:
    connection.execute(delete(SavedPreset).where(SavedPreset.name == name))
