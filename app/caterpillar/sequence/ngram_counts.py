"""How often each run of symbols occurs (Sündermann 2001).

Symbols are numbered from 1 to V. A run's address is Σ xₖ·V^(n-k), which is unique across orders,
so one sorted table holds them all, and the continuations of a run lie side by side in it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
Addresses = NDArray[Any]
"""64-bit integers where those suffice, and otherwise Python's own."""

ABSENT = 0
"""In place of a symbol: before the start of a sequence, or one that was never counted."""


def windows(sequences: Sequence[Numbers], order: int) -> Numbers:
    """(symbols, order): each symbol last in its row, after those before it in its sequence."""
    padding = np.full(order - 1, ABSENT, np.int64)
    parts = [part for sequence in sequences for part in (padding, sequence)]
    if not sum(map(len, sequences)):
        return np.empty((0, order), np.int64)
    is_symbol = np.concatenate([np.full(len(part), i % 2 == 1) for i, part in enumerate(parts)])
    rows = np.lib.stride_tricks.sliding_window_view(np.concatenate(parts), order)
    return np.asarray(rows[is_symbol[order - 1 :]])


class NgramCounts:
    """Of all runs of up to `order` symbols within `sequences`, which are numbered up to `size`."""

    def __init__(self, sequences: Sequence[Numbers], size: int, order: int) -> None:
        self.size, self.order = size, order
        self._type = np.int64 if (size + 1) ** (order + 1) < 2**63 else object
        rows = windows(sequences, order)
        runs = (rows[:, -length:] for length in range(1, order + 1))
        found = np.concatenate([self.addresses(run[run.all(axis=1)]) for run in runs])
        self._table, self._counts = np.unique(found, return_counts=True)
        self._sums = np.append(0, np.cumsum(self._counts))

    def addresses(self, runs: Numbers) -> Addresses:
        """Of `runs` (runs, length). The empty run has the address 0."""
        total: Addresses = np.zeros(len(runs), self._type)
        for column in runs.T:
            total = total * self.size + column.astype(self._type)
        return total

    def counts(self, runs: Numbers) -> Numbers:
        addresses = self.addresses(runs)
        first, last = self._between(addresses, addresses)
        return np.where(runs.all(axis=1), self._sums[last] - self._sums[first], 0)

    def continuations(self, runs: Numbers) -> tuple[Numbers, Numbers]:
        """How often each run is continued, and by how many different symbols."""
        base, is_whole = self.addresses(runs) * self.size, runs.all(axis=1)
        first, last = self._between(base + 1, base + self.size)
        return is_whole * (self._sums[last] - self._sums[first]), is_whole * (last - first)

    def after(self, run: Sequence[int]) -> tuple[Numbers, Numbers]:
        """The symbols that follow a run, and how often each does."""
        base = self.addresses(np.array([run], np.int64)) * self.size
        [first], [last] = self._between(base + 1, base + self.size * all(run))
        return (self._table[first:last] - base[0]).astype(np.int64), self._counts[first:last]

    def of_length(self, length: int) -> tuple[Numbers, Numbers]:
        """All runs (runs, length) that occur, and their counts."""
        least, most = self.addresses(np.array([[1] * length, [self.size] * length]))
        kept = (self._table >= least) & (self._table <= most)
        rest, columns = self._table[kept], []
        for _ in range(length):
            columns.append(((rest - 1) % self.size + 1).astype(np.int64))
            rest = (rest - 1) // self.size
        return np.column_stack(columns[::-1]), self._counts[kept]

    def _between(self, least: Addresses, most: Addresses) -> tuple[Numbers, Numbers]:
        return np.searchsorted(self._table, least), np.searchsorted(self._table, most, "right")
