"""The cheapest sequence of candidates (section 16.3.3)."""

from collections.abc import Callable

import numpy as np

from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice, only


def viterbi(lattice: Lattice, progress: Callable[[float], None] | None = None) -> Indices:
    """The choices with the least sum of target and join costs."""
    if not len(lattice):
        return np.empty(0, np.intp)
    totals = lattice.target_costs[0]
    back_pointers = []
    for position in range(1, len(lattice)):
        arrivals = lattice.joins_into(position)
        arrivals += totals
        best = arrivals.argmin(axis=1)
        totals = arrivals[np.arange(len(best)), best] + lattice.target_costs[position]
        totals -= totals.min()  # keeps small differences exact on long targets
        back_pointers.append(best.astype(np.int32))
        if progress:
            progress(position / len(lattice))

    choices = [int(totals.argmin())]
    for pointers in reversed(back_pointers):
        choices.append(int(pointers[choices[-1]]))
    return np.array(choices[::-1], np.intp)


def greedy(lattice: Lattice) -> Indices:
    """At each position, the choice that is cheapest after the one before."""
    choices = np.zeros(len(lattice), np.intp)
    for position, costs in enumerate(lattice.target_costs):
        joins = lattice.joins_into(position, before=only(choices[position - 1]))[:, 0]
        choices[position] = (costs + joins).argmin()
    return choices
