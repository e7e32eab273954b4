"""Sizes, statistics and histograms of the units in a scope."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.selection.features import Feature
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.scope import Scope


class Sample:
    """The units in a scope. Each feature given to a method has one element."""

    def __init__(self, connection: Connection, catalogue: Catalogue, scope: Scope) -> None:
        self._connection, self._catalogue, self._scope = connection, catalogue, scope

    def size(self) -> Row[Any]:
        """`sound_count`, `unit_count`, and the `duration` that units cover, overlaps once."""
        query = f"""
            SELECT count(DISTINCT file) AS sound_count, count(*) AS unit_count,
                   coalesce(sum(greatest(stop - greatest(start, reached), 0)), 0) AS duration
            FROM (
                SELECT *, max(stop) OVER (
                    PARTITION BY file ORDER BY start
                    ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
                ) AS reached
                FROM (
                    {self._select("unit.base_file_id", "unit.start_time", "unit.end_time")}
                ) sample (file, start, stop)
            ) spans
        """
        return self._connection.execute(text(query)).one()

    def numbers(self, features: Sequence[Feature]) -> list[list[Any]]:
        """For each feature: count, mean, population std, minimum, maximum and three quartiles."""
        if not features:
            return []
        names = [f"x{index}" for index in range(len(features))]
        columns = ", ".join(
            f"ARRAY[count({x}), avg({x}), stddev_pop({x}), min({x}), max({x})] || coalesce("
            f"percentile_cont(ARRAY[0.25, 0.5, 0.75]) WITHIN GROUP (ORDER BY {x}),"
            " '{NULL,NULL,NULL}')"
            for x in names
        )
        query = f"SELECT {columns} FROM ({self._select(*features)}) sample ({', '.join(names)})"
        return list(self._connection.execute(text(query)).one())

    def commonest(self, feature: Feature, most: int) -> Sequence[Row[Any]]:
        """`value` and `units` of the commonest texts, with the `total` and `kinds` of all."""
        query = f"""
            SELECT value, count(*) AS units, (sum(count(*)) OVER ())::bigint AS total,
                   count(*) OVER () AS kinds
            FROM ({self._select(feature)}) sample (value)
            WHERE value IS NOT NULL GROUP BY value ORDER BY units DESC, value LIMIT :most
        """
        return self._connection.execute(text(query), {"most": most}).all()

    def extent(self, feature: Feature) -> Row[Any]:
        """The `lowest`, `lowest_positive` and `highest` value."""
        query = (
            "SELECT min(x) AS lowest, min(x) FILTER (WHERE x > 0) AS lowest_positive,"
            f" max(x) AS highest FROM ({self._select(feature)}) sample (x)"
        )
        return self._connection.execute(text(query)).one()

    def bin_counts(self, feature: Feature, edges: Sequence[float]) -> dict[int | None, int]:
        """Units per bin, from 1; 0 is below, len(edges) above and None without a value."""
        query = (
            "SELECT CASE WHEN x = :top THEN :last"
            " ELSE width_bucket(x, CAST(:edges AS float8[])) END, count(*)"
            f" FROM ({self._select(feature)}) sample (x) GROUP BY 1"
        )
        values = {"edges": list(edges), "top": edges[-1], "last": len(edges) - 1}
        return {row[0]: row[1] for row in self._connection.execute(text(query), values)}

    def _select(self, *columns: Feature | str) -> str:
        sql = FeatureSql(self._catalogue)
        listed = ", ".join(
            column
            if isinstance(column, str)
            else f"CAST({sql.values(column)[0]} AS {'text' if column.is_text else 'float8'})"
            for column in columns
        )
        where = self._scope.where(sql)
        # OFFSET 0 has each value fetched once, not once for every aggregate.
        return f"SELECT {listed} FROM {sql.tables()} WHERE {where} OFFSET 0"
