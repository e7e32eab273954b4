"""Predicts a run of hidden symbols, such as voiceless phones, from the runs on its two sides."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

Run = tuple[str, ...]
Variant = Literal["uninformed", "partial", "full"]
Pair = tuple[bool, Run, Run]
"""Whether it leads forward into the gap, the known part, and the hidden part.

Both parts are read away from the boundary between them.
"""

LONGEST_PART = 8


@dataclass(frozen=True)
class Gap:
    before: Run
    hidden: Run
    after: Run
    start: int = 0


@dataclass(frozen=True)
class Guess:
    is_forward: bool
    symbols: Run
    """From the gap's start if it is forward, and otherwise backwards from its end."""
    probability: float


@dataclass(frozen=True)
class Pruning:
    min_probability: float = 0.0
    pair_share: float = 1.0
    """The share of the pairs that is kept, the most frequent first."""
    stop_at: Collection[str] = ()
    """Symbols, such as silence, beyond which nothing is predicted."""


def gaps_in(line: Sequence[str], hidden: Collection[str]) -> Iterator[Gap]:
    runs = [(), *(tuple(run) for _, run in groupby(line, hidden.__contains__)), ()]
    start = 0
    for before, run, after in zip(runs, runs[1:], runs[2:], strict=False):
        if run[0] in hidden:
            yield Gap(before, run, after, start)
        start += len(run)


def pairs_at(gap: Gap) -> Iterator[Pair]:
    """Those with an empty known part serve the partial variant."""
    for is_forward, known, hidden in _sides(gap):
        for context in [(), *_beginnings(known)] if known else ():
            yield from ((is_forward, context, part) for part in _beginnings(hidden))


class GapModel:
    def __init__(
        self,
        lines: Sequence[Sequence[str]],
        hidden: Collection[str],
        pruning: Pruning | None = None,
    ) -> None:
        pruning = pruning or Pruning()
        gaps = [gap for line in lines for gap in gaps_in(line, hidden)]
        singles = Counter(symbol for gap in gaps for symbol in gap.hidden)
        self.shares = {symbol: n / singles.total() for symbol, n in singles.most_common()}
        """P(symbol|hidden), the likeliest first."""
        self.ranking = [*self.shares, *sorted(set(hidden) - set(singles))]
        self.pairs = Counter(pair for gap in gaps for pair in pairs_at(gap))
        boundaries: Counter[tuple[bool, Run]] = Counter()
        for (is_forward, known, part), count in self.pairs.items():
            boundaries[is_forward, known] += count * (len(part) == 1)
        self._guesses: dict[tuple[bool, Run], list[Guess]] = defaultdict(list)
        kept = round(pruning.pair_share * len(self.pairs))
        for (is_forward, known, part), count in self.pairs.most_common(kept):
            probability = count / boundaries[is_forward, known]
            is_within = not any(symbol in pruning.stop_at for symbol in part[:-1])
            if probability >= pruning.min_probability and is_within:
                self._guesses[is_forward, known].append(Guess(is_forward, part, probability))

    def guesses(self, before: Run, after: Run, variant: Variant) -> list[Guess]:
        """From both sides, the likeliest first. Each side uses its longest context ever seen."""
        found = []
        for is_forward, known, _ in _sides(Gap(before, (), after)):
            contexts = (
                _beginnings(known)[::-1] if variant == "full" else [()] * (variant == "partial")
            )
            seen = (self._guesses.get((is_forward, context), []) for context in contexts)
            found += next(filter(None, seen), []) if known else []
        return sorted(found, key=lambda guess: (-guess.probability, len(guess.symbols)))


def _sides(gap: Gap) -> list[tuple[bool, Run, Run]]:
    return [(True, gap.before[::-1], gap.hidden), (False, gap.after, gap.hidden[::-1])]


def _beginnings(run: Run) -> list[Run]:
    return [run[:length] for length in range(1, min(len(run), LONGEST_PART) + 1)]
