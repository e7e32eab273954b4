"""The index of a large pool: its units in cells, in the form of `selection.dot_form`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection import cells
from caterpillar.selection.costs import TargetCost
from caterpillar.selection.dot_form import DotForm
from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Scale
from caterpillar.store.bulk import copy_into, read_batches
from caterpillar.store.cost_sql import axes_sql, cost_sql
from caterpillar.store.literals import ids_sql
from caterpillar.store.pool import Pool, PoolIndex

# A row must fit in a page.
_MOST_AXES = 500
# No feature counts for less in forming the cells, so that they serve other weights too.
_LEAST_WEIGHT_SHARE = 0.02


@dataclass(frozen=True)
class IndexShape:
    weights: Mapping[Feature, float]
    """Of the plain terms. They shape the cells, but any others may be used for searching."""
    columns: Mapping[str, str]
    """Those that the other terms read."""

    @classmethod
    def of(cls, cost: TargetCost, pool: Pool) -> "IndexShape | None":
        """None where nearness in the plain terms says too little about the cost."""
        sql = cost_sql(cost, pool)
        axes = sum(term.feature.width + 2 for term in sql.packed)
        if cost.class_terms or sql.offsets or not 0 < axes <= _MOST_AXES:
            return None
        columns = {name: value for name, value in sql.unit_columns.items() if name != "point"}
        return cls({term.feature: term.weight for term in sql.packed}, columns)

    def describe(self) -> str:
        return repr(([feature.name for feature in self.weights], self.columns))


def build_index(connection: Connection, pool: Pool, shape: IndexShape) -> dict[str, Any]:
    """Gives the facts that `read_index` and `refresh_index` need."""
    least = _LEAST_WEIGHT_SHARE * max(shape.weights.values())
    facts = {
        "size": pool.size,
        "scales": [[pool.scales[f].centre, pool.scales[f].spread] for f in shape.weights],
        "stretch": [
            max(weight, least) ** 0.5
            for feature, weight in shape.weights.items()
            for _ in range(feature.width + 1)
        ],
    }
    form = _form(shape, facts)
    ranks, points = _read_points(connection, pool, form, "true")
    numbers = cells.cluster(points * np.array(facts["stretch"], np.float32))
    connection.execute(
        text(f"""
            CREATE TEMPORARY TABLE placed (rank bigint, cell int) ON COMMIT DROP;
            CREATE UNLOGGED TABLE pool_index AS {_rows(pool, form, shape)} WITH NO DATA;
            ALTER TABLE pool_index ALTER COLUMN point SET STORAGE PLAIN;
            CREATE UNLOGGED TABLE pool_cells (centres bytea, sizes bytea);
            ALTER TABLE pool_cells ALTER COLUMN centres SET STORAGE EXTERNAL
        """)
    )
    _insert(connection, pool, form, shape, ranks, numbers)
    connection.execute(
        text("""
            CREATE INDEX ON pool_index (cell);
            CREATE INDEX ON pool_index (sound_id);
            ANALYZE pool_index (cell, sound_id);
            INSERT INTO pool_cells VALUES (:centres, :sizes)
        """),
        {
            "centres": cells.centres_of(points, numbers).astype("<f4").tobytes(),
            "sizes": np.bincount(numbers).astype("<i4").tobytes(),
        },
    )
    return facts


def refresh_index(
    connection: Connection,
    pool: Pool,
    shape: IndexShape,
    facts: Mapping[str, Any],
    sound_ids: Sequence[int],
) -> None:
    """The units of these sounds go to the nearest of the cells that there are."""
    ids, index = ids_sql(sound_ids), read_index(connection, shape, facts)
    gone = connection.scalars(
        text(f"DELETE FROM pool_index WHERE sound_id = ANY ({ids}) RETURNING cell")
    ).all()
    ranks, points = _read_points(connection, pool, index.form, f"base_file_id = ANY ({ids})")
    stretch = np.array(facts["stretch"], np.float32)
    numbers = cells.nearest(points * stretch, index.centres * stretch)
    connection.execute(text("CREATE TEMPORARY TABLE placed (rank bigint, cell int) ON COMMIT DROP"))
    _insert(connection, pool, index.form, shape, ranks, numbers)
    come, went = (
        np.bincount(np.array(c, np.intp), minlength=len(index.sizes)) for c in (numbers, gone)
    )
    sizes = (index.sizes + come - went).astype("<i4").tobytes()
    connection.execute(text("UPDATE pool_cells SET sizes = :sizes"), {"sizes": sizes})


def read_index(connection: Connection, shape: IndexShape, facts: Mapping[str, Any]) -> PoolIndex:
    centres, sizes = connection.execute(text("SELECT centres, sizes FROM pool_cells")).one()
    counts = np.frombuffer(sizes, "<i4").astype(np.intp)
    points = np.frombuffer(centres, "<f4").reshape(len(counts), -1)
    return PoolIndex(_form(shape, facts), shape.columns, points, counts)


def _form(shape: IndexShape, facts: Mapping[str, Any]) -> DotForm:
    scales = (Scale(tuple(centre), spread) for centre, spread in facts["scales"])
    return DotForm(dict(zip(shape.weights, scales, strict=True)))


def _axes(pool: Pool, form: DotForm) -> list[str]:
    stored = replace(pool, scales=form.scales)
    return [axis for feature in form.scales for axis in axes_sql(feature, 1, stored)]


def _read_points(
    connection: Connection, pool: Pool, form: DotForm, condition: str
) -> tuple[Indices, cells.Points]:
    axes = _axes(pool, form)
    ranks, points = [np.empty(0, np.intp)], [np.empty((0, len(axes)), np.float32)]
    for rows in read_batches(connection, "rank", axes, "pool", condition):
        ranks.append(rows[:, 0].astype(np.intp))
        points.append(rows[:, 1:].astype(np.float32))
    return np.concatenate(ranks), np.concatenate(points)


def _rows(pool: Pool, form: DotForm, shape: IndexShape) -> str:
    axes = _axes(pool, form)
    names = [f"a{number}" for number in range(len(axes))]
    norms = [" + ".join(f"{name} * {name}" for name in names[part]) for part in form.axes]
    computed = [*zip(names, axes, strict=True), *shape.columns.items()]
    return f"""
        SELECT cell, ARRAY[{", ".join([*names, *norms])}]::real[]::vector AS point,
               {", ".join(["rank", "sound_id", *shape.columns])}
        FROM (
            SELECT cell, rank, base_file_id AS sound_id,
                   {", ".join(f"{value} AS {name}" for name, value in computed)}
            FROM placed JOIN pool USING (rank) OFFSET 0
        ) computed ORDER BY cell
    """


def _insert(
    connection: Connection,
    pool: Pool,
    form: DotForm,
    shape: IndexShape,
    ranks: Indices,
    numbers: Indices,
) -> None:
    if len(ranks):
        copy_into(
            connection, "placed", {"rank": ranks.astype(np.int64), "cell": numbers.astype(np.int32)}
        )
        rows = _rows(pool, form, shape)
        connection.execute(text(f"ANALYZE placed; INSERT INTO pool_index {rows}"))
