"""Preselection: the best candidates for every target unit, by target cost, in SQL."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from caterpillar.selection.costs import TargetCost
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats
from caterpillar.selection.units import Candidates, TargetUnits
from caterpillar.store.bulk import read_matrix
from caterpillar.store.cost_sql import cost_sql
from caterpillar.store.cost_tables import build_target_table, unit_query, unit_table
from caterpillar.store.exact_search import ExactSearch
from caterpillar.store.index_search import TARGETS_AT_ONCE, IndexSearch, can_search
from caterpillar.store.literals import ids_sql
from caterpillar.store.pool import Pool
from caterpillar.store.successors import successor_pairs

# Of each target unit's candidates, this many have their successors added.
CONTINUED = 20
# A statement compares about this many pairs, so that a long one can report and be cancelled.
_PAIRS_PER_STATEMENT = 20_000_000


@dataclass(frozen=True)
class Excluded:
    ranks: Sequence[int] = ()
    sound_ids: Sequence[int] = ()

    def condition(self) -> str:
        lists = {"rank": self.ranks, "sound_id": self.sound_ids}
        tests = [f"u.{name}::bigint <> ALL ({ids_sql(ids)})" for name, ids in lists.items() if ids]
        return " AND ".join(["true", *tests])


class Preselector:
    """Compares one target with the pool. Making another on the connection ends its use."""

    def __init__(
        self, connection: Connection, pool: Pool, cost: TargetCost, target: TargetUnits
    ) -> None:
        self.cost, self.target = cost.against(target), target
        self._connection, self._pool = connection, pool
        self._sql = cost_sql(self.cost, pool)
        is_simple = not (self.cost.class_terms or self._sql.offsets)
        self._index = (
            pool.index if is_simple and pool.index and can_search(pool.index, self._sql) else None
        )
        if self._index:
            self._units = f"({unit_query(pool, self._sql)})"
        else:
            self._units = unit_table(connection, pool, self._sql)
        self._wanted = build_target_table(connection, pool, self._sql, self.cost, target)

    @property
    def is_exact(self) -> bool:
        return self._index is None

    def best(
        self,
        count: int,
        excluded: Excluded,
        positions: Indices | None = None,
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> Candidates:
        """For each position, of the units that pass its filters."""
        asked = np.arange(len(self.target)) if positions is None else positions
        exact = ExactSearch(self._connection, self._pool.size, self._sql, self._units, self._wanted)
        found, done = [np.empty((0, 3))], 0
        for filters, group in self._by_filters(asked).items():
            condition = f"{self._pool.passing(filters, 'u')} AND {excluded.condition()}"
            # Filters of single target units could starve a search through the index.
            index = None if filters else self._index
            step = (
                TARGETS_AT_ONCE
                if index
                else max(16, _PAIRS_PER_STATEMENT // max(self._pool.size, 1))
            )
            for first in range(0, len(group), step):
                batch = group[first : first + step]
                if index:
                    search = IndexSearch(
                        self._connection, self._pool, index, self._sql, self.target, self._wanted
                    )
                    found.append(search.best(np.array(batch), count, condition))
                else:
                    found.append(exact.best(batch, count, condition, is_selective=bool(filters)))
                done += len(batch)
                progress(done / len(asked))
        return Candidates.of(np.vstack(found)).cheapest(count)

    def continuations(self, found: Candidates, depth: int, excluded: Excluded) -> Candidates:
        """Pruning by target cost alone would drop natural neighbours, whose join is free."""
        seeds = found.cheapest(CONTINUED)
        positions, ranks = successor_pairs(self._connection, seeds, depth).T
        groups = self._by_filters(np.arange(len(self.target)))
        passes = " OR ".join(
            f"t.position = ANY ({ids_sql(group)}) AND {self._pool.passing(filters, 'u')}"
            for filters, group in groups.items()
            if self.target.filters
        )
        condition = f"t.is_joined AND {excluded.condition()} AND ({passes or 'true'})"
        return Candidates.of(self._evaluate(positions, ranks, [self._sql.total], condition))

    def best_bridges(
        self,
        count: int,
        excluded: Excluded,
        seams: Indices,
        most_bend: float,
        progress: Callable[[float], None],
    ) -> Candidates:
        """For each position in `seams` and the one before it, the best pairs of `pool_bridge`."""
        filters, groups = self.target.filters, defaultdict(list)
        for position in seams.tolist():
            groups[filters[position - 1], filters[position]].append(position)
        total, semitones = self._sql.total, self._sql.semitones
        step = max(16, _PAIRS_PER_STATEMENT // max(self._pool.size, 1))
        found, done = [np.empty((0, 3))], 0
        for (earlier, own), group in groups.items():
            last, this = (
                f"{self._pool.passing(texts, 'u')} AND {excluded.condition()}"
                for texts in (earlier, own)
            )
            for first in range(0, len(group), step):
                batch = group[first : first + step]
                rest = f"""
                    FROM (
                        WITH pairs AS MATERIALIZED (
                            SELECT u0 AS one, u AS other FROM pool_bridge
                            JOIN {self._units} u0 ON u0.rank = previous AND {_before(last)}
                            JOIN {self._units} u ON u.rank = following AND {this}
                        )
                        SELECT t.position, best.*
                        FROM ({self._wanted} WHERE position = ANY ({ids_sql(batch)}) OFFSET 0) t,
                        LATERAL ({self._wanted} WHERE position = t.position - 1 OFFSET 0) t0,
                        LATERAL (
                            SELECT u0.rank AS rank0, {_before(total)} AS cost0,
                                   u.rank, {total} AS cost
                            FROM pairs, LATERAL (SELECT (one).*) u0, LATERAL (SELECT (other).*) u
                            WHERE abs({_before(semitones)} - {semitones}) <= {most_bend}
                            ORDER BY {_before(total)} + {total}, u0.rank, u.rank LIMIT {count}
                        ) best
                    ) found
                """
                names = ["position - 1", "rank0", "cost0", "position", "rank", "cost"]
                found.append(read_matrix(self._connection, names, rest).reshape(-1, 3))
                done += len(batch)
                progress(done / len(seams))
        return Candidates.of(np.vstack(found))

    def costs_of(self, positions: Indices, ranks: Indices) -> Candidates:
        return Candidates.of(self._evaluate(positions, ranks, [self._sql.total]))

    def terms_of(self, ranks: Indices) -> dict[str, Floats]:
        """By name, each term of the cost of one unit for every position."""
        terms = self._sql.terms
        rows = self._evaluate(np.arange(len(ranks)), ranks, list(terms.values()))
        return dict(zip(terms, rows[np.argsort(rows[:, 0]), 2:].T, strict=True))

    def _by_filters(self, positions: Indices) -> dict[tuple[str, ...], list[int]]:
        groups, filters = defaultdict(list), self.target.filters
        for position in positions.tolist():
            groups[filters[position] if filters else ()].append(position)
        return groups

    def _evaluate(
        self, positions: Indices, ranks: Indices, expressions: list[str], condition: str = "true"
    ) -> Floats:
        """Rows of position, rank and the expressions, for each distinct pair."""
        if not len(positions):
            return np.empty((0, 2 + len(expressions)))
        order = np.argsort(positions, kind="stable")
        distinct, firsts = np.unique(positions[order], return_index=True)
        groups = zip(distinct.tolist(), np.split(ranks[order], firsts[1:]), strict=True)
        listed = ", ".join(f"({position}, {ids_sql(own.tolist())})" for position, own in groups)
        rest = f"""
            FROM (VALUES {listed}) asked (position, ranks),
                 LATERAL ({self._wanted} WHERE position = asked.position OFFSET 0) t,
                 LATERAL (SELECT * FROM {self._units} u WHERE rank = ANY (asked.ranks) OFFSET 0) u
            WHERE {condition}
        """
        return read_matrix(self._connection, ["t.position", "u.rank", *expressions], rest)


def _before(sql: str) -> str:
    """The same on `u0` and `t0`."""
    return re.sub(r"\b([ut])\.", r"\g<1>0.", sql)
