"""Preselection that compares every unit.

No term of the cost is negative, and the packed ones are the quickest to compute. So a sample of the
units suggests a bound, and the packed terms alone rule out most units that lie beyond it. Where the
bound turns out too tight, the scan is repeated without one.
"""

import math
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from caterpillar.selection.scaling import Floats
from caterpillar.store.bulk import read_matrix
from caterpillar.store.cost_sql import PACKED_COST, CostSql
from caterpillar.store.literals import ids_sql

_LEAST_STRIDE = 32
_BEST_IN_SAMPLE = 8


@dataclass(frozen=True)
class ExactSearch:
    connection: Connection
    size: int
    """Of the pool."""
    sql: CostSql
    units: str
    """A table or query of the units' rows."""
    wanted: str
    """A query of the target's rows."""

    def best(
        self, positions: list[int], count: int, condition: str, *, is_selective: bool
    ) -> Floats:
        """Rows of position, rank and cost: `count` for each position, if there are so many."""
        stride = max(_LEAST_STRIDE, count // _BEST_IN_SAMPLE)
        # Two standard deviations more than the sample should hold of the best.
        place = math.ceil(count / stride + 2 * math.sqrt(count / stride)) + 1
        if is_selective or not self.sql.packed or self.size < 4 * stride * place:
            return self._scan_all(positions, count, condition, is_selective)
        rows = self._scan_within_bounds(positions, count, condition, stride, place)
        seen, counts = np.unique(rows[:, 0], return_counts=True)
        served = seen[counts == count]
        if not (short := np.setdiff1d(positions, served).tolist()):
            return rows
        again = self._scan_all(short, count, condition, is_selective)
        return np.vstack([rows[np.isin(rows[:, 0], served)], again])

    def _scan_all(
        self, positions: list[int], count: int, condition: str, is_selective: bool
    ) -> Floats:
        return self._read(f"""
            WITH eligible AS {"" if is_selective else "NOT "}MATERIALIZED (
                SELECT * FROM {self.units} u WHERE {condition}
            )
            SELECT t.position, best.* FROM {self._targets(positions)},
            LATERAL (
                SELECT u.rank, {self.sql.total} AS cost FROM eligible u
                ORDER BY cost, u.rank LIMIT {count}
            ) best
        """)

    def _scan_within_bounds(
        self, positions: list[int], count: int, condition: str, stride: int, place: int
    ) -> Floats:
        return self._read(f"""
            WITH sample AS MATERIALIZED (
                SELECT * FROM {self.units} u WHERE hashint8(rank) % {stride} = 0 AND {condition}
            )
            SELECT t.position, best.* FROM {self._targets(positions)},
            LATERAL (
                SELECT {self.sql.total} AS bound FROM sample u ORDER BY 1 OFFSET {place - 1} LIMIT 1
            ) guess,
            LATERAL (
                SELECT * FROM (
                    SELECT u.rank, {self.sql.total} AS cost FROM {self.units} u
                    WHERE {PACKED_COST} <= guess.bound AND {condition} OFFSET 0
                ) near
                WHERE cost <= guess.bound ORDER BY cost, rank LIMIT {count}
            ) best
        """)

    def _targets(self, positions: list[int]) -> str:
        return f"({self.wanted} WHERE position = ANY ({ids_sql(positions)}) OFFSET 0) t"

    def _read(self, query: str) -> Floats:
        return read_matrix(self.connection, ["position", "rank", "cost"], f"FROM ({query}) found")
