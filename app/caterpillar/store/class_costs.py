"""The class terms of a target cost, as numbers that SQL can look up."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text

from caterpillar.selection.class_distances import Hierarchy, Offered, class_distances
from caterpillar.selection.costs import ClassTerm
from caterpillar.selection.units import UNSPECIFIED
from caterpillar.store.cost_sql import axes_sql
from caterpillar.store.pool import Pool


def class_costs(
    connection: Connection, pool: Pool, term: ClassTerm, wanted: NDArray[np.object_]
) -> NDArray[np.float32]:
    """(target units, sets of classes), with the sets in the order of the pool's column."""
    names = list(dict.fromkeys(name for name in wanted if name != UNSPECIFIED))
    is_flat = term.distance.kind in ("boolean", "matrix", "phonetic")
    hierarchy = Hierarchy({}, []) if is_flat else load_hierarchy(connection)
    table = class_distances(
        term.distance, names, offered_classes(connection, pool, term), hierarchy
    )
    rows = {name: row for row, name in enumerate(names)}
    padded = np.vstack([table, np.zeros(table.shape[1])]).astype(np.float32)
    return padded[[rows.get(name, -1) for name in wanted]]


def load_hierarchy(connection: Connection) -> Hierarchy:
    ancestors: dict[str, dict[str, float]] = {}
    links = text("""
        SELECT child.name, parent.name, CASE WHEN is_a.kind = 'self' THEN 0 ELSE distance END
        FROM is_a JOIN category child ON child.id = child_id
        JOIN category parent ON parent.id = parent_id
    """)
    for child, parent, distance in connection.execute(links):
        ancestors.setdefault(child, {})[parent] = distance
    similar = text("""
        SELECT one.name, other.name, distance FROM similar_to
        JOIN category one ON one.id = first_id JOIN category other ON other.id = second_id
    """)
    return Hierarchy(ancestors, [(a, b, length) for a, b, length in connection.execute(similar)])


def offered_classes(connection: Connection, pool: Pool, term: ClassTerm) -> Offered:
    axes = [axis for feature in term.data_features for axis in axes_sql(feature, 1, pool)]
    selected = ", ".join([pool.class_columns[term.name], "count(*)", *(f"avg({a})" for a in axes)])
    rows = connection.execute(text(f"SELECT {selected} FROM pool GROUP BY 1 ORDER BY 1")).all()
    numbers = np.array([row[1:] for row in rows], np.float64)
    return Offered([frozenset(row[0]) for row in rows], numbers[:, 0], numbers[:, 1:])
