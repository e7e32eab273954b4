"""Keeps each target unit to the units of its own class, such as its phone (thesis 16.2)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.selection.costs import ClassTerm
from caterpillar.selection.units import UNSPECIFIED, TargetUnits
from caterpillar.store.class_costs import class_costs
from caterpillar.store.literals import ids_sql
from caterpillar.store.pool import Pool


def within_classes(
    connection: Connection,
    pool: Pool,
    term: ClassTerm,
    target: TargetUnits,
    least: int,
    banned: Sequence[int],
) -> tuple[Pool, TargetUnits]:
    """Both with a filter for each class that is wanted.

    It admits the nearest classes, until `least` units that are not banned pass it and the target
    unit's own filters.
    """
    column, wanted = pool.class_columns[term.name], target.classes[term.name]
    distances = class_costs(connection, pool, term, wanted)
    own = target.filters or [()] * len(target)
    offers = {
        filters: connection.execute(
            text(f"""
                SELECT {column} AS names, count(*) FILTER (
                    WHERE {pool.passing(filters, "pool")} AND rank <> ALL ({ids_sql(banned)})
                ) AS units FROM pool GROUP BY 1 ORDER BY 1
            """)
        ).all()
        for filters in set(own)
    }
    admitted, narrowed = {}, []
    for name, filters, row in zip(wanted, own, distances, strict=True):
        order = np.argsort(row, kind="stable")
        counts = np.cumsum([offers[filters][index].units for index in order])
        nearest = order[: np.searchsorted(counts, least) + 1]
        sets = [offers[filters][index].names for index in nearest]
        if name == UNSPECIFIED or not all(sets):
            narrowed.append(filters)
        else:
            names = sorted({each for names in sets for each in names})
            label = f"{term.name} is {' or '.join(names)}"
            admitted[label] = (column, names)
            narrowed.append((*filters, label))
    return replace(pool, class_filters=admitted), replace(target, filters=narrowed)
