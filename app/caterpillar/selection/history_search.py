"""Viterbi for a model above order two: a state is a candidate and the symbols before it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.symbol_costs import SymbolCosts
from caterpillar.sequence.ngram_counts import ABSENT

MOST_STATES = 2000
"""The cheapest that are kept at each position. With no more than these, the search is exact."""


def viterbi_with_history(
    lattice: Lattice, model: SymbolCosts, progress: Callable[[float], None]
) -> Indices:
    plain, totals = replace(lattice, symbol_costs=None), lattice.target_costs[0]
    choices = np.arange(len(totals))
    earlier = np.full((len(totals), model.predictor.order - 2), ABSENT, np.int64)
    trail = []
    for position in range(1, len(lattice)):
        arrivals = plain.joins_into(position)[:, choices] + totals
        if not lattice.is_joined[position]:
            earlier = np.full_like(earlier, ABSENT)
        elif position % model.stride == 0:
            histories = np.column_stack([earlier, model.symbols[position - 1][choices]])
            arrivals += model.after(histories, model.symbols[position])
            earlier = histories[:, 1:]
        # Of the states that leave the same history, only the best way to each candidate lives on.
        distinct, groups = np.unique(earlier, axis=0, return_inverse=True)
        order = np.argsort(groups.ravel(), kind="stable")
        members = np.split(order, np.flatnonzero(np.diff(groups.ravel()[order])) + 1)
        best = np.column_stack([group[arrivals[:, group].argmin(axis=1)] for group in members])
        reached = np.take_along_axis(arrivals, best, 1) + lattice.target_costs[position][:, None]
        kept = np.sort(np.argsort(reached, axis=None, kind="stable")[:MOST_STATES])
        trail.append((choices.astype(np.int32), best.ravel()[kept].astype(np.int32)))
        choices, earlier = kept // len(distinct), distinct[kept % len(distinct)]
        totals = reached.ravel()[kept] - reached.min()
        progress(position / len(lattice))

    state = int(totals.argmin())
    path = [choices[state]]
    for candidates, pointers in reversed(trail):
        state = pointers[state]
        path.append(candidates[state])
    return np.array(path[::-1], np.intp)
