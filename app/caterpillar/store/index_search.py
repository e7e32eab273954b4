"""Preselection through a pool's index.

Each target unit looks through cells in the order of their nearness, in ever wider rings, and stops
when a ring has added little to its best. So a search that the cells serve badly takes longer
rather than miss more.
"""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats
from caterpillar.selection.units import TargetUnits
from caterpillar.store.bulk import gathered_sql, read_gathered
from caterpillar.store.cost_sql import CostSql
from caterpillar.store.literals import ids_sql, number_sql
from caterpillar.store.pool import Pool, PoolIndex

TARGETS_AT_ONCE = 256
# In units: the first ring holds this many for each candidate, or else the least.
_FIRST_RING, _LEAST_RING = 2.5, 400
_GROWTH = 1.7
_UNSORTED_RING = 5
_NEGLIGIBLE_SHARE = 0.04
_SORTED_AT_FIRST = 256


def can_search(index: PoolIndex, sql: CostSql) -> bool:
    return (
        bool(sql.packed)
        and all(term.feature in index.form.scales for term in sql.packed)
        and all(index.columns.get(k) == v for k, v in sql.unit_columns.items() if k != "point")
    )


@dataclass(frozen=True)
class IndexSearch:
    connection: Connection
    pool: Pool
    index: PoolIndex
    sql: CostSql
    target: TargetUnits
    wanted: str
    """A query of the target's rows."""

    def best(self, positions: Indices, count: int, condition: str) -> Floats:
        """Rows of position, rank and cost: `count` for each position, and any that tie."""
        form, sizes = self.index.form, self.index.sizes
        target = self.target.only(positions)
        factors, constants = form.coefficients(self.sql.packed, target, self.pool.scales)
        nearness = factors.astype(np.float32) @ form.with_norms(self.index.centres).T
        orders = list(_nearest_first(nearness, _SORTED_AT_FIRST))
        pattern = ",".join(["%.9g"] * factors.shape[1])
        vectors = [pattern % tuple(row) for row in factors.tolist()]
        best = np.full((len(positions), count), np.inf)
        seen, reach = np.zeros(len(positions), np.intp), max(_FIRST_RING * count, _LEAST_RING)
        searching = np.arange(len(positions))
        found: list[list[Floats]] = [[] for _ in positions]
        while len(searching):
            probes, widest = [], 0
            for row in searching.tolist():
                if len(orders[row]) < len(sizes) and sizes[orders[row]].sum() <= reach:
                    unsorted = np.argsort(nearness[row])
                    rest = unsorted[~np.isin(unsorted, orders[row])]
                    orders[row] = np.concatenate([orders[row], rest])
                edge = max(int(np.searchsorted(sizes[orders[row]].cumsum(), reach)), seen[row]) + 1
                ring, seen[row] = orders[row][seen[row] : edge], edge
                widest = max(widest, int(sizes[ring].sum()))
                probes.append(
                    f"({row}, {positions[row]}, '[{vectors[row]}]', {number_sql(constants[row])},"
                    f" {number_sql(best[row, -1])}, {ids_sql(ring.tolist())})"
                )
            # Sorting a ring is slower than sending it, unless most of it would be dropped.
            most = None if widest <= _UNSORTED_RING * count else count
            rings = self._scan(probes, most, condition)
            for row, own in zip(searching.tolist(), rings, strict=True):
                found[row].append(own)
            new = _padded_costs(rings)
            best[searching] = np.partition(np.hstack([best[searching], new]), count - 1)[:, :count]
            bounds = best[searching, -1:]
            # Units that only tie with the last do not make the search go on.
            is_fruitful = (new < bounds).sum(axis=1) > _NEGLIGIBLE_SHARE * count
            is_open = (is_fruitful | np.isinf(bounds[:, 0])) & (seen[searching] < len(sizes))
            searching, reach = searching[is_open], reach * _GROWTH
        kept = [own[own[:, 1] <= best[row, -1]] for row, own in enumerate(map(np.vstack, found))]
        return np.column_stack([np.repeat(positions, list(map(len, kept))), np.vstack(kept)])

    def _scan(self, probes: list[str], most: int | None, condition: str) -> list[Floats]:
        """For each probe, rows of rank and cost. The plain terms alone rule most units out."""
        product = "inner_product(u.point, probe.factors)"
        query = f"""
            SELECT found.* FROM (
                SELECT number, position, factors::vector, constant, cells::int[],
                       coalesce(bound - constant, 'Infinity') AS bound
                FROM (VALUES {", ".join(probes)})
                    given (number, position, factors, constant, bound, cells)
                OFFSET 0
            ) probe,
            LATERAL ({self.wanted} WHERE position = probe.position OFFSET 0) t,
            LATERAL (
                SELECT {gathered_sql("rank")}, {gathered_sql("cost")} FROM (
                    SELECT rank, greatest({product} + probe.constant, 0) + {self.sql.rest} AS cost
                    FROM pool_index u
                    WHERE u.cell = ANY (probe.cells) AND {condition}
                      AND (probe.bound = 'Infinity' OR {product} <= probe.bound)
                    {f"ORDER BY cost, rank LIMIT {most}" if most else ""}
                ) near
            ) found
            ORDER BY probe.number
        """
        return read_gathered(self.connection, query)


def _nearest_first(nearness: np.ndarray, count: int) -> Indices:
    if nearness.shape[1] <= count:
        return np.argsort(nearness)
    nearest = np.argpartition(nearness, count)[:, :count]
    return np.take_along_axis(nearest, np.argsort(np.take_along_axis(nearness, nearest, 1)), 1)


def _padded_costs(found: list[Floats]) -> Floats:
    """The costs of each probe in a row of their own, filled up with infinity."""
    table = np.full((len(found), max(map(len, found))), np.inf)
    for row, own in zip(table, found, strict=True):
        row[: len(own)] = own[:, 1]
    return table
