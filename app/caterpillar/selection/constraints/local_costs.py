"""The error function of equation 16.7, remembered while a position's neighbours stay."""

from functools import lru_cache

from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice, only
from caterpillar.selection.scaling import Floats

REMEMBERED_COSTS = 2_000_000
MOST_ROWS = 20_000


class LocalCosts:
    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self.evaluations = 0
        """The measure of work that bounds the search."""
        rows = min(REMEMBERED_COSTS // max(map(len, lattice.units), default=1), MOST_ROWS)

        @lru_cache(rows)
        def arriving(position: int, before: int) -> Floats:
            joins = lattice.joins_into(position, before=only(before))[:, 0]
            return lattice.target_costs[position] + joins

        @lru_cache(rows)
        def leaving(position: int, after: int) -> Floats:
            joins: Floats = lattice.joins_into(position + 1, only(after))[0]
            return joins

        self._arriving, self._leaving = arriving, leaving

    def arriving(self, position: int, choices: Indices) -> Floats:
        """Each candidate's target cost and its join to the unit before. Not to be written to."""
        if position == 0 or not self.lattice.is_joined[position]:
            return self.lattice.target_costs[position]
        return self._arriving(int(position), int(choices[position - 1]))

    def at(self, position: int, choices: Indices) -> Floats:
        """As `arriving`, with the join to the unit after."""
        self.evaluations += 1
        costs = self.arriving(position, choices)
        if position + 1 == len(choices) or not self.lattice.is_joined[position + 1]:
            return costs
        return costs + self._leaving(int(position), int(choices[position + 1]))

    def total(self, choices: Indices, positions: range | None = None) -> float:
        """The cost of the path, or of `positions` and the joins into them."""
        positions = range(len(choices)) if positions is None else positions
        return float(sum(self.arriving(i, choices)[choices[i]] for i in positions))
