"""Classes of symbols that keep the most information about their neighbours (Klusáček 2012)."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import xlogy

from caterpillar.sequence.multigram import Floats
from caterpillar.sequence.ngram_counts import Numbers, windows

MOST_CLASSIFIED = 300
_MOST_CONTEXTS = 2000

Merge = tuple[int, int]
"""Two classes, each named by one of its symbols. The first names the merged class."""


class Merger:
    """Greedy merging of the first `classified` symbols of a square table of bigram counts.

    The others serve only as context. `losses[a, b]` is in bits, summed over all bigrams.
    """

    def __init__(self, bigrams: Floats, classified: int) -> None:
        self.bigrams = bigrams.astype(np.float64)
        self.is_open = np.ones(classified, bool)
        self.losses = np.array([self._losses_with(one) for one in range(classified)])

    def merges(self) -> Iterator[Merge]:
        for _ in range(len(self.is_open) - 1):
            # Rounded, so that ties go the same way on every machine.
            best = np.unravel_index(self.losses.round(6).argmin(), self.losses.shape)
            kept, gone = sorted(map(int, best))
            self._merge(kept, gone)
            yield kept, gone

    def _merge(self, kept: int, gone: int) -> None:
        count = len(self.is_open)
        for table in (self.bigrams, self.bigrams.T):
            one, other = table[kept, :count], table[gone, :count]
            # A pair's loss changes only if both have a count against the two.
            met = np.flatnonzero(one + other)
            one, other = one[met, None], other[met, None]
            both = one + other
            self.losses[np.ix_(met, met)] += _q(one, one.T) + _q(other, other.T) - _q(both, both.T)
        for table in (self.bigrams, self.bigrams.T):
            table[kept] += table[gone]
            table[gone] = 0
        self.is_open[gone] = False
        self.losses[gone] = self.losses[:, gone] = np.inf
        self.losses[kept] = self.losses[:, kept] = self._losses_with(kept)

    def _losses_with(self, one: int) -> Floats:
        table, count = self.bigrams, len(self.is_open)
        own, to, back = table[one, one], table[one, :count], table[:count, one]
        theirs = table.diagonal()[:count]
        losses = _q(own, to) + _q(back, theirs) - _q(own + back, to + theirs)
        for side in (table, table.T):
            met, totals = np.flatnonzero(side[one]), side[:count].sum(axis=1)
            losses += _q(totals[one], totals) - _q(side[one, met], side[:count, met]).sum(axis=1)
        losses[one] = np.inf
        return np.where(self.is_open, losses, np.inf)


def merge_symbols(sequences: Sequence[Numbers], size: int, min_count: int) -> list[Merge]:
    """The merges, in order, of the symbols that occur at least `min_count` times."""
    counts = np.bincount(np.concatenate(sequences), minlength=size + 1)
    ranked = np.argsort(-counts, kind="stable")
    classified = min(int((counts >= min_count).sum()), MOST_CLASSIFIED)
    if classified < 2:
        return []
    places = np.minimum(np.argsort(ranked), _MOST_CONTEXTS)
    pairs = windows(sequences, 2)
    bigrams = np.zeros((places.max() + 1,) * 2)
    np.add.at(bigrams, tuple(places[pairs[pairs.all(axis=1)]].T), 1)
    return [(int(ranked[a]), int(ranked[b])) for a, b in Merger(bigrams, classified).merges()]


def class_tree(merges: Sequence[Merge], count: int) -> dict[tuple[int, ...], list[int]]:
    """The symbols of each class, by its way from the root (), down to `count` leaves at most."""
    members = {symbol: [symbol] for merge in merges for symbol in merge}
    halves = []
    for kept, gone in merges:
        halves.append((members[kept], members[gone]))
        members[kept] = members[kept] + members.pop(gone)
    tree: dict[tuple[int, ...], list[int]] = {(): members[merges[-1][0]]} if merges else {}
    ways: dict[int, tuple[int, ...]] = {}
    for pair in halves[::-1][: count - 1]:
        way = ways.get(pair[0][0], ())
        for branch, symbols in enumerate(pair, 1):
            ways[symbols[0]] = (*way, branch)
            tree[(*way, branch)] = symbols
    return dict(sorted(tree.items()))


def leaves(tree: dict[tuple[int, ...], list[int]]) -> dict[tuple[int, ...], list[int]]:
    return {way: symbols for way, symbols in tree.items() if (*way, 1) not in tree}


def class_numbers(merges: Sequence[Merge], size: int, count: int) -> Numbers:
    """Each symbol's class, from 1, at its number. Rare symbols make one further class."""
    groups = list(leaves(class_tree(merges, count)).values())
    classes = np.full(size + 1, len(groups) + 1, np.int64)
    for number, symbols in enumerate(groups, 1):
        classes[symbols] = number
    classes[0] = 0
    return classes


def _q(one: Floats, other: Floats) -> Floats:
    both = one + other
    return np.asarray((xlogy(both, both) - xlogy(one, one) - xlogy(other, other)) / np.log(2))
