"""Preselection: the best candidates for every target unit, by target cost, in SQL."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection.costs import TargetCost
from caterpillar.selection.joins import Indices
from caterpillar.selection.recipe import SearchOptions
from caterpillar.selection.scaling import Floats
from caterpillar.selection.units import TargetUnits
from caterpillar.store.bulk import Column, copy_into, read_matrix
from caterpillar.store.cost_sql import CostSql, cost_sql
from caterpillar.store.pool import Pool

# Of each target unit's candidates, this many have their successors added.
CONTINUED = 20
# A statement compares about this many pairs, so that a long one can report and be cancelled.
_PAIRS_PER_STATEMENT = 20_000_000


@dataclass(frozen=True)
class Candidates:
    """Parallel arrays, sorted by position and then rank."""

    positions: Indices
    ranks: Indices
    costs: Floats


def preselect(
    connection: Connection,
    pool: Pool,
    cost: TargetCost,
    target: TargetUnits,
    search: SearchOptions,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Candidates:
    sql = cost_sql(cost, pool)
    _build_spaces(connection, pool, sql, cost, target)
    step = max(16, _PAIRS_PER_STATEMENT // max(pool.size, 1))
    for first in range(0, len(target), step):
        connection.execute(
            text(f"""
                INSERT INTO candidate
                SELECT t.position, best.* FROM wanted t, LATERAL (
                    SELECT u.rank, {sql.cost} AS cost FROM space u
                    ORDER BY cost, u.rank LIMIT {search.candidates}
                ) best
                WHERE t.position >= {first} AND t.position < {first + step}
            """)
        )
        progress(min(1.0, (first + step) / len(target)))
    if search.continuation and search.candidates < pool.size:
        _add_continuations(connection, sql, search.continuation)
    positions, ranks, costs = read_matrix(
        connection, ["position", "rank", "cost"], "FROM candidate"
    ).T
    connection.execute(text("DROP TABLE space, wanted, wanted_values, candidate"))
    _, kept = np.unique(positions * (pool.size + 1) + ranks, return_index=True)
    return Candidates(positions[kept].astype(np.intp), ranks[kept].astype(np.intp), costs[kept])


def _build_spaces(
    connection: Connection, pool: Pool, sql: CostSql, cost: TargetCost, target: TargetUnits
) -> None:
    """Units and target units become vectors by one expression, so equal values cost nothing."""
    values: dict[str, Column] = {
        name: target.values[feature][:, index].astype(np.float32)
        for feature in cost.features
        for index, name in enumerate(pool.columns[feature])
    }
    columns = "".join(f", {name} real" for name in values)
    connection.execute(
        text(f"CREATE TEMPORARY TABLE wanted_values (position int, is_joined boolean{columns})")
    )
    positions = np.arange(len(target), dtype=np.int32)
    copy_into(
        connection,
        "wanted_values",
        {"position": positions, "is_joined": target.is_joined, **values},
    )
    selected = ", ".join([f"{sql.point} AS point", *sql.carried])
    connection.execute(
        text(f"""
            CREATE TEMPORARY TABLE space AS SELECT rank, {selected} FROM pool;
            CREATE TEMPORARY TABLE wanted AS
            SELECT position, is_joined, {selected} FROM wanted_values;
            CREATE TEMPORARY TABLE candidate (position int, rank int, cost float8);
            CREATE INDEX ON space (rank);
            CREATE INDEX ON wanted (position)
        """)
    )


def _add_continuations(connection: Connection, sql: CostSql, depth: int) -> None:
    """Pruning by target cost alone would drop natural neighbours, whose join is free."""
    connection.execute(
        text(f"""
            WITH RECURSIVE reached (position, rank, steps) AS (
                SELECT position, rank, 0 FROM (
                    SELECT *, row_number() OVER (PARTITION BY position ORDER BY cost, rank) AS place
                    FROM candidate
                ) placed WHERE place <= {CONTINUED}
                UNION
                SELECT position + 1, link.following, steps + 1 FROM reached, LATERAL (
                    SELECT following FROM pool_link WHERE previous = reached.rank OFFSET 0
                ) link
                WHERE steps < {depth}
            )
            INSERT INTO candidate
            SELECT pair.position, pair.rank, {sql.cost}
            FROM (SELECT DISTINCT position, rank FROM reached WHERE steps > 0) pair
            JOIN wanted t ON t.position = pair.position AND t.is_joined
            CROSS JOIN LATERAL (SELECT * FROM space WHERE rank = pair.rank OFFSET 0) u
        """)
    )
