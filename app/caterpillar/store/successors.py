"""The units that follow candidates in their sounds."""

import numpy as np
from sqlalchemy import Connection

from caterpillar.selection.joins import Indices
from caterpillar.selection.units import Candidates, distinct_pairs
from caterpillar.store.bulk import read_matrix
from caterpillar.store.literals import ids_sql


def successor_pairs(connection: Connection, seeds: Candidates, depth: int) -> Indices:
    """(n, 2) of position and rank: what is 1 to `depth` links after a seed, as many positions on.

    Each link is read once, however many positions follow it.
    """
    positions, ranks = seeds.positions, seeds.ranks
    asked, links, reached = np.empty(0, np.intp), np.empty((0, 2), np.intp), []
    for _ in range(depth):
        if len(unknown := np.setdiff1d(ranks, asked)):
            rest = f"FROM pool_link WHERE previous = ANY ({ids_sql(unknown.tolist())})"
            read = read_matrix(connection, ["previous", "following"], rest).astype(np.intp)
            asked, links = np.concatenate([asked, unknown]), np.vstack([links, read])
            links = links[np.argsort(links[:, 0], kind="stable")]
        firsts = np.searchsorted(links[:, 0], ranks)
        counts = np.searchsorted(links[:, 0], ranks, "right") - firsts
        rows = np.repeat(firsts - counts.cumsum() + counts, counts) + np.arange(counts.sum())
        reached.append(distinct_pairs(np.repeat(positions + 1, counts), links[rows, 1]))
        positions, ranks = reached[-1].T
    return distinct_pairs(*np.vstack(reached).T)
