"""The candidates for each target unit, and the cost of any way through them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.joins import Factors, Indices, JoinCosts
from caterpillar.selection.scaling import Floats
from caterpillar.selection.symbol_costs import SymbolCosts

ALL = slice(None)


@dataclass(frozen=True)
class Path:
    """One unit per position, with its target cost and the cost of joining it to the one before."""

    choices: Indices
    """Which of its position's candidates each unit is."""
    units: Indices
    target_costs: Floats
    join_costs: Floats

    @property
    def total_cost(self) -> float:
        return float(self.target_costs.sum() + self.join_costs.sum())


@dataclass(frozen=True)
class Lattice:
    units: Sequence[Indices]
    """For each position, sorted and never empty. A lower index wins a tie."""
    target_costs: Sequence[Floats]
    is_joined: NDArray[np.bool_]
    """Whether a position abuts the one before it. After a rest, there is no join to pay for."""
    joins: JoinCosts
    transformed: Sequence[Factors] | None = None
    """For each position, join terms that depend on a candidate's gain or transposition there."""
    symbol_costs: SymbolCosts | None = None
    """A model's term, which natural neighbours pay too. Only `path` counts its whole history."""

    def __len__(self) -> int:
        return len(self.units)

    def joins_into(self, position: int, choices: slice = ALL, before: slice = ALL) -> Floats:
        """Costs (`choices` of this position, choices `before` it). Position 0 is never joined."""
        following, previous = self.units[position][choices], self.units[position - 1][before]
        if not self.is_joined[position] or position == 0:
            return np.zeros((len(following), len(previous)))
        entering = self.joins.factors.entering[following]
        leaving = self.joins.factors.leaving[previous]
        if self.transformed is not None:
            entering = np.hstack([entering, self.transformed[position].entering[choices]])
            leaving = np.hstack([leaving, self.transformed[position - 1].leaving[before]])
        costs = entering @ leaving.T
        self.joins.apply_exceptions(costs, previous, following)
        if self.symbol_costs is not None:
            costs += self.symbol_costs.of_pairs(position, choices, before)
        return costs

    def local_costs(self, position: int, choices: Indices) -> Floats:
        """Each candidate's target cost, and its joins to the neighbours in `choices` (16.7)."""
        costs = self.target_costs[position].copy()
        if position > 0:
            costs += self.joins_into(position, before=only(choices[position - 1]))[:, 0]
        if position + 1 < len(self):
            costs += self.joins_into(position + 1, only(choices[position + 1]))[0]
        return costs

    def path(self, choices: Indices) -> Path:
        joins = [
            self.joins_into(position, only(choice), only(choices[position - 1]))[0, 0]
            for position, choice in enumerate(choices)
        ]
        if self.symbol_costs is not None:
            joins = (joins + self.symbol_costs.beyond_pairs(choices, self.is_joined)).tolist()
        return Path(
            choices,
            np.array([units[i] for units, i in zip(self.units, choices, strict=True)], np.intp),
            np.array([costs[i] for costs, i in zip(self.target_costs, choices, strict=True)]),
            np.maximum(np.array(joins, np.float64), 0),
        )


def only(choice: int) -> slice:
    return slice(choice, choice + 1)
