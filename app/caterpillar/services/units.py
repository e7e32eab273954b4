"""Finding units."""

import base64
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import Connection

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import parse_feature
from caterpillar.selection.filters import parse_filter
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.store import units
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.scope import (
    NO_REPRESENTANTS,
    NOT_ON_DEMAND,
    Scope,
    corpus_scope,
    visible_scope,
)
from caterpillar.store.unit_order import Place, SortKey, page_of_places
from caterpillar.store.units import UnitRecord


@dataclass(frozen=True)
class UnitSearch:
    corpus: str | None = None
    types: Sequence[str] = ()
    filters: Sequence[str] = ()
    representants: bool = False


@dataclass(frozen=True)
class UnitPage:
    items: list[UnitRecord]
    next_cursor: str | None


def resolve_search(connection: Connection, catalogue: Catalogue, search: UnitSearch) -> Scope:
    if search.corpus is None:
        scope = visible_scope(connection).narrowed(NOT_ON_DEMAND)
    else:
        scope = corpus_scope(connection, search.corpus)
    if search.types:
        scope = scope.of_types(search.types)
    elif not search.representants:
        scope = scope.narrowed(NO_REPRESENTANTS)
    filters = [parse_filter(item, catalogue.descriptors) for item in search.filters]
    return scope.filtered(connection, filters)


def find_units(
    context: Context,
    search: UnitSearch,
    fields: Sequence[str],
    count: int,
    sort: Sequence[str] = (),
    cursor: str | None = None,
) -> UnitPage:
    """`sort` holds features, each with a minus before it for falling order."""
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        scope = resolve_search(connection, catalogue, search)
    order = [_sort_key(name, catalogue) for name in sort]
    after = None if cursor is None else _decode(cursor, order)
    ensure_details(context, catalogue, scope, [*scope.features, *(key.feature for key in order)])
    with context.engine.connect() as connection:
        places = page_of_places(connection, catalogue, scope, order, after, count + 1)
    records = read_units(context, catalogue, [place.id for place in places[:count]], fields)
    return UnitPage(records, _encode(places[count - 1]) if len(places) > count else None)


def read_units(
    context: Context, catalogue: Catalogue, unit_ids: Sequence[int], fields: Sequence[str]
) -> list[UnitRecord]:
    features = {field: parse_feature(field, catalogue.descriptors) for field in fields}
    with context.engine.connect() as connection:
        unit_ids = units.visible_among(connection, unit_ids)
    ensure_details(context, catalogue, Scope().of_units(unit_ids), features.values())
    with context.engine.connect() as connection:
        return units.read_records(connection, catalogue, unit_ids, features)


def _sort_key(name: str, catalogue: Catalogue) -> SortKey:
    feature = parse_feature(name.removeprefix("-"), catalogue.descriptors)
    if feature.width > 1:
        raise InvalidInputError(
            f"'{name}' has {feature.width} elements, and sorting takes one.",
            received=name,
            fix=f"Name the element, as in {feature.descriptor.name}[1].",
        )
    return SortKey(feature, name.startswith("-"))


def _encode(place: Place) -> str:
    return base64.urlsafe_b64encode(json.dumps([place.id, *place.keys]).encode()).decode()


def _decode(cursor: str, order: Sequence[SortKey]) -> Place:
    with suppress(ValueError, TypeError, RecursionError):
        unit_id, *keys = json.loads(base64.urlsafe_b64decode(cursor))
        if type(unit_id) is int and all(
            value is None or isinstance(value, str if key.feature.is_text else float)
            for value, key in zip(keys, order, strict=True)
        ):
            return Place(unit_id, tuple(keys))
    raise InvalidInputError(
        "The cursor is not one that this list gave.",
        received=cursor,
        fix="Pass next_cursor unchanged, with the same sort.",
    )
