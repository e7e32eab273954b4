"""Finding units."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from caterpillar.selection.features import parse_feature
from caterpillar.selection.filters import parse_filter
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.store import units
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.scope import NO_REPRESENTANTS, Scope, corpus_scope
from caterpillar.store.units import UnitRecord


@dataclass(frozen=True)
class UnitSearch:
    corpus: str | None = None
    types: Sequence[str] = ()
    filters: Sequence[str] = ()
    representants: bool = False


def resolve_search(connection: Connection, catalogue: Catalogue, search: UnitSearch) -> Scope:
    scope = Scope() if search.corpus is None else corpus_scope(connection, search.corpus)
    if search.types:
        scope = scope.of_types(search.types)
    elif not search.representants:
        scope = scope.narrowed(NO_REPRESENTANTS)
    filters = [parse_filter(item, catalogue.descriptors) for item in search.filters]
    return scope.filtered(connection, filters)


def list_units(
    context: Context, search: UnitSearch, fields: Sequence[str], after_id: int, count: int
) -> list[UnitRecord]:
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        scope = resolve_search(connection, catalogue, search)
    features = {field: parse_feature(field, catalogue.descriptors) for field in fields}
    ensure_details(context, catalogue, scope, scope.features)
    with context.engine.connect() as connection:
        unit_ids = units.page_of_ids(connection, catalogue, scope, after_id, count)
    ensure_details(context, catalogue, Scope().of_units(unit_ids), features.values())
    with context.engine.connect() as connection:
        return units.read_records(connection, catalogue, unit_ids, features)
