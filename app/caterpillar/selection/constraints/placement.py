"""A selection in the making, in which the placed positions always obey the rules."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.constraints.rules import Rules
from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice

Mask = NDArray[np.bool_]
Snapshot = tuple[Indices, Mask]
NOBODY = -1


class Placement:
    """Every position has a choice, but only a placed one holds its unit and counts for its sound.

    The questions about a position's candidates are for positions that are not placed.
    """

    def __init__(self, lattice: Lattice, rules: Rules, choices: Indices) -> None:
        self.candidates = lattice.units
        self.rules = rules
        self.choices = choices.astype(np.intp)
        self.is_placed = np.zeros(len(lattice), np.bool_)
        self.is_pinned = np.array([len(units) == 1 for units in lattice.units], np.bool_)
        self.sounds = np.unique(rules.sounds, return_inverse=True)[1]
        self.limits_share = rules.most_per_sound < len(lattice)
        self.by_time = np.argsort(rules.times, kind="stable")

        self._room = np.full(self.sounds.max(initial=0) + 1, rules.most_per_sound)
        self._held_units = np.full(len(lattice), NOBODY)
        self._held_sounds = np.full(len(lattice), NOBODY)
        # The spare last entry takes what is written for positions that hold nothing.
        self._holders = np.full(len(self.sounds) + 1, NOBODY)
        ends, ranks = rules.next_repeats(), np.argsort(self.by_time)
        firsts = np.searchsorted(ends, ranks, side="right")
        self._near = [self.by_time[a:b] for a, b in zip(firsts, ends[ranks], strict=True)]

    def __len__(self) -> int:
        return len(self.choices)

    def unplaced(self) -> Indices:
        return np.flatnonzero(~self.is_placed)

    def place(self, position: int, choice: int) -> None:
        unit = self.candidates[position][choice]
        self.choices[position], self.is_placed[position] = choice, True
        self._held_units[position], self._held_sounds[position] = unit, self.sounds[unit]
        self._room[self.sounds[unit]] -= 1
        if self.rules.all_different:
            self._holders[unit] = position

    def place_if_free(self, position: int, choice: int) -> bool:
        is_free = bool(self.free(position)[choice])
        if is_free:
            self.place(position, choice)
        return is_free

    def lift(self, position: int) -> None:
        if self.is_placed[position]:
            self._room[self._held_sounds[position]] += 1
            self._holders[self._held_units[position]] = NOBODY
            self._held_units[position] = self._held_sounds[position] = NOBODY
            self.is_placed[position] = False

    def holders(self, position: int) -> Indices:
        """For each candidate, one of the positions that play it too near in time, or NOBODY."""
        if self.rules.all_different or not self.rules.limits_repeats:
            return self._holders[self.candidates[position]]
        near = self._near[position]
        units = self._held_units[near]
        self._holders[units] = near
        holders = self._holders[self.candidates[position]]
        self._holders[units] = NOBODY
        return holders

    def free(self, position: int) -> Mask:
        """Which candidates could be placed as things stand."""
        free: Mask = self.holders(position) == NOBODY
        if self.limits_share:
            free &= self._room[self.sounds[self.candidates[position]]] > 0
        return free

    def clashes(self, position: int, choice: int) -> Indices:
        """All positions that play this candidate too near in time."""
        unit, near = self.candidates[position][choice], self._near[position]
        if self.rules.all_different:
            near = self._holders[unit : unit + 1]
            return near[np.flatnonzero(near != NOBODY)]
        return near[np.flatnonzero(self._held_units[near] == unit)]

    def movable_players(self, sound: int) -> Indices:
        return np.flatnonzero((self._held_sounds == sound) & ~self.is_pinned)

    def sound_of(self, position: int, choice: int) -> int:
        return int(self.sounds[self.candidates[position][choice]])

    def snapshot(self) -> Snapshot:
        return self.choices.copy(), self.is_placed.copy()

    def restore(self, snapshot: Snapshot) -> None:
        choices, is_placed = snapshot
        changed = np.flatnonzero((choices != self.choices) | (is_placed != self.is_placed))
        self.lift_all(changed)
        for position in changed[is_placed[changed]]:
            self.place(position, choices[position])
        self.choices[:] = choices

    def lift_all(self, positions: Iterable[int]) -> None:
        for position in positions:
            self.lift(position)
