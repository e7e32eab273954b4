"""Similarity links between categories."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import InvalidInputError, NotFoundError
from caterpillar.services.context import Context
from caterpillar.store import classes, similar_categories
from caterpillar.store.access import require_own


def list_similar(
    context: Context, category_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        classes.get_class(connection, "category", category_id)
        return similar_categories.list_links(connection, category_id, after_id, count)


def set_similar(context: Context, category_id: int, other_id: int, distance: float) -> Row[Any]:
    with context.engine.begin() as connection:
        name, _ = _names(connection, category_id, other_id)
        if category_id == other_id:
            raise InvalidInputError(f"'{name}' cannot be linked with itself.", received=other_id)
        similar_categories.set_link(connection, category_id, other_id, distance)
        return similar_categories.list_links(connection, category_id, other_id - 1, 1)[0]


def delete_similar(context: Context, category_id: int, other_id: int) -> None:
    with context.engine.begin() as connection:
        name, other = _names(connection, category_id, other_id)
        if not similar_categories.delete_link(connection, category_id, other_id):
            raise NotFoundError(f"There is no similarity link between '{name}' and '{other}'.")


def _names(connection: Connection, *category_ids: int) -> list[str]:
    classes.lock_hierarchy(connection, shared=True)
    rows = [classes.get_class(connection, "category", item) for item in category_ids]
    # A link between two built-in categories would hold for everyone.
    for row in [row for row in rows if not row.is_builtin] or rows:
        require_own(connection, row, "category")
    return [row.name for row in rows]
