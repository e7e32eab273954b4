"""Fills the tables of a pool, and keeps them up to date sound by sound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import ClassTerm
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import Filter
from caterpillar.selection.scaling import Floats, Scale
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql, text_sql
from caterpillar.store.pool import RANKS_PER_SOUND, Pool, comparable_sql
from caterpillar.store.scope import Scope

MOST_NUMBERS = 700


@dataclass(frozen=True)
class PoolShape:
    """What a pool holds of each unit."""

    catalogue: Catalogue
    features: Sequence[Feature]
    class_terms: Sequence[ClassTerm] = ()
    unit_filters: Sequence[Filter] = ()

    def pool(self, size: int = 0, scales: Sequence[Scale] = ()) -> Pool:
        features = list(dict.fromkeys(self.features))
        count = sum(feature.width for feature in features)
        if count > MOST_NUMBERS:
            raise InvalidInputError(
                f"The recipe's features have {count} elements in all.",
                allowed={"most": MOST_NUMBERS},
                fix="Weigh fewer vector features.",
            )
        scales = scales or [Scale((0.0,) * feature.width, 1.0) for feature in features]
        return Pool(
            size,
            {f: [f"f{number}_{i}" for i in f.elements] for number, f in enumerate(features)},
            dict(zip(features, scales, strict=True)),
            {term.name: f"k{number}" for number, term in enumerate(self.class_terms)},
            {item.text: number for number, item in enumerate(self.unit_filters, 1)},
        )

    def query(self, scope: Scope) -> str:
        """Of the rows of `pool` for the sounds in `pool_sound` that have not been counted yet."""
        sql, pool = FeatureSql(self.catalogue), self.pool()
        selected = [
            f"({value})::real AS {name}"
            for feature, names in pool.columns.items()
            for value, name in zip(sql.values(feature), names, strict=True)
        ]
        selected += [
            f"{_classes(term, sql, scope)} AS {pool.class_columns[term.name]}"
            for term in self.class_terms
        ]
        if self.unit_filters:
            tests = ", ".join(sql.condition(item, scope.member) for item in self.unit_filters)
            selected.append(f"ARRAY[{tests}] AS passes")
        where = scope.where(sql)
        return f"""
            SELECT place * {RANKS_PER_SOUND} + row_number() OVER (
                       PARTITION BY place
                       ORDER BY unit.start_time, unit.end_time, unit.type COLLATE "C", unit.id
                   ) AS rank,
                   unit.id, unit.base_file_id, unit.analysis_run_id, unit.type,
                   unit.start_time, unit.end_time, {", ".join(selected)}
            FROM {sql.tables()} JOIN pool_sound ON sound_id = unit.base_file_id AND units IS NULL
            WHERE {where}
        """


def create_tables(connection: Connection, shape: PoolShape) -> None:
    """In the first schema of the search path."""
    connection.execute(
        text(f"""
            CREATE UNLOGGED TABLE pool_sound (
                sound_id bigint PRIMARY KEY, place bigint NOT NULL, content_hash text,
                units int, seconds float8, segmentation text, moments float8[]
            );
            CREATE UNLOGGED TABLE pool AS {shape.query(Scope())} WITH NO DATA;
            CREATE UNLOGGED TABLE pool_link (previous bigint, following bigint, is_same_type bool)
        """)
    )


def remove_sounds(connection: Connection, sound_ids: Sequence[int]) -> None:
    ids = ids_sql(sound_ids)
    connection.execute(
        text(f"""
            WITH gone AS (DELETE FROM pool WHERE base_file_id = ANY ({ids}) RETURNING rank)
            DELETE FROM pool_link WHERE previous = ANY (ARRAY(TABLE gone));
            DELETE FROM pool_sound WHERE sound_id = ANY ({ids})
        """)
    )


def add_sounds(
    connection: Connection,
    shape: PoolShape,
    scope: Scope,
    sound_ids: Sequence[int],
    *,
    is_first: bool,
) -> None:
    _give_places(connection, sound_ids)
    connection.execute(text(f"INSERT INTO pool {shape.query(scope)}"))
    added = "true"
    if is_first:
        connection.execute(
            text("""
                CREATE INDEX ON pool (rank);
                CREATE INDEX ON pool (id);
                CREATE INDEX ON pool (base_file_id);
                ANALYZE pool (rank, id, base_file_id, type)
            """)
        )
    else:
        added = f"own.base_file_id = ANY ({ids_sql(sound_ids)})"
    moments = [
        f"coalesce({moment}({comparable_sql(feature, name)}), 0)"
        for feature, names in shape.pool().columns.items()
        for name in names
        for moment in ("count", "avg", "var_pop")
    ]
    connection.execute(
        text(f"""
            INSERT INTO pool_link
            SELECT own.rank, following.rank, own.type = following.type
            FROM pool own JOIN next_unit ON previous_id = own.id
            JOIN pool following ON following.id = next_id WHERE {added};

            UPDATE pool_sound SET (units, seconds, moments, segmentation) = (
                counted.units, counted.seconds, counted.moments,
                (SELECT arguments FROM analysis_run_view WHERE id = counted.run_id)
            )
            FROM (
                SELECT base_file_id, count(*) AS units, sum(end_time - start_time) AS seconds,
                       min(analysis_run_id) AS run_id,
                       ARRAY[{", ".join(moments)}]::float8[] AS moments
                FROM pool own WHERE {added} GROUP BY 1
            ) counted WHERE sound_id = base_file_id;
            DELETE FROM pool_sound WHERE units IS NULL
        """)
    )
    if is_first:
        connection.execute(text("CREATE INDEX ON pool_link (previous); ANALYZE pool_link"))


def measure_pool(connection: Connection, shape: PoolShape) -> Pool:
    """With its size and its scales, which are put together from those of its sounds."""
    columns = shape.pool().columns
    rows = connection.execute(
        text("SELECT units, array_send(moments) FROM pool_sound ORDER BY place")
    ).all()
    if not rows:
        return shape.pool()
    element = np.dtype([("length", ">i4"), ("value", ">f8")])
    packed = np.frombuffer(b"".join(row[1][20:] for row in rows), element)["value"]
    counts, means, variances = packed.astype(np.float64).reshape(len(rows), -1, 3).T
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    mean = (shares * means).sum(axis=1)
    variance = (shares * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)
    return shape.pool(sum(row.units for row in rows), _scales(columns, mean, variance))


def _scales(
    columns: Mapping[Feature, Sequence[str]], mean: Floats, variance: Floats
) -> list[Scale]:
    edges = np.cumsum([feature.width for feature in columns])[:-1]
    return list(map(Scale.from_moments, np.split(mean, edges), np.split(variance, edges)))


def _give_places(connection: Connection, sound_ids: Sequence[int]) -> None:
    """A sound's place is the start of its hash, or else the next that is free."""
    taken = set(connection.scalars(text("SELECT place FROM pool_sound")))
    sounds = connection.execute(
        text(f"""
            SELECT id, content_hash FROM base_file WHERE id = ANY ({ids_sql(sound_ids)})
            ORDER BY content_hash COLLATE "C", name COLLATE "C", id
        """)
    ).all()
    places, place = [], 0
    for sound in sounds:
        place = max(place, int(sound.content_hash[:8], 16) // 2)
        while place in taken:
            place += 1
        taken.add(place)
        places.append(place)
    connection.execute(
        text(f"""
            INSERT INTO pool_sound (sound_id, place, content_hash)
            SELECT id, place, content_hash
            FROM unnest({ids_sql(s.id for s in sounds)}, {ids_sql(places)}) placed (id, place)
            JOIN base_file USING (id);
            ANALYZE pool_sound (sound_id, units)
        """)
    )


def _classes(term: ClassTerm, sql: FeatureSql, scope: Scope) -> str:
    if term.feature is not None:
        return f"array_remove(ARRAY[({sql.values(term.feature)[0]})::text], NULL)"
    branch = "true"
    if term.root is not None:
        branch = f"""class.id IN (
            SELECT child_id FROM is_a JOIN descriptor root ON root.id = parent_id
            WHERE root.kind = 'category' AND root.name = {text_sql(term.root)}
        )"""
    return f"""ARRAY(
        SELECT class.name FROM unit_in_corpus JOIN descriptor class ON class.id = corpus_id
        WHERE unit_id = {scope.member} AND class.kind = 'category' AND {branch} ORDER BY 1
    )"""
