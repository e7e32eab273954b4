"""Reads all of a pool into memory, so that its transaction can end."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from caterpillar.selection.array_columns import PoolClasses
from caterpillar.selection.array_cost import ArrayCost
from caterpillar.selection.class_distances import Hierarchy
from caterpillar.selection.costs import TargetCost
from caterpillar.selection.units import CorpusUnits
from caterpillar.store.bulk import read_matrix
from caterpillar.store.class_costs import load_hierarchy, offered_classes
from caterpillar.store.pool import Pool, read_pool_units
from caterpillar.store.pool_facts import all_ranks

# In transit, a number takes five times the room that it does at rest.
_UNITS_AT_ONCE = 10_000


def read_array_cost(connection: Connection, pool: Pool, cost: TargetCost) -> ArrayCost:
    classes = {}
    for term in cost.class_terms:
        number = f"dense_rank() OVER (ORDER BY {pool.class_columns[term.name]}) - 1"
        members = read_matrix(connection, [number], "FROM pool ORDER BY rank")[:, 0]
        offered = offered_classes(connection, pool, term)
        classes[term.name] = PoolClasses(offered, members.astype(np.intp))
    hierarchy = load_hierarchy(connection) if classes else Hierarchy({}, [])
    penalties = np.zeros(pool.size, np.float32)
    for filters, price in cost.penalties:
        passes = f"({pool.passing(filters, 'pool')})::int"
        penalties += price * read_matrix(connection, [passes], "FROM pool ORDER BY rank")[:, 0]
    return ArrayCost(_read_units(connection, pool), pool.scales, classes, hierarchy, penalties)


def _read_units(connection: Connection, pool: Pool) -> CorpusUnits:
    """Its values are float32, as in the database."""
    ranks, parts = all_ranks(connection), []
    values = {feature: np.empty((pool.size, feature.width), np.float32) for feature in pool.columns}
    for first in range(0, pool.size, _UNITS_AT_ONCE):
        rows = slice(first, first + _UNITS_AT_ONCE)
        part = read_pool_units(connection, pool, ranks[rows])
        for feature, table in part.values.items():
            values[feature][rows] = table
        parts.append(replace(part, starts=part.starts.copy(), ends=part.ends.copy(), values={}))
    links = read_matrix(connection, ["previous", "following"], "FROM pool_link ORDER BY 1, 2")
    return CorpusUnits(
        ranks,
        np.concatenate([part.ids for part in parts]),
        np.concatenate([part.sound_ids for part in parts]),
        np.concatenate([part.starts for part in parts]),
        np.concatenate([part.ends for part in parts]),
        np.concatenate([part.types for part in parts]),
        values,  # type: ignore[arg-type]
        np.searchsorted(ranks, links.astype(np.intp)),
    )
