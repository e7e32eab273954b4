"""Pages of units in order of their features."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, text

from caterpillar.selection.features import Feature
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import number_sql, text_sql
from caterpillar.store.scope import Scope

Key = float | str | None


@dataclass(frozen=True)
class SortKey:
    feature: Feature
    is_descending: bool = False


@dataclass(frozen=True)
class Place:
    """Where a unit stands in an order. It stays valid when the unit is deleted."""

    id: int
    keys: tuple[Key, ...] = ()


def page_of_places(
    connection: Connection,
    catalogue: Catalogue,
    scope: Scope,
    order: Sequence[SortKey],
    after: Place | None,
    count: int,
) -> list[Place]:
    """Units without a value come last, and ties go by id."""
    sql = FeatureSql(catalogue)
    keys = [
        f"({sql.values(key.feature)[0]})::{'text' if key.feature.is_text else 'float8'}"
        for key in order
    ]
    directions = [
        f"{number} {'DESC' if key.is_descending else 'ASC'} NULLS LAST"
        for number, key in enumerate(order, 2)
    ]
    where = f"{scope.where(sql)} AND {_comes_after(after, keys, order) if after else 'true'}"
    query = (
        f"SELECT {', '.join(['unit.id', *keys])} FROM {sql.tables()} WHERE {where}"
        f" ORDER BY {', '.join([*directions, '1'])} LIMIT {count}"
    )
    if not order:
        # A merge would read the corpus from its start, however far on the page is.
        connection.execute(text("SET LOCAL enable_mergejoin = off"))
    return [Place(row[0], tuple(row[1:])) for row in connection.execute(text(query))]


def _comes_after(place: Place, keys: Sequence[str], order: Sequence[SortKey]) -> str:
    condition = f"unit.id > {place.id}"
    for key, value, sort in reversed(list(zip(keys, place.keys, order, strict=True))):
        if value is None:
            condition = f"({key} IS NULL AND {condition})"
        else:
            literal = text_sql(value) if isinstance(value, str) else number_sql(value)
            beyond = f"{key} {'<' if sort.is_descending else '>'} {literal} OR {key} IS NULL"
            condition = f"({beyond} OR ({key} = {literal} AND {condition}))"
    return condition
