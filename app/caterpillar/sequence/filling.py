"""Ranked candidates for the `?` in a line of symbols, from what stands on both sides."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.sequence.alphabet import NONE
from caterpillar.sequence.events import GAP
from caterpillar.sequence.gap_model import GapModel, Run, Variant
from caterpillar.sequence.ngram_counts import ABSENT, Numbers
from caterpillar.sequence.ngram_model import NgramModel

MOST_GAP_SYMBOLS = 2000
_MOST_ROWS = 20_000
_WIDEST_BEAM = 200

Ranker = Callable[[Sequence[str], Sequence[str], Sequence[str]], dict[Run, float]]
"""From the symbols before a gap, in it and after it, to a weight for each way to fill it."""


@dataclass(frozen=True)
class Candidate:
    symbols: list[str]
    probability: float
    """Its share among all that were considered."""


@dataclass(frozen=True)
class FilledGap:
    position: int
    """Of its first symbol, from 0."""
    candidates: list[Candidate]


def fill_gaps(
    model: NgramModel, line: Sequence[str], listed: int, ranker: Ranker | None = None
) -> tuple[list[str], list[FilledGap]]:
    """The line with each gap's best candidate. Gaps are filled from left to right."""
    is_open = [GAP in model.alphabet.split(symbol) for symbol in line]
    if sum(is_open) > MOST_GAP_SYMBOLS:
        raise InvalidInputError(
            f"There are {sum(is_open):,} symbols to predict.", allowed={"most": MOST_GAP_SYMBOLS}
        )
    filled, gaps, ranker = list(line), [], ranker or ngram_ranker(model)
    for is_gap, run in groupby(range(len(line)), is_open.__getitem__):
        if is_gap:
            places = list(run)
            start, end = places[0], places[-1] + 1
            after = [line[i] for i in takewhile(lambda i: not is_open[i], range(end, len(line)))]
            weights = ranker(filled[:start], line[start:end], after)
            best, total = Counter(weights).most_common(listed), sum(weights.values())
            gaps.append(FilledGap(start, [Candidate(list(s), w / total) for s, w in best]))
            filled[start:end] = best[0][0]
    return filled, gaps


def ngram_ranker(model: NgramModel) -> Ranker:
    """By the probability of the whole line, in a beam search."""
    predictor, reach = model.predictor, model.settings.order - 1

    def rank(before: Sequence[str], gap: Sequence[str], after: Sequence[str]) -> dict[Run, float]:
        history = [*[ABSENT] * (reach + 1), *model.encoded(before[-reach - 1 :])][-reach - 1 :]
        paths, scores = np.array([history], np.int64), np.zeros(1)
        fitting = {pattern: _fitting(model, pattern) for pattern in set(gap)}
        for options in [*map(fitting.__getitem__, gap), *model.encoded(after[:reach])[:, None]]:
            width = min(max(_MOST_ROWS // len(options), 4), _WIDEST_BEAM)
            kept = np.argsort(-scores, kind="stable")[: width if len(options) > 1 else None]
            paths = np.column_stack(
                [np.repeat(paths[kept], len(options), axis=0), np.tile(options, len(kept))]
            )
            steps = np.log(predictor.probabilities(paths[:, -reach - 1 :]))
            scores = np.repeat(scores[kept], len(options)) + steps
        best = np.argsort(-scores, kind="stable")[: 5 * _WIDEST_BEAM]
        fillings = paths[best, reach + 1 : reach + 1 + len(gap)].tolist()
        weights = np.exp(scores[best] - scores.max()).tolist()
        return {tuple(model.decoded(row)): w for row, w in zip(fillings, weights, strict=True)}

    return rank


def hidden_ranker(model: NgramModel, hidden: Collection[str], variant: Variant) -> Ranker:
    """For gaps that hold only hidden symbols, by the sum of what the two sides predict."""
    gaps = GapModel([model.decoded(line) for line in model.lines], hidden)
    if not gaps.shares:
        raise InvalidInputError("None of the hidden symbols occurs.", received=sorted(hidden))

    def known(symbols: Sequence[str]) -> Run:
        return tuple(takewhile(lambda symbol: symbol not in hidden, symbols))

    def rank(before: Sequence[str], gap: Sequence[str], after: Sequence[str]) -> dict[Run, float]:
        weights: dict[Run, float] = {}
        for guess in gaps.guesses(known(before[::-1])[::-1], known(after), variant):
            if len(guess.symbols) == len(gap):
                run = guess.symbols if guess.is_forward else guess.symbols[::-1]
                weights[run] = weights.get(run, 0) + guess.probability
        if weights:
            return weights
        weights = {(): 1.0}
        for _ in gap:
            longer = {(*r, s): w * p for r, w in weights.items() for s, p in gaps.shares.items()}
            best = Counter(longer).most_common(_WIDEST_BEAM)
            weights = {run: weight / best[0][1] for run, weight in best}
        return weights

    return rank


def _fitting(model: NgramModel, pattern: str) -> Numbers:
    """The symbols that sound, and if possible agree with what is given, as in `?/0.25`."""
    alphabet, wanted = model.alphabet, model.alphabet.split(pattern)
    sounding = [
        s for s in model.symbols if not alphabet.is_rest(s) and NONE not in alphabet.split(s)
    ]
    agreeing = [
        symbol
        for symbol in sounding
        if all(w in (GAP, own) for w, own in zip(wanted, alphabet.split(symbol), strict=True))
    ]
    return model.encoded(agreeing or sounding or model.symbols)
