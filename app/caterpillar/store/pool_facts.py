"""Questions about the pool as a whole."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection.joins import Indices
from caterpillar.store.bulk import read_matrix
from caterpillar.store.changes import UNSEEN
from caterpillar.store.literals import ids_sql
from caterpillar.store.pool import RANKS_PER_SOUND, Pool


def commonest_segmentation(connection: Connection) -> str | None:
    """The segmentation that made most of the pool's seconds."""
    found = connection.scalar(
        text("SELECT segmentation FROM pool_sound GROUP BY 1 ORDER BY sum(seconds) DESC, 1 LIMIT 1")
    )
    return None if found is None else str(found)


def median_duration(connection: Connection) -> float:
    query = "SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY end_time - start_time) FROM pool"
    return float(connection.scalar(text(query)))


def spans_of_content(connection: Connection, content_hash: str) -> list[tuple[float, float]]:
    """Where the pool's units lie in the sound with these bytes, if it has any."""
    query = text("""
        SELECT DISTINCT start_time, end_time FROM pool
        WHERE base_file_id = ANY (ARRAY(SELECT sound_id FROM pool_sound WHERE content_hash = :hash))
        ORDER BY 1, 2
    """)
    return [(row[0], row[1]) for row in connection.execute(query, {"hash": content_hash})]


def ranks_of(connection: Connection, unit_ids: Sequence[int]) -> dict[int, int]:
    """By id, for those that are in the pool."""
    if not unit_ids:
        return {}
    query = f"SELECT id, rank FROM pool WHERE id IN (SELECT unnest({ids_sql(unit_ids)}))"
    return {row.id: row.rank for row in connection.execute(text(query))}


def units_per_sound(connection: Connection, without_ranks: Sequence[int]) -> Indices:
    rest = f"FROM pool WHERE rank <> ALL ({ids_sql(without_ranks)}) GROUP BY base_file_id"
    return read_matrix(connection, ["count(*)"], rest)[:, 0].astype(np.intp)


def count_passing(connection: Connection, pool: Pool, filters: Sequence[str]) -> int:
    query = f"SELECT count(*) FROM pool WHERE {pool.passing(filters, 'pool')}"
    return int(connection.scalar(text(query)))


def all_ranks(connection: Connection) -> Indices:
    return np.sort(read_matrix(connection, ["rank"], "FROM pool")[:, 0].astype(np.intp))


def even_sample(connection: Connection, most: int) -> Indices:
    ranks = all_ranks(connection)
    return ranks[np.linspace(0, len(ranks) - 1, min(most, len(ranks))).round().astype(np.intp)]


def holds_deleted_sounds(connection: Connection, snapshot: str) -> bool:
    """`snapshot` is that of the pool's last refreshing."""
    query = text(f"""
        SELECT EXISTS (
            SELECT FROM sound_change JOIN pool_sound ON sound_id = base_file_id
            WHERE {UNSEEN}
              AND NOT EXISTS (SELECT FROM base_file WHERE id = sound_id)
        )
    """)
    return bool(connection.scalar(query, {"snapshot": snapshot}))


def sample_of_links(connection: Connection, pool: Pool, most: int) -> Indices:
    """(pairs, 2): ranks of natural neighbours from all over the pool."""
    number = f"mod(previous, {RANKS_PER_SOUND})"
    rest = f"FROM pool_link WHERE mod({number} - 1, {pool.size // most + 1}) = 0 ORDER BY 1, 2"
    return read_matrix(connection, ["previous", "following"], rest).astype(np.intp)
