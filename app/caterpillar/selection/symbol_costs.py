"""The part of a join's cost that a model of symbols gives: weight · -ln P(symbol|history)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats
from caterpillar.sequence.multigram import Predictor
from caterpillar.sequence.ngram_counts import ABSENT, Numbers


@dataclass(frozen=True)
class SymbolCosts:
    symbols: Sequence[Numbers]
    """For each position, those of its candidates."""
    predictor: Predictor
    weight: float
    stride: int = 1
    """Positions to a symbol: 2 where target units are played in halves."""

    def after(self, histories: Numbers, symbols: Numbers) -> Floats:
        """(symbols, histories). Each history is a row, with its latest symbol last."""
        distinct, columns = np.unique(histories, axis=0, return_inverse=True)
        kinds, rows = np.unique(symbols, return_inverse=True)
        runs = np.column_stack([np.tile(distinct, (len(kinds), 1)), kinds.repeat(len(distinct))])
        costs = -self.weight * np.log(self.predictor.probabilities(runs))
        return costs.reshape(len(kinds), -1)[np.ix_(rows, columns.ravel())]

    def of_pairs(self, position: int, choices: slice, before: slice) -> Floats:
        """With only the one symbol before as history."""
        return self.after(self.symbols[position - 1][before, None], self.symbols[position][choices])

    def beyond_pairs(self, choices: Indices, is_joined: NDArray[np.bool_]) -> Floats:
        """What the whole history of a path changes in the cost of each of its joins."""
        changes, history = np.zeros(len(choices)), [ABSENT] * (self.predictor.order - 1)
        for position in range(self.stride, len(choices) * (len(history) > 1), self.stride):
            if not is_joined[position]:
                history = [ABSENT] * len(history)
                continue
            history = [*history[1:], self.symbols[position - 1][choices[position - 1]]]
            run = np.array([[*history, self.symbols[position][choices[position]]]])
            short, long = (self.predictor.probabilities(rows)[0] for rows in (run[:, -2:], run))
            changes[position] = self.weight * np.log(short / long)
        return changes
