"""The second stage of the search: lower the cost of a selection that obeys the rules."""

from collections.abc import Callable

import numpy as np

from caterpillar.selection.constraints.exact import LEAST_GAIN, cheapen_stretch
from caterpillar.selection.constraints.local_costs import LocalCosts
from caterpillar.selection.constraints.placement import Placement
from caterpillar.selection.constraints.repair import in_the_way, place_by_pushing

EVALUATIONS_PER_POSITION = 30
LEAST_EVALUATIONS = 1500
PUSHES_BY_DEPTH = (3, 2, 1, 1, 0)
"""How many used units a position tries to take, by its place in a chain of pushes."""
STRETCH_POSITIONS = 8
STRETCH_NODES = 24
STRETCH_EVALUATIONS_PER_POSITION = 6
"""What a stretch's matrices of joins count as, in the budget."""
SHAKEN_POSITIONS = 3


class AdaptiveSearch:
    """The adaptive local search of section 16.4, among selections that obey the rules.

    Changing one unit at a time cannot swap one natural run for another, so each round first
    chooses short stretches anew. A restart shakes the best selection instead of dropping it.
    """

    def __init__(
        self, placement: Placement, costs: LocalCosts, random: np.random.Generator
    ) -> None:
        self.placement, self.costs, self.random = placement, costs, random
        self.budget = LEAST_EVALUATIONS + EVALUATIONS_PER_POSITION * len(placement)

    def run(self, progress: Callable[[float], None]) -> None:
        placement, costs = self.placement, self.costs
        costs.evaluations = 0
        best, least = placement.snapshot(), costs.total(placement.choices)

        def may_go_on() -> bool:
            progress(min(costs.evaluations / self.budget, 1))
            return costs.evaluations < self.budget

        while may_go_on():
            self._redo_stretches(may_go_on)
            self._descend(may_go_on)
            total = costs.total(placement.choices)
            if total < least - LEAST_GAIN:
                best, least = placement.snapshot(), total
            else:
                placement.restore(best)
                self._shake()
                self._descend(may_go_on)
        if costs.total(placement.choices) > least:
            placement.restore(best)

    def _redo_stretches(self, may_go_on: Callable[[], bool]) -> None:
        count = len(self.placement)
        offset = int(self.random.integers(STRETCH_POSITIONS))
        for start in range(-offset, count, STRETCH_POSITIONS):
            if not may_go_on():
                return
            stretch = range(max(start, 0), min(start + STRETCH_POSITIONS, count))
            self.costs.evaluations += STRETCH_EVALUATIONS_PER_POSITION * len(stretch)
            if self.costs.lattice.is_joined[stretch.start + 1 : stretch.stop].any():
                cheapen_stretch(self.placement, self.costs, stretch, STRETCH_NODES)

    def _descend(self, may_go_on: Callable[[], bool]) -> None:
        """Mend the position with the highest error until all are taboo.

        A position that cannot be mended is taboo until it or a neighbour changes.
        """
        placement = self.placement
        errors = np.array([self._error(position) for position in range(len(placement))])
        while errors.max() > LEAST_GAIN and may_go_on():
            position = int(errors.argmax())
            placement.lift(position)
            moved = self._move(position, 0.0, [])
            if not moved:
                placement.place(position, placement.choices[position])
                errors[position] = 0
            for i in {i + step for i in moved for step in (-1, 0, 1)}:
                if 0 <= i < len(placement):
                    errors[i] = self._error(i)

    def _error(self, position: int) -> float:
        """How much more the position's unit costs than its best candidate would."""
        local = self.costs.at(position, self.placement.choices)
        return float(local[self.placement.choices[position]] - local.min())

    def _move(self, position: int, gain: float, chain: list[int]) -> list[int]:
        """Place a lifted position so that, with the `gain` of the `chain` before it, cost falls.

        Returns the positions that moved. If there are none, nothing has changed.
        """
        placement = self.placement
        present = int(placement.choices[position])
        local = self.costs.at(position, placement.choices)
        gains = gain + local[present] - local
        gaining = np.flatnonzero(gains > LEAST_GAIN * (1 + abs(local[present])))
        if not len(gaining):
            return []
        chain = [*chain, position]
        is_free = placement.free(position)[gaining]
        if is_free.any():
            free = gaining[is_free]
            placement.place(position, int(free[gains[free].argmax()]))
            return chain

        # Chance in the order lets a later round try pushes that this one has no time for.
        appeal = gains[gaining] * self.random.random(len(gaining))
        for choice in gaining[np.argsort(-appeal)[: PUSHES_BY_DEPTH[len(chain) - 1]]]:
            others = in_the_way(placement, position, choice, self.random)
            if len(others) != 1 or others[0] in chain:
                continue
            other, held = others[0], int(placement.choices[others[0]])
            placement.lift(other)
            placement.place(position, choice)
            if moved := self._move(other, gains[choice], chain):
                return moved
            placement.lift(position)
            placement.choices[position] = present
            placement.place(other, held)
        return []

    def _shake(self) -> None:
        """Force chance candidates on a few positions, as far as the rules can then be restored."""
        placement = self.placement
        for position in self.random.integers(len(placement), size=SHAKEN_POSITIONS).tolist():
            before = placement.snapshot()
            choice = int(self.random.integers(len(placement.candidates[position])))
            placement.lift(position)
            if not placement.free(position)[choice]:
                placement.lift_all(in_the_way(placement, position, choice, self.random))
            placement.place_if_free(position, choice)
            place_by_pushing(placement, self.costs)
            if not placement.is_placed.all():
                placement.restore(before)
