"""How likely a tag is after the tags before it.

Tags are numbered from 1. A sequence is one integer, its key: the numbers as digits in some base.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Symbol = TypeVar("Symbol")

_SCORE_BITS = 8
# How much more the shorter history counts than Witten and Bell would have it.
_TRUST_IN_SHORTER = 4


def windows(symbols: Sequence[Symbol], order: int) -> Iterator[tuple[Symbol, ...]]:
    """Every run of 1 to `order` symbols."""
    for length in range(1, order + 1):
        for start in range(len(symbols) - length + 1):
            yield tuple(symbols[start : start + length])


def key_of(tags: Iterable[int], base: int) -> int:
    key = 0
    for tag in tags:
        key = key * base + tag
    return key


class QuantisedScores:
    """The scores of the thesis: log counts in eight bits, with a penalty for each step back."""

    def __init__(self, counts: Mapping[int, int], base: int, floor: float) -> None:
        self._base, self._floor = base, floor
        scale = (2**_SCORE_BITS - 1) / math.log(max(2, *counts.values()))
        self.table: dict[int, int] = {key: round(scale * math.log(n)) for key, n in counts.items()}

    def __call__(self, key: int, position: int, order: int) -> float:
        """What the last tag of `key` adds at a position counted from 1."""
        if position < order:
            return 0
        for length in range(order, 0, -1):
            suffix: int = key % self._base**length
            if suffix in self.table:
                is_whole = position == order == length
                prefix: int = 0 if is_whole else self.table.get(suffix // self._base, 0)
                return self.table[suffix] - prefix + (order - length) * self._floor
        return order * self._floor


class SmoothedScores:
    """ln P(tag | history), interpolated with shorter histories after Witten and Bell."""

    def __init__(self, counts: Mapping[int, int], base: int) -> None:
        self._counts, self._base = counts, base
        self._followers: Counter[int] = Counter()
        self._totals: Counter[int] = Counter()
        for key, count in counts.items():
            self._followers[key // base] += 1
            self._totals[key // base] += count

    def __call__(self, key: int, position: int, order: int) -> float:
        probability = 1 / self._base
        for length in range(1, min(position, order) + 1):
            suffix = key % self._base**length
            history = suffix // self._base
            if history not in self._totals:
                break
            spare = _TRUST_IN_SHORTER * self._followers[history]
            seen = self._counts.get(suffix, 0)
            probability = (seen + spare * probability) / (self._totals[history] + spare)
        return math.log(probability)
