"""The halves in a pool, and the wholes and bridges that they make up."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection, text

from caterpillar.selection.halves import SIDE_FILTERS, Kinship, Parent
from caterpillar.selection.recipe import HalfOptions
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql, text_sql
from caterpillar.store.pool import Pool
from caterpillar.store.scope import Scope


def has_units_of_type(connection: Connection, unit_type: str) -> bool:
    query = text("SELECT EXISTS (SELECT FROM pool WHERE type = :type)")
    return bool(connection.scalar(query, {"type": unit_type}))


def mark_halves(
    connection: Connection, catalogue: Catalogue, pool: Pool, options: HalfOptions, bridges: Scope
) -> Pool:
    """The pool with `SIDE_FILTERS`. Only halves whose bridge is in `bridges` stay linked across it.

    Table `pool_bridge` holds those pairs of ranks.
    """
    sql = FeatureSql(catalogue)
    is_sound = bridges.where(sql)
    half, bridge = text_sql(options.type or ""), text_sql(options.bridge_type or "")
    names = connection.execute(text("SELECT * FROM pool LIMIT 0")).keys()
    kept = ", ".join(name for name in names if name != "passes")
    connection.execute(
        text(f"""
            CREATE TEMPORARY TABLE pool_parent ON COMMIT DROP AS
            SELECT pool.rank, pool.id, parent.id AS parent_id, parent.type,
                   parent.type = {bridge} AS is_bridge,
                   pool.start_time + pool.end_time < parent.start_time + parent.end_time AS is_first
            FROM pool JOIN parent_unit ON child_id = pool.id AND kind = 'given'
            JOIN unit parent ON parent.id = parent_id
            WHERE pool.type = {half};
            ANALYZE pool_parent;

            CREATE TEMPORARY TABLE pool_bridge ON COMMIT DROP AS
            SELECT one.rank AS previous, other.rank AS following, parent_id
            FROM pool_parent one JOIN pool_parent other USING (parent_id)
            WHERE one.is_bridge AND one.is_first AND NOT other.is_first
              AND EXISTS (SELECT FROM {sql.tables()} WHERE unit.id = parent_id AND {is_sound});
            ANALYZE pool_bridge;

            -- These hide the kept tables, which other selections share.
            CREATE TEMPORARY TABLE pool ON COMMIT DROP AS
            SELECT {kept}, {"passes ||" if "passes" in names else ""}
                   ARRAY[opens IS NOT FALSE, only_opens IS NOT TRUE] AS passes
            FROM pool LEFT JOIN (
                SELECT rank, bool_or(is_first) AS opens, bool_and(is_first) AS only_opens
                FROM pool_parent WHERE NOT is_bridge GROUP BY rank
            ) sides USING (rank);

            CREATE TEMPORARY TABLE pool_link ON COMMIT DROP AS
            SELECT DISTINCT link.* FROM pool_link link
            LEFT JOIN pool_bridge USING (previous, following)
            LEFT JOIN pool_parent closing ON rank = link.previous AND NOT (is_first OR is_bridge)
            WHERE closing.rank IS NULL OR pool_bridge.parent_id IS NOT NULL;
            CREATE INDEX ON pool (rank);
            CREATE INDEX ON pool_link (previous);
            ANALYZE pool (rank, id, type), pool_link
        """)
    )
    numbers = {name: place for place, name in enumerate(SIDE_FILTERS, len(pool.filter_numbers) + 1)}
    return replace(pool, filter_numbers={**pool.filter_numbers, **numbers}, index=None)


def read_kinship(connection: Connection, unit_ids: Sequence[int], *, is_strict: bool) -> Kinship:
    """The parents that have one of these ids, or a half that has.

    With `is_strict`, without the bridges that failed their filters.
    """
    rows = connection.execute(
        text(f"""
            WITH asked AS (SELECT unnest({ids_sql(unit_ids)}) AS id)
            SELECT one.id AS first, other.id AS second, parent_id, one.type, one.is_bridge
            FROM pool_parent one JOIN pool_parent other USING (parent_id)
            WHERE one.is_first AND NOT other.is_first
              AND (parent_id IN (TABLE asked) OR one.id IN (TABLE asked)
                   OR other.id IN (TABLE asked))
              AND (NOT (one.is_bridge AND :strict)
                   OR parent_id IN (SELECT parent_id FROM pool_bridge))
        """),
        {"strict": is_strict},
    ).all()
    wholes, bridges = (
        {(r.first, r.second): Parent(r.parent_id, r.type) for r in rows if r.is_bridge == kind}
        for kind in (False, True)
    )
    return Kinship(wholes, bridges)


def ranks_within(connection: Connection, parent_ids: Sequence[int]) -> list[int]:
    query = (
        f"SELECT rank FROM pool_parent WHERE parent_id IN (SELECT unnest({ids_sql(parent_ids)}))"
    )
    return list(connection.scalars(text(query)))
