"""The pool: a table of the units that one selection may choose from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection.cells import Points
from caterpillar.selection.dot_form import DotForm
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import LOWEST_HZ, Scale
from caterpillar.selection.units import CorpusUnits
from caterpillar.store.bulk import ROWS_AT_ONCE, read_matrix
from caterpillar.store.literals import ids_sql, text_sql

RANKS_PER_SOUND = 1 << 21


@dataclass(frozen=True)
class PoolIndex:
    form: DotForm
    columns: Mapping[str, str]
    """Those of `pool_index` that terms other than the plain ones may read."""
    centres: Points
    """(cells, axes)."""
    sizes: Indices


@dataclass(frozen=True)
class Pool:
    """Table `pool` has a row per unit. Its `rank` is made of its sound's hash and its place in the
    sound, so it depends neither on the server's ids nor on what is added later.

    Table `pool_link` holds the ranks of natural neighbours, and `pool_sound` has a row per sound.
    """

    size: int
    columns: Mapping[Feature, Sequence[str]]
    scales: Mapping[Feature, Scale]
    class_columns: Mapping[str, str]
    """By class term, the column of each unit's classes, which is a text[]."""
    filter_numbers: Mapping[str, int]
    """By a target unit's filter, its subscript in the column `passes`."""
    index: PoolIndex | None = None
    spaces: dict[str, str] = field(default_factory=dict)
    """The tables that have been derived from it, by their queries."""
    class_filters: Mapping[str, tuple[str, Sequence[str]]] = field(default_factory=dict)
    """By a further filter, a column of classes and those of them that pass."""

    def passing(self, filters: Sequence[str], alias: str) -> str:
        return " AND ".join(["true", *(self._passes(item, alias) for item in filters)])

    def _passes(self, name: str, alias: str) -> str:
        if name in self.filter_numbers:
            return f"{alias}.passes[{self.filter_numbers[name]}]"
        column, classes = self.class_filters[name]
        # Derived tables number the classes in the column of that name.
        column = column if alias == "pool" else f"{column}_names"
        return f"{alias}.{column} && ARRAY[{', '.join(map(text_sql, classes))}]"


def comparable_sql(feature: Feature, value: str) -> str:
    """As `scaling.comparable`."""
    if not feature.in_semitones:
        return f"{value}::float8"
    floored = f"CASE WHEN {value} < {LOWEST_HZ} THEN {LOWEST_HZ} ELSE {value} END"
    return f"(12 / ln(2::float8) * ln(({floored})::float8))"


def read_pool_units(
    connection: Connection,
    pool: Pool,
    ranks: Indices,
    features: Sequence[Feature] | None = None,
) -> CorpusUnits:
    """With these features, or else all."""
    ranks, features = np.unique(ranks), list(pool.columns if features is None else features)
    names = ["id", "base_file_id", "start_time", "end_time"]
    names += [name for feature in features for name in pool.columns[feature]]
    table, types, links = np.empty((len(ranks), len(names))), [], [np.empty((0, 2))]
    for first in range(0, len(ranks), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        chosen = ids_sql(ranks[rows].tolist())
        rest = f"FROM pool WHERE rank = ANY ({chosen})"
        found = read_matrix(connection, ["rank", *names], rest)
        table[rows] = found[np.argsort(found[:, 0]), 1:]
        listed = text(f"SELECT array_to_string(ARRAY(SELECT type {rest} ORDER BY rank), ' ')")
        types += connection.scalar(listed).split(" ")
        linked = f"FROM pool_link WHERE previous = ANY ({chosen}) ORDER BY 1, 2"
        links.append(read_matrix(connection, ["previous", "following"], linked))
    pairs = np.vstack(links).astype(np.intp)
    edges = np.cumsum([4, *(feature.width for feature in features)])
    return CorpusUnits(
        ranks=ranks,
        ids=table[:, 0].astype(np.int64),
        sound_ids=table[:, 1].astype(np.int64),
        starts=table[:, 2],
        ends=table[:, 3],
        types=np.array(types, np.str_),
        values=dict(zip(features, np.split(table, edges, axis=1)[1:], strict=False)),
        natural_pairs=np.searchsorted(ranks, pairs[np.isin(pairs[:, 1], ranks)]),
    )
