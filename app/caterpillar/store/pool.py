"""The pool: a temporary table of the units that one selection may choose from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import ClassTerm
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import Filter
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import LOWEST_HZ, Scale
from caterpillar.selection.units import CorpusUnits
from caterpillar.store.bulk import read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql, text_sql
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
    class_columns: Mapping[str, str]
    """By class term, the column of each unit's classes, which is a text[]."""
    filter_numbers: Mapping[str, int]
    """By a target unit's filter, its subscript in the column `passes`."""
    spaces: dict[str, str] = field(default_factory=dict)
    """The tables that have been derived from it, by their queries."""

    def passing(self, filters: Sequence[str], alias: str) -> str:
        tests = (f"{alias}.passes[{self.filter_numbers[item]}]" for item in filters)
        return " AND ".join(["true", *tests])


def comparable_sql(feature: Feature, value: str) -> str:
    """As `scaling.comparable`."""
    if not feature.in_semitones:
        return f"{value}::float8"
    floored = f"CASE WHEN {value} < {LOWEST_HZ} THEN {LOWEST_HZ} ELSE {value} END"
    return f"(12 / ln(2::float8) * ln(({floored})::float8))"


def build_pool(
    connection: Connection,
    catalogue: Catalogue,
    scope: Scope,
    features: Sequence[Feature],
    class_terms: Sequence[ClassTerm] = (),
    unit_filters: Sequence[Filter] = (),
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
    class_columns = {term.name: f"k{number}" for number, term in enumerate(class_terms)}
    selected += [f"{_classes(t, sql, scope)} AS {class_columns[t.name]}" for t in class_terms]
    if unit_filters:
        tests = ", ".join(sql.condition(item, scope.member) for item in unit_filters)
        selected.append(f"ARRAY[{tests}] AS passes")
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
            CREATE INDEX ON pool (rank);
            ANALYZE pool (rank, id);
            CREATE TEMPORARY TABLE pool_link ON COMMIT DROP AS
            SELECT previous.rank AS previous, following.rank AS following,
                   previous.type = following.type AS is_same_type
            FROM next_unit
            JOIN pool previous ON previous.id = previous_id
            JOIN pool following ON following.id = next_id;
            CREATE INDEX ON pool_link (previous);
            ANALYZE pool_link
        """)
    )
    numbers = {item.text: number for number, item in enumerate(unit_filters, 1)}
    return Pool(size, columns, _scales(connection, columns), class_columns, numbers)


def read_pool_units(connection: Connection, pool: Pool, ranks: Indices) -> CorpusUnits:
    ranks = np.unique(ranks)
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
        ranks=ranks,
        ids=table[:, 0].astype(np.int64),
        sound_ids=table[:, 1].astype(np.int64),
        starts=table[:, 2],
        ends=table[:, 3],
        types=np.array(types, np.str_),
        values=dict(zip(pool.columns, np.split(table, edges, axis=1)[1:], strict=False)),
        natural_pairs=np.searchsorted(ranks, links[np.isin(links[:, 1], ranks)]),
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
