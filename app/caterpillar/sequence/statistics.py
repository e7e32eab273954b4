"""What the counts say of a body of sequences, and of one against another."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from caterpillar.sequence.alphabet import NONE, REST, pitches_of
from caterpillar.sequence.multigram import Multigram, perplexity, surprise
from caterpillar.sequence.ngram_counts import NgramCounts, Numbers
from caterpillar.sequence.ngram_model import Line, NgramModel, make_predictor

FOLDS = 5


@dataclass(frozen=True)
class Run:
    symbols: list[str]
    count: int


@dataclass(frozen=True)
class OrderFacts:
    order: int
    total: int
    distinct: int
    branching: float | None
    """The mean number of different symbols that follow a run one shorter."""
    commonest: list[Run]


@dataclass(frozen=True)
class Zipf:
    constant: float
    """A, in the law p = A / rank."""
    exponent: float | None
    """The slope of log count over log rank, which the law puts at -1."""
    r_squared: float | None


@dataclass(frozen=True)
class Perplexities:
    perplexity: float
    unigram_perplexity: float


@dataclass(frozen=True)
class Comparison(Perplexities):
    length: int
    unknown_share: float
    divergence: float
    """Jensen and Shannon's, of the two histograms: 0 if they are equal and 1 if disjoint."""
    differences: list[dict[str, str | float]]
    """Each `symbol` with its `share` and `other_share`, the most different first."""


def order_facts(model: NgramModel, highest: int, listed: int) -> list[OrderFacts]:
    counts, facts = NgramCounts(model.sequences, len(model.symbols), highest), []
    for order in range(1, highest + 1):
        runs, numbers = counts.of_length(order)
        contexts = len(np.unique(counts.addresses(runs[:, :-1])))
        best = np.argsort(-numbers, kind="stable")[:listed]
        commonest = [Run(model.decoded(runs[index]), int(numbers[index])) for index in best]
        branching = len(runs) / contexts if contexts else None
        facts.append(OrderFacts(order, int(numbers.sum()), len(runs), branching, commonest))
    return facts


def histogram(model: NgramModel) -> Numbers:
    return np.bincount(np.concatenate(model.sequences))[1:]


def zipf_fit(counts: Numbers) -> Zipf:
    ranks = np.arange(1, len(counts) + 1)
    constant = float(1 / (1 / ranks).sum())
    if counts.min() == counts.max():
        return Zipf(constant, None, None)
    x, y = np.log(ranks), np.log(np.sort(counts)[::-1])
    return Zipf(constant, float(np.polyfit(x, y, 1)[0]), float(np.corrcoef(x, y)[0, 1] ** 2))


def pitch_classes(model: NgramModel) -> list[int] | None:
    """How many notes there are of C, C#, and so on."""
    kinds, totals = [aspect.kind for aspect in model.alphabet.aspects], [0] * 12
    if not model.alphabet.has_pitch:
        return None
    place = kinds.index("chord" if "chord" in kinds else "pitch")
    for symbol, count in zip(model.symbols, histogram(model).tolist(), strict=True):
        if (part := model.alphabet.split(symbol)[place]) not in (NONE, REST):
            for pitch in pitches_of(part):
                totals[pitch % 12] += count
    return totals


def held_out(model: NgramModel) -> Perplexities | None:
    """Each line as predicted from the other folds. A single line is cut into five."""
    lines, size = model.sequences, len(model.symbols)
    if model.length < 2 * FOLDS:
        return None
    lines = np.array_split(lines[0], FOLDS) if len(lines) == 1 else lines
    own, plain = [], []
    for fold in range(min(FOLDS, len(lines))):
        rest = [line for number, line in enumerate(lines) if number % FOLDS != fold]
        own.append(surprise(make_predictor(rest, size, model.settings), lines[fold::FOLDS]))
        plain.append(surprise(Multigram(rest, size, 1), lines[fold::FOLDS]))
    return Perplexities(perplexity(np.concatenate(own)), perplexity(np.concatenate(plain)))


def compare(model: NgramModel, lines: Sequence[Line], listed: int) -> Comparison:
    sequences = [model.encoded(line.symbols) for line in lines]
    theirs = Counter(symbol for line in lines for symbol in line.symbols)
    ours = Counter(dict(zip(model.symbols, histogram(model).tolist(), strict=True)))
    symbols = sorted(ours.keys() | theirs.keys())
    shares = np.array([[side[s] for s in symbols] for side in (ours, theirs)], np.float64)
    shares /= shares.sum(axis=1, keepdims=True)
    widest = np.argsort(-np.abs(shares[0] - shares[1]), kind="stable")[:listed]
    return Comparison(
        perplexity(surprise(model.predictor, sequences)),
        perplexity(surprise(Multigram(model.sequences, len(model.symbols), 1), sequences)),
        theirs.total(),
        float(shares[1, shares[0] == 0].sum()),
        float(
            np.nan_to_num(scipy.spatial.distance.jensenshannon(shares[0], shares[1], base=2)) ** 2
        ),
        [
            {"symbol": symbols[i], "share": shares[0, i], "other_share": shares[1, i]}
            for i in widest
        ],
    )
