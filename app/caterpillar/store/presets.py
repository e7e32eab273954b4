"""Rows of saved presets. Each account has its own."""

from typing import Any

from sqlalchemy import Connection, Row, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from caterpillar.store.models import Json, SavedPreset

_COLUMNS = [column for column in SavedPreset.__table__.columns if column.name != "owner_id"]
_IS_OWN = SavedPreset.owner_id == func.acting_account()
_ALL = select(*_COLUMNS).where(_IS_OWN)


def save_preset(connection: Connection, values: Json, *, replace: bool) -> Row[Any] | None:
    """None if the name is taken, and `replace` is false."""
    new = insert(SavedPreset).values({**values, "owner_id": func.acting_account()})
    statement = (
        new.on_conflict_do_update(
            index_elements=["owner_id", "name"], set_=values | {"saved_at": func.now()}
        )
        if replace
        else new.on_conflict_do_nothing()
    )
    return connection.execute(statement.returning(*_COLUMNS)).first()


def preset_named(connection: Connection, name: str) -> Row[Any] | None:
    return connection.execute(_ALL.where(SavedPreset.name == name)).first()


def list_presets(connection: Connection) -> list[Row[Any]]:
    return list(connection.execute(_ALL.order_by(SavedPreset.name)))


def delete_preset(connection: Connection, name: str) -> None:
    connection.execute(delete(SavedPreset).where(_IS_OWN, SavedPreset.name == name))
