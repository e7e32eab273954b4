"""Whole columns of values for the units in a scope, without an object for each unit."""

import json
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text

from caterpillar.analysis.projection import Plane
from caterpillar.selection.features import Feature
from caterpillar.store.bulk import read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import number_sql, text_sql
from caterpillar.store.scope import Scope

Columns = dict[str, NDArray[np.float64]]

_SPANS = {
    "sound_id": "unit.base_file_id",
    "segmentation_id": "unit.analysis_run_id",
    "start": "unit.start_time",
    "end": "unit.end_time",
}


class PointQuery:
    """Collects named columns, and then reads them in one scan."""

    def __init__(self, connection: Connection, catalogue: Catalogue, scope: Scope) -> None:
        self._connection, self._catalogue, self._scope = connection, catalogue, scope
        self._sql = FeatureSql(catalogue)
        self._expressions = {"id": ["unit.id"]}
        self._joins = ""

    def add_spans(self) -> None:
        self._expressions |= {name: [expression] for name, expression in _SPANS.items()}

    def add_numbers(self, name: str, feature: Feature) -> None:
        self._expressions[name] = self._sql.values(feature)

    def add_text(self, name: str, feature: Feature) -> list[str]:
        """The column holds positions in the sorted list of texts that is returned."""
        value = self._sql.values(feature)[0]
        query = f"SELECT DISTINCT {value} {self._rest()} AND {value} IS NOT NULL"
        texts = sorted(self._connection.scalars(text(query)))
        positions = json.dumps({item: index for index, item in enumerate(texts)})
        self._expressions[name] = [f"CAST({text_sql(positions)} AS jsonb) -> {value}"]
        return texts

    def add_projection(self, name: str, vector: Feature, plane: Plane) -> None:
        """pgvector projects a slice of the summary far faster than its elements can be sent."""
        first = self._catalogue.slots[vector.descriptor.name, vector.characteristic]
        values = f"CAST(summary.packed[{first}:{first + vector.width - 1}] AS vector)"
        # OFFSET 0 has the slice made once for both axes.
        self._joins += (
            f" CROSS JOIN LATERAL (SELECT CASE WHEN summary.packed[{first}] IS NOT NULL"
            f" THEN {values} END OFFSET 0) projected (point)"
        )
        self._expressions[name] = [
            f"inner_product(projected.point, '{json.dumps(axis.tolist())}')"
            f" - {number_sql(float(axis @ plane.centre))}"
            for axis in plane.axes
        ]

    def read(self) -> Columns:
        """Each is (units, width), in order of id, with NaN for no value."""
        flat = [item for expressions in self._expressions.values() for item in expressions]
        matrix = read_matrix(self._connection, flat, self._rest(self._joins))
        matrix = matrix[np.argsort(matrix[:, 0], kind="stable")]
        ends = np.cumsum([len(expressions) for expressions in self._expressions.values()])
        return dict(zip(self._expressions, np.split(matrix, ends[:-1], axis=1), strict=True))

    def _rest(self, joins: str = "") -> str:
        where = self._scope.where(self._sql)
        return f"FROM {self._sql.tables()}{joins} WHERE {where}"


def sample_ids(connection: Connection, catalogue: Catalogue, scope: Scope, most: int) -> list[int]:
    """Units spread over the scope; the same ones every time."""
    sql = FeatureSql(catalogue)
    where = scope.where(sql)
    query = f"SELECT unit.id FROM {sql.tables()} WHERE {where} ORDER BY hashint8(unit.id), unit.id"
    return list(connection.scalars(text(f"{query} LIMIT {most}")))


def sound_names(connection: Connection, sound_ids: Sequence[int]) -> dict[int, str]:
    query = text("SELECT id, name FROM base_file WHERE id = ANY (:ids) ORDER BY id")
    return {row.id: row.name for row in connection.execute(query, {"ids": list(sound_ids)})}
