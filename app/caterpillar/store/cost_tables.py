"""The two temporary tables that a target cost reads: the pool's units, and the target's.

Both get their columns by the same expressions, so equal values cost exactly nothing.
"""

from collections.abc import Mapping

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection.costs import TargetCost
from caterpillar.selection.units import TargetUnits
from caterpillar.store.bulk import Column, copy_into
from caterpillar.store.class_costs import class_costs
from caterpillar.store.cost_sql import CostSql, suffix
from caterpillar.store.pool import Pool

_NEIGHBOURS = """
    SELECT DISTINCT ON ({one}) {one} AS rank, {other} AS neighbour FROM pool_link
    ORDER BY {one}, is_same_type DESC, {other}
"""


def unit_query(pool: Pool, sql: CostSql) -> str:
    """As `unit_table`, for reading a few rows. It serves neither context nor class terms."""
    kept = ["rank", "base_file_id AS sound_id", *(["passes"] if pool.filter_numbers else [])]
    kept += sorted({f"{column} AS {column}_names" for column, _ in pool.class_filters.values()})
    return f"SELECT {_selected(kept, sql.unit_columns)} FROM pool"


def unit_table(connection: Connection, pool: Pool, sql: CostSql) -> str:
    """Its name. It has `rank`, `sound_id`, the pool's `passes`, and the columns of `u`."""
    query = unit_query(pool, sql)
    if sql.offsets:
        joins = []
        for side, one, other in ((1, "previous", "following"), (-1, "following", "previous")):
            links, rank = _NEIGHBOURS.format(one=one, other=other), "own.rank"
            for offset in range(side, side * (max(sql.offsets) + 1), side):
                step, row = f"step{suffix(offset)}", f"row{suffix(offset)}"
                joins.append(
                    f"LEFT JOIN ({links}) {step} ON {step}.rank = {rank}"
                    f" LEFT JOIN own {row} ON {row}.rank = {step}.neighbour"
                )
                rank = f"{step}.neighbour"
        query = _with_neighbours(query, sql.unit_columns, sql.offsets, joins)
    if query not in pool.spaces:
        name = pool.spaces[query] = f"space{len(pool.spaces)}"
        connection.execute(
            text(f"""
                CREATE TEMPORARY TABLE {name} ON COMMIT DROP AS {query};
                CREATE INDEX ON {name} (rank)
            """)
        )
    return pool.spaces[query]


def build_target_table(
    connection: Connection, pool: Pool, sql: CostSql, cost: TargetCost, target: TargetUnits
) -> str:
    """Table `wanted` has `position`, `is_joined`, and the columns of `t`. Gives a query of it."""
    is_joined = target.spans.is_joined
    columns: dict[str, tuple[str, Column]] = {
        "position": ("int", np.arange(len(target), dtype=np.int32)),
        "is_joined": ("boolean", is_joined),
        "phrase": ("int", np.cumsum(~is_joined).astype(np.int32)),
    }
    for feature in cost.features:
        for name, values in zip(pool.columns[feature], target.values[feature].T, strict=True):
            columns[name] = ("real", values.astype(np.float32))
    for term in cost.class_terms:
        costs = class_costs(connection, pool, term, target.classes[term.name])
        columns[pool.class_columns[term.name]] = ("real[]", costs)
    declared = ", ".join(f"{name} {type_}" for name, (type_, _) in columns.items())
    connection.execute(
        text(f"""
            DROP TABLE IF EXISTS pg_temp.wanted_values, pg_temp.wanted;
            CREATE TEMPORARY TABLE wanted_values ({declared}) ON COMMIT DROP
        """)
    )
    copy_into(connection, "wanted_values", {name: values for name, (_, values) in columns.items()})
    kept = ["position", "is_joined", "phrase"]
    query = f"SELECT {_selected(kept, sql.target_columns)} FROM wanted_values"
    joins = [
        f"LEFT JOIN own row{suffix(offset)} ON (row{suffix(offset)}.position,"
        f" row{suffix(offset)}.phrase) = (own.position + {offset}, own.phrase)"
        for offset in sql.offsets
    ]
    connection.execute(
        text(f"""
            CREATE TEMPORARY TABLE wanted ON COMMIT DROP AS
            {_with_neighbours(query, sql.target_columns, sql.offsets, joins)};
            CREATE INDEX ON wanted (position)
        """)
    )
    # A long array is stored packed. Appending unpacks it once, instead of once for every unit.
    arrays = set(pool.class_columns.values())
    names = [
        f"{name}{suffix(offset)} || 0::real AS {name}{suffix(offset)}"
        if name in arrays
        else f"{name}{suffix(offset)}"
        for name in sql.target_columns
        for offset in (0, *sql.offsets)
    ]
    return f"SELECT {', '.join(['position', 'is_joined', *names])} FROM wanted"


def _selected(kept: list[str], columns: Mapping[str, str]) -> str:
    return ", ".join([*kept, *(f"{sql} AS {name}" for name, sql in columns.items())])


def _with_neighbours(
    query: str, columns: Mapping[str, str], offsets: list[int], joins: list[str]
) -> str:
    theirs = [f"row{suffix(k)}.{name} AS {name}{suffix(k)}" for k in offsets for name in columns]
    return (
        f"WITH own AS ({query}) SELECT {', '.join(['own.*', *theirs])} FROM own {' '.join(joins)}"
    )
