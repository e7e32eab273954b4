"""The pool: a temporary table of the units that one selection may choose from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import LOWEST_HZ, Scale
from caterpillar.selection.units import CorpusUnits
from caterpillar.store.bulk import read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql
from caterpillar.store.scope import Scope

MOST_NUMBERS = 700


@dataclass(frozen=True)
class Pool:
    """Table `pool` has a row per unit, whose `rank` does not depend on the server's ids.

    Table `pool_link` holds the ranks of natural neighbours.
    """

    size: int
    columns: Mapping[Feature, Sequence[str]]
    scales: Mapping[Feature, Scale]


def comparable_sql(feature: Feature, value: str) -> str:
    """As `scaling.comparable`."""
    if not feature.in_semitones:
        return f"{value}::float8"
    floored = f"CASE WHEN {value} < {LOWEST_HZ} THEN {LOWEST_HZ} ELSE {value} END"
    return f"(12 / ln(2::float8) * ln(({floored})::float8))"


def build_pool(
    connection: Connection, catalogue: Catalogue, scope: Scope, features: Sequence[Feature]
) -> Pool:
    """The tables last until the transaction ends."""
    sql = FeatureSql(catalogue)
    columns = {
        feature: [f"f{number}_{element}" for element in feature.elements]
        for number, feature in enumerate(dict.fromkeys(features))
    }
    selected = [
        f"({value})::real AS {name}"
        for feature, names in columns.items()
        for value, name in zip(sql.values(feature), names, strict=True)
    ]
    if len(selected) > MOST_NUMBERS:
        raise InvalidInputError(
            f"The recipe's features have {len(selected)} elements in all.",
            allowed={"most": MOST_NUMBERS},
            fix="Weigh fewer vector features.",
        )
    where = scope.where(sql)
    size = connection.execute(
        text(f"""
            CREATE TEMPORARY TABLE pool ON COMMIT DROP AS
            SELECT row_number() OVER (
                       ORDER BY sound.content_hash COLLATE "C", unit.start_time, unit.end_time,
                                sound.name COLLATE "C", unit.type COLLATE "C", unit.id
                   )::int AS rank,
                   unit.id, unit.base_file_id, unit.analysis_run_id, unit.type,
                   unit.start_time, unit.end_time, {", ".join(selected)}
            FROM {sql.tables()} WHERE {where}
        """)
    ).rowcount
    connection.execute(
        text("""
            ANALYZE pool (rank, id);
            CREATE TEMPORARY TABLE pool_link ON COMMIT DROP AS
            SELECT previous.rank AS previous, following.rank AS following
            FROM next_unit
            JOIN pool previous ON previous.id = previous_id
            JOIN pool following ON following.id = next_id;
            CREATE INDEX ON pool_link (previous);
            ANALYZE pool_link
        """)
    )
    return Pool(size, columns, _scales(connection, columns))


def read_pool_units(connection: Connection, pool: Pool, ranks: Indices) -> CorpusUnits:
    """The units with these sorted ranks."""
    chosen = f"SELECT unnest({ids_sql(ranks.tolist())})"
    rest = f"FROM pool WHERE rank IN ({chosen}) ORDER BY rank"
    names = [name for names in pool.columns.values() for name in names]
    table = read_matrix(connection, ["id", "base_file_id", "start_time", "end_time", *names], rest)
    types = connection.scalar(text(f"SELECT ARRAY(SELECT type {rest})"))
    links = read_matrix(
        connection, ["previous", "following"], f"FROM pool_link WHERE previous IN ({chosen})"
    )
    edges = np.cumsum([4, *(feature.width for feature in pool.columns)])
    return CorpusUnits(
        ids=table[:, 0].astype(np.int64),
        sound_ids=table[:, 1].astype(np.int64),
        starts=table[:, 2],
        ends=table[:, 3],
        types=np.array(types, np.str_),
        values=dict(zip(pool.columns, np.split(table, edges, axis=1)[1:], strict=False)),
        natural_pairs=np.searchsorted(ranks, links[np.isin(links[:, 1], ranks)]),
    )


def commonest_segmentation(connection: Connection) -> str | None:
    """The segmentation that made most of the pool's seconds."""
    found = connection.scalar(
        text("""
            SELECT arguments FROM (
                SELECT analysis_run_id AS id, sum(end_time - start_time) AS seconds
                FROM pool GROUP BY 1
            ) per_run JOIN analysis_run_view USING (id)
            GROUP BY arguments ORDER BY sum(seconds) DESC, arguments LIMIT 1
        """)
    )
    return None if found is None else str(found)


def spans_of_content(connection: Connection, content_hash: str) -> list[tuple[float, float]]:
    """Where the pool's units lie in the sound with these bytes, if it has any."""
    query = text(
        "SELECT DISTINCT start_time, end_time FROM pool"
        " JOIN base_file ON base_file.id = base_file_id WHERE content_hash = :hash ORDER BY 1, 2"
    )
    return [(row[0], row[1]) for row in connection.execute(query, {"hash": content_hash})]


def _scales(
    connection: Connection, columns: Mapping[Feature, Sequence[str]]
) -> dict[Feature, Scale]:
    values = [comparable_sql(feature, name) for feature, names in columns.items() for name in names]
    # PostgreSQL computes the two from one shared state.
    moments = [f"{moment}({value})" for value in values for moment in ("avg", "var_pop")]
    table = read_matrix(connection, moments, "FROM pool").reshape(-1, 2)
    parts = np.split(table, np.cumsum([feature.width for feature in columns]))
    return {
        feature: Scale.from_moments(part[:, 0], part[:, 1])
        for feature, part in zip(columns, parts, strict=False)
    }
