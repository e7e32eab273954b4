"""Probabilities of the next symbol, from a mixture of orders or from classes of symbols."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from caterpillar.sequence.ngram_counts import ABSENT, NgramCounts, Numbers, windows

Floats = NDArray[np.float64]
Weighting = Literal["single", "uniform", "low", "high"]

_DOUBTS = (1.0, 2.0, 4.0, 8.0)
_MOST_TRIED = 20_000


class Predictor(Protocol):
    order: int

    def probabilities(self, rows: Numbers) -> Floats:
        """Of the last symbol of each row (rows, up to `order`) after the others. Never zero."""

    def following(self, history: Sequence[int]) -> Floats:
        """What generation draws from, by symbol's number. Steps never seen have zero."""


def order_weights(weighting: Weighting, order: int) -> Floats:
    """For the orders from 1 up. They sum to one."""
    orders = np.arange(1.0, order + 1)
    weights = {
        "single": 1.0 * (orders == order),
        "uniform": np.ones(order),
        "low": 1 / orders,
        "high": 1 / orders[::-1],
    }[weighting]
    return np.asarray(weights / weights.sum())


class Multigram:
    """P(x|h) = Σ L(n)·f(hx)/f(h·), with h the last n-1 symbols."""

    def __init__(
        self, sequences: Sequence[Numbers], size: int, order: int, weighting: Weighting = "single"
    ) -> None:
        self.order, self._sequences = order, sequences
        self._counts = NgramCounts(sequences, size, order)
        self._weights = order_weights(weighting, order)

    def probabilities(self, rows: Numbers) -> Floats:
        """Each order is smoothed with the one below it, after Witten and Bell."""
        return self._smoothed(rows, self._doubt)

    @cached_property
    def _doubt(self) -> float:
        """The weight of lower orders with which one half of the sequences best predicts the other.

        Music repeats itself, so its counts claim more than they know of another piece.
        """
        parts = self._sequences
        parts = parts if len(parts) > 1 else np.array_split(parts[0], 2)
        half = Multigram(parts[::2], self._counts.size, self.order)
        rows = windows(parts[1::2], self.order)[:_MOST_TRIED]
        return max(_DOUBTS, key=lambda doubt: np.log(half._smoothed(rows, doubt)).sum())

    def _smoothed(self, rows: Numbers, doubt: float) -> Floats:
        # One share is for all the symbols that were never seen.
        smoothed, mixed = np.full(len(rows), 1 / (self._counts.size + 1)), np.zeros(len(rows))
        for length, weight in enumerate(self._weights, 1):
            if length <= rows.shape[1]:
                runs = rows[:, -length:]
                total, kinds = self._counts.continuations(runs[:, :-1])
                unseen = kinds * (doubt if length > 1 else 1)
                shares = (self._counts.counts(runs) + unseen * smoothed) / (total + unseen).clip(1)
                smoothed = np.where(total > 0, shares, smoothed)
            mixed += weight * smoothed
        return mixed

    def following(self, history: Sequence[int]) -> Floats:
        """Orders at a dead end drop out. If all do, the highest below them takes over."""
        mixed, highest = np.zeros((2, self._counts.size + 1))
        for length, weight in enumerate(self._weights[: len(history) + 1]):
            symbols, counts = self._counts.after(history[len(history) - length :])
            if len(symbols):
                highest = np.bincount(symbols, counts, len(mixed)) / counts.sum()
                mixed += weight * highest
        return np.asarray(mixed / mixed.sum() if mixed.any() else highest)


class ClassMultigram:
    """P(x|h) = P(x|class of x)·P(class of x|classes of h).

    `classes` has each symbol's class, from 1, at the symbol's number.
    """

    def __init__(
        self, sequences: Sequence[Numbers], classes: Numbers, order: int, weighting: Weighting
    ) -> None:
        self.order, self._classes = order, classes
        among = [classes[sequence] for sequence in sequences]
        self._steps = Multigram(among, int(classes.max()), order, weighting)
        counts = 0.5 + np.bincount(np.concatenate(sequences), minlength=len(classes))
        self._shares: Floats = counts / np.bincount(classes, counts)[classes]

    def probabilities(self, rows: Numbers) -> Floats:
        return self._steps.probabilities(self._classes[rows]) * self._shares[rows[:, -1]]

    def following(self, history: Sequence[int]) -> Floats:
        recent = self._classes[list(history[max(len(history) - self.order + 1, 0) :])]
        return self._steps.following(recent.tolist())[self._classes] * self._shares


def surprise(predictor: Predictor, sequences: Sequence[Numbers]) -> Floats:
    """-ln P of each symbol. One that is `ABSENT` counts as never seen."""
    return -np.log(predictor.probabilities(windows(sequences, predictor.order)))


def perplexity(surprises: Floats) -> float:
    """The number of equally likely symbols that would be as hard to guess."""
    return float(np.exp(surprises.mean()))


def draw(predictor: Predictor, history: Sequence[int], random: np.random.Generator) -> int:
    cumulative = np.cumsum(predictor.following(history[-predictor.order :]))
    drawn = int(np.searchsorted(cumulative, random.random() * cumulative[-1], "right"))
    return max(drawn, ABSENT + 1)
