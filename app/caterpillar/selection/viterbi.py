"""The cheapest sequence of candidates (section 16.3.3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.joins import Indices, JoinCosts
from caterpillar.selection.scaling import Floats


@dataclass(frozen=True)
class Lattice:
    """The candidates for each target unit."""

    units: Sequence[Indices]
    """Sorted. A lower index wins a tie."""
    target_costs: Sequence[Floats]
    is_joined: NDArray[np.bool_]
    """Whether a position abuts the one before it. After a rest, there is no join to pay for."""

    def __len__(self) -> int:
        return len(self.units)


@dataclass(frozen=True)
class Path:
    """One unit per position, with its target cost and the cost of joining it to the one before."""

    units: Indices
    target_costs: Floats
    join_costs: Floats

    @property
    def total_cost(self) -> float:
        return float(self.target_costs.sum() + self.join_costs.sum())


def viterbi(
    lattice: Lattice, joins: JoinCosts, progress: Callable[[float], None] | None = None
) -> Path:
    """The path with the least sum of target and join costs."""
    if not len(lattice):
        return cost_path(lattice, joins, np.empty(0, np.intp))
    totals = lattice.target_costs[0]
    back_pointers = []
    for position in range(1, len(lattice)):
        previous, units = lattice.units[position - 1], lattice.units[position]
        if lattice.is_joined[position]:
            arrivals = joins.between(previous, units)
            arrivals += totals
        else:
            arrivals = np.broadcast_to(totals, (len(units), len(previous)))
        best = arrivals.argmin(axis=1)
        totals = arrivals[np.arange(len(units)), best] + lattice.target_costs[position]
        totals -= totals.min()  # keeps small differences exact on long targets
        back_pointers.append(best.astype(np.int32))
        if progress:
            progress(position / len(lattice))

    choices = [int(totals.argmin())]
    for pointers in reversed(back_pointers):
        choices.append(int(pointers[choices[-1]]))
    chosen = [units[choice] for units, choice in zip(lattice.units, choices[::-1], strict=True)]
    return cost_path(lattice, joins, np.array(chosen, np.intp))


def cost_path(lattice: Lattice, joins: JoinCosts, units: Indices) -> Path:
    """The costs of `units`, each of which is a candidate at its position."""
    target_costs = [
        costs[np.searchsorted(candidates, unit)]
        for candidates, costs, unit in zip(lattice.units, lattice.target_costs, units, strict=True)
    ]
    into = np.zeros(len(units))
    into[1:] = joins.along(units[:-1], units[1:]) * lattice.is_joined[1:]
    return Path(units, np.array(target_costs, np.float64), into)
