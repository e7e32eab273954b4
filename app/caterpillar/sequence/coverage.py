"""Which runs of a target a body of sequences lacks, and so what to record next."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from caterpillar.sequence.alphabet import NONE
from caterpillar.sequence.events import GAP
from caterpillar.sequence.ngram_counts import NgramCounts, windows
from caterpillar.sequence.ngram_model import Line, NgramModel


@dataclass(frozen=True)
class Lack:
    symbols: list[str]
    count: int
    """How often the target needs it."""
    first_at: float
    """Seconds in the target."""


@dataclass(frozen=True)
class Coverage:
    order: int
    total: int
    covered: int
    distinct_missing: int
    missing: list[Lack]
    """The most needed first."""


def coverage(model: NgramModel, lines: Sequence[Line], order: int, listed: int) -> Coverage:
    """Runs with a rest, a gap or a missing value do not count, since they cannot be recorded."""
    counts, alphabet = NgramCounts(model.sequences, len(model.symbols), order), model.alphabet
    total, lacking = 0, defaultdict(list)
    for line in lines:
        is_open = [
            alphabet.is_rest(s) or bool({GAP, NONE} & {*alphabet.split(s)}) for s in line.symbols
        ]
        found = counts.counts(windows([model.encoded(line.symbols)], order))[order - 1 :]
        for first, count in enumerate(found):
            if not any(is_open[first : first + order]):
                total += 1
                if not count:
                    run = tuple(line.symbols[first : first + order])
                    lacking[run].append(line.events[first].start)
    missing = [Lack(list(run), len(times), min(times)) for run, times in lacking.items()]
    missing.sort(key=lambda lack: (-lack.count, lack.first_at))
    covered = total - sum(lack.count for lack in missing)
    return Coverage(order, total, covered, len(missing), missing[:listed])
