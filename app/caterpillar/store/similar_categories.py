"""Similarity links between categories. They hold both ways."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

_PAIR = "least(:one, :other), greatest(:one, :other)"


def set_link(connection: Connection, one_id: int, other_id: int, distance: float) -> None:
    connection.execute(
        text(
            f"INSERT INTO similar_to (first_id, second_id, distance) VALUES ({_PAIR}, :distance)"
            " ON CONFLICT (first_id, second_id) DO UPDATE SET distance = excluded.distance"
        ),
        {"one": one_id, "other": other_id, "distance": distance},
    )


def delete_link(connection: Connection, one_id: int, other_id: int) -> bool:
    """False if there was none."""
    delete = text(f"DELETE FROM similar_to WHERE (first_id, second_id) = ({_PAIR})")
    return connection.execute(delete, {"one": one_id, "other": other_id}).rowcount == 1


def list_links(
    connection: Connection, category_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    """The id, name and distance of each category that is linked with this one."""
    query = text("""
        SELECT other.id, other.name, distance FROM similar_to
        JOIN category other ON other.id IN (first_id, second_id) AND other.id <> :id
        WHERE :id IN (first_id, second_id) AND other.id > :after ORDER BY other.id LIMIT :count
    """)
    return connection.execute(query, {"id": category_id, "after": after_id, "count": count}).all()
