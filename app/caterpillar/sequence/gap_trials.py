"""How many guesses a perfect verifier must check to recover each gap, and other diagnostics."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.sequence.gap_model import (
    GapModel,
    Guess,
    Pair,
    Pruning,
    Run,
    Variant,
    gaps_in,
    pairs_at,
)

Lines = Sequence[Sequence[str]]

FOLDS = 10
_SMOOTHED_PAIRS = 100
_RELIABLE_DEVIATION = 20


@dataclass(frozen=True)
class GapTrials:
    hidden: list[str]
    gaps: int
    mean_gap_length: float
    trials: dict[str, float]
    """The mean for a gap, by variant."""
    pairs: int
    reliable_pairs: int
    """How many of the most frequent pairs have a like probability in odd and even lines."""
    reliable_coverage: float
    """The share of all symbols that those pairs touch."""


def trials(hidden: Run, guesses: Iterable[Guess], ranking: Sequence[str]) -> int:
    """Once the guesses run out, the open symbols are tried in the order of `ranking`."""
    confirmed, refuted, spent = {True: 0, False: 0}, set[tuple[bool, Run]](), 0
    for guess in guesses:
        side, symbols = guess.is_forward, guess.symbols
        truth = hidden if side else hidden[::-1]
        right = next((i for i, s in enumerate(symbols) if (s,) != truth[i : i + 1]), len(symbols))
        wrong = (side, symbols[: right + 1])
        if right < confirmed[side] or len(symbols) <= confirmed[side] or wrong in refuted:
            continue
        spent, confirmed[side] = spent + 1, right
        if right < len(symbols):
            refuted.add(wrong)
        if sum(confirmed.values()) >= len(hidden):
            return spent
    ranks = [ranking.index(s) for s in hidden[confirmed[True] : len(hidden) - confirmed[False]]]
    # As published, a failed probe from either side is not repeated on the first open symbol.
    probed = {symbols[-1] for side, symbols in refuted if len(symbols) == confirmed[side] + 1}
    return spent + sum(ranks) + len(ranks) - len(probed.intersection(ranking[: ranks[0]]))


def evaluate(
    lines: Lines, hidden: Collection[str], pruning: Pruning, tested: Lines | None = None
) -> GapTrials:
    """On `tested`, or else on each tenth of `lines` in turn, from the other nine."""
    splits = [(lines, tested)] if tested is not None else _folds(lines)
    costs, lengths = Counter[str](), []
    for learned, held_out in splits:
        model = GapModel(learned, hidden, pruning)
        for gap in (gap for line in held_out for gap in gaps_in(line, hidden)):
            lengths.append(len(gap.hidden))
            for variant in get_args(Variant):
                guesses = model.guesses(gap.before, gap.after, variant)
                costs[variant] += trials(gap.hidden, guesses, model.ranking)
    if not lengths:
        raise InvalidInputError("None of the hidden symbols occurs.", received=sorted(hidden))
    ranked, reliable = reliable_pairs(lines, hidden)
    return GapTrials(
        sorted(hidden),
        len(lengths),
        float(np.mean(lengths)),
        {variant: cost / len(lengths) for variant, cost in costs.items()},
        len(ranked),
        reliable,
        pair_coverage(lines, hidden, set(ranked[:reliable])),
    )


def deviation(whole: float, odd: float, even: float) -> float:
    """In percent: how far a probability in the two halves lies from that in the whole."""
    return 100 * (abs(whole - odd) + abs(whole - even)) / (2 * whole)


def reliable_pairs(lines: Lines, hidden: Collection[str]) -> tuple[list[Pair], int]:
    """The pairs by falling count, and how many come before their deviation passes 20%."""
    tables = [GapModel(part, hidden).pairs for part in (lines, lines[::2], lines[1::2])]
    totals = [Counter[tuple[bool, Run]]() for _ in tables]
    for table, total in zip(tables, totals, strict=True):
        for (side, known, part), count in table.items():
            total[side, known] += count * (len(part) == 1)
    ranked = [pair for pair, _ in tables[0].most_common() if pair[1]]
    recent: list[float] = []
    for rank, pair in enumerate(ranked):
        shares = (t[pair] / max(n[pair[:2]], 1) for t, n in zip(tables, totals, strict=True))
        recent = [*recent[1 - _SMOOTHED_PAIRS :], deviation(*shares)]
        is_full = len(recent) in (_SMOOTHED_PAIRS, len(ranked))
        if is_full and sum(recent) > _RELIABLE_DEVIATION * len(recent):
            return ranked, rank if rank >= _SMOOTHED_PAIRS else 0
    return ranked, len(ranked)


def pair_coverage(lines: Lines, hidden: Collection[str], pairs: Collection[Pair]) -> float:
    """The share of symbols that lie in an occurrence of one of `pairs`."""
    touched = set()
    for number, line in enumerate(lines):
        for gap in gaps_in(line, hidden):
            start, end = gap.start, gap.start + len(gap.hidden)
            for is_forward, known, part in filter(pairs.__contains__, pairs_at(gap)):
                first = start - len(known) if is_forward else end - len(part)
                touched |= {(number, first + step) for step in range(len(known) + len(part))}
    return len(touched) / sum(map(len, lines))


def _folds(lines: Lines) -> list[tuple[Lines, Lines]]:
    if len(lines) == 1:
        size = -(-len(lines[0]) // FOLDS)
        lines = [lines[0][first : first + size] for first in range(0, len(lines[0]), size)]
    return [
        ([line for number, line in enumerate(lines) if number % FOLDS != fold], lines[fold::FOLDS])
        for fold in range(min(FOLDS, len(lines)))
    ]
