"""Reads units and their values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Row, text

from caterpillar.selection.features import Feature
from caterpillar.store.access import visible_unit_sql
from caterpillar.store.bulk import read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql
from caterpillar.store.scope import NOT_ON_DEMAND, Scope
from caterpillar.store.viewer import viewer_of

# Grains and units of speech are so many that they get their characteristic values when asked.
ALWAYS_DETAILED = (
    "unit.type NOT IN"
    " ('grain', 'representant', 'semiphone', 'diphone', 'phone', 'syllable', 'word', 'sentence')"
)


@dataclass(frozen=True)
class Spans:
    """Units of one file, in order of time. Times are seconds."""

    ids: NDArray[np.int64]
    starts: NDArray[np.float64]
    ends: NDArray[np.float64]

    def batches(self, size: int) -> Iterator["Spans"]:
        for first in range(0, len(self.ids), size):
            part = slice(first, first + size)
            yield Spans(self.ids[part], self.starts[part], self.ends[part])


@dataclass(frozen=True)
class UnitRecord:
    id: int
    sound: str
    sound_id: int
    type: str
    start: float
    end: float
    values: dict[str, Any]


def read_spans(connection: Connection, catalogue: Catalogue, scope: Scope) -> Spans:
    sql = FeatureSql(catalogue)
    where = scope.where(sql)
    rest = f"FROM {sql.tables()} WHERE {where} ORDER BY unit.start_time, unit.end_time, unit.id"
    ids, starts, ends = read_matrix(
        connection, ["unit.id", "unit.start_time", "unit.end_time"], rest
    ).T
    return Spans(ids.astype(np.int64), starts, ends)


def read_file_ids(connection: Connection, catalogue: Catalogue, scope: Scope) -> list[int]:
    sql = FeatureSql(catalogue)
    where = scope.where(sql)
    query = f"SELECT DISTINCT unit.base_file_id FROM {sql.tables()} WHERE {where} ORDER BY 1"
    return list(connection.scalars(text(query)))


def count_in_scope(connection: Connection, catalogue: Catalogue, scope: Scope) -> int:
    sql = FeatureSql(catalogue)
    where = scope.where(sql)
    return int(connection.scalar(text(f"SELECT count(*) FROM {sql.tables()} WHERE {where}")))


def lacking_summary(scope: Scope) -> Scope:
    return scope.narrowed("summary.unit_id IS NULL")


def lacking_details(scope: Scope, descriptor_id: int) -> Scope:
    """The units, filters aside, that have no characteristic values of this descriptor yet."""
    return Scope(scope.conditions).narrowed(
        "NOT EXISTS (SELECT FROM unit_detail"
        f" WHERE unit_id = unit.id AND descriptor_id = {descriptor_id})"
        " AND EXISTS (SELECT FROM analysis_run run JOIN analyses USING (feature_analysis_id)"
        f" WHERE run.base_file_id = unit.base_file_id AND descriptor_id = {descriptor_id}"
        " AND feature_file_id IS NOT NULL)"
    )


def visible_among(connection: Connection, unit_ids: Sequence[int]) -> Sequence[int]:
    """In the order given."""
    if viewer_of(connection).is_admin:
        return unit_ids
    query = text(f"SELECT id FROM visible_unit WHERE id = ANY ({ids_sql(unit_ids)})")
    visible = set(connection.scalars(query))
    return [unit_id for unit_id in unit_ids if unit_id in visible]


def read_records(
    connection: Connection,
    catalogue: Catalogue,
    unit_ids: Sequence[int],
    fields: dict[str, Feature],
) -> list[UnitRecord]:
    """The units in the order given, each with a value under each of the fields' keys."""
    sql = FeatureSql(catalogue)
    columns = ["unit.id", "sound.name", "sound.id", "unit.type", "unit.start_time", "unit.end_time"]
    fixed = len(columns)
    for feature in fields.values():
        values = ", ".join(sql.values(feature))
        columns.append(values if feature.width == 1 else f"ARRAY[{values}]")
    query = (
        f"SELECT {', '.join(columns)} FROM {sql.tables()}"
        " JOIN unnest(CAST(:ids AS bigint[])) WITH ORDINALITY asked (id, number)"
        " ON asked.id = unit.id ORDER BY asked.number"
    )
    return [
        UnitRecord(
            *row[:fixed],  # type: ignore[call-arg]
            {
                key: _typed(value, feature)
                for (key, feature), value in zip(fields.items(), row[fixed:], strict=True)
            },
        )
        for row in connection.execute(text(query), {"ids": list(unit_ids)})
    ]


def _typed(value: Any, feature: Feature) -> Any:
    is_plain = feature.width == 1 and feature.is_level and not feature.descriptor.is_dynamic
    if value is None or not is_plain:
        return value
    return {"integer": int, "boolean": bool}.get(feature.descriptor.datatype, lambda x: x)(value)


def read_relations(connection: Connection, unit_id: int) -> Row[Any]:
    """A unit's neighbours, its given parents and children, and the names of its classes."""
    classes = (
        "ARRAY(SELECT name FROM unit_in_corpus JOIN corpus ON id = corpus_id"
        " WHERE unit_id = :id AND kind = '{}' ORDER BY 1)"
    )
    seen = partial(visible_unit_sql, connection)
    query = f"""
        SELECT ARRAY(SELECT previous_id FROM next_unit
                     WHERE next_id = :id AND {seen("previous_id")} ORDER BY 1) AS previous,
               ARRAY(SELECT next_id FROM next_unit
                     WHERE previous_id = :id AND {seen("next_id")} ORDER BY 1) AS next,
               ARRAY(SELECT parent_id FROM parent_unit WHERE child_id = :id AND kind = 'given'
                     AND {seen("parent_id")} ORDER BY 1) AS parents,
               ARRAY(SELECT child_id FROM parent_unit JOIN unit ON unit.id = child_id
                     WHERE parent_id = :id AND kind = 'given' AND {NOT_ON_DEMAND}
                     AND {seen("child_id")} ORDER BY 1) AS children,
               {classes.format("corpus")} AS corpora, {classes.format("category")} AS categories
    """
    return connection.execute(text(query), {"id": unit_id}).one()
