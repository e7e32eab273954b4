"""The first stage of the search: place as many positions as the rules allow."""

from collections import deque

import numpy as np

from caterpillar.selection.constraints.local_costs import LocalCosts
from caterpillar.selection.constraints.placement import NOBODY, Mask, Placement

WALK_STEPS = 3000
TRIED_CANDIDATES = 12
TABOO_STEPS = 10

Move = tuple[int, int]
"""A position and its new choice."""


def keep_what_obeys(placement: Placement) -> None:
    """Place the present choices where possible. Pinned positions come first, and never yield."""
    order = placement.by_time
    for position in order[np.argsort(~placement.is_pinned[order], kind="stable")]:
        placement.place_if_free(position, placement.choices[position])


def place_by_pushing(placement: Placement, costs: LocalCosts) -> None:
    """Give each unplaced position a free candidate, or one freed by a chain of pushes.

    The chains are the augmenting paths of a flow from positions through units to sounds. So
    unless there is a least gap, no other selection places more positions.
    """
    is_stuck = placement.is_pinned.copy()
    for position in placement.unplaced():
        is_reached = is_stuck.copy()
        chain = _shortest_chain(placement, costs, position, is_reached)
        if chain:
            _follow(placement, chain)
        else:
            is_stuck = is_reached


def _shortest_chain(
    placement: Placement, costs: LocalCosts, first: int, is_reached: Mask
) -> list[Move]:
    """Moves that end with `first` placed, each making way for the next. Marks `is_reached`."""
    pushed_by: dict[int, Move] = {}
    full_sounds: set[int] = set()
    queue = deque([first])
    is_reached[first] = True
    while queue:
        position = queue.popleft()
        free = placement.free(position)
        if free.any():
            local = np.where(free, costs.at(position, placement.choices), np.inf)
            chain = [(position, int(local.argmin()))]
            while chain[-1][0] != first:
                chain.append(pushed_by[chain[-1][0]])
            return chain

        holders = placement.holders(position)
        pushes = [
            (int(holders[choice]), choice)
            for choice in np.flatnonzero((holders != NOBODY) & ~is_reached[holders]).tolist()
            if placement.rules.all_different or len(placement.clashes(position, choice)) == 1
        ]
        unheld = np.flatnonzero(holders == NOBODY)
        unheld = unheld[np.argsort(costs.lattice.target_costs[position][unheld], kind="stable")]
        sounds = placement.sounds[placement.candidates[position][unheld]]
        for sound, index in zip(*np.unique(sounds, return_index=True), strict=True):
            if sound not in full_sounds:
                full_sounds.add(sound)
                pushes += [(int(i), int(unheld[index])) for i in placement.movable_players(sound)]
        pushes.sort(key=lambda push: costs.lattice.target_costs[position][push[1]])
        for other, choice in pushes:
            if not is_reached[other]:
                is_reached[other] = True
                pushed_by[other] = position, choice
                queue.append(other)
    return []


def _follow(placement: Placement, chain: list[Move]) -> None:
    """Make all the moves or none: with a least gap, two of them may clash with each other."""
    before = placement.snapshot()
    placement.lift_all(position for position, _ in chain)
    if not all(placement.place_if_free(*move) for move in chain):
        placement.restore(before)


def place_by_walking(placement: Placement, costs: LocalCosts, random: np.random.Generator) -> None:
    """Place positions by force, evicting as few others as possible, and keep the best state met.

    An evicted position may not take its unit back while that is marked taboo.
    """
    best, fewest = placement.snapshot(), len(placement.unplaced())
    taboo_until: dict[Move, int] = {}
    for step in range(WALK_STEPS):
        waiting = np.flatnonzero(~placement.is_placed & ~placement.is_pinned)
        if not len(waiting):
            break
        position = int(random.choice(waiting))
        free = placement.free(position)
        if free.any():
            local = np.where(free, costs.at(position, placement.choices), np.inf)
            placement.place(position, int(local.argmin()))
        else:
            options = [
                (choice, evicted)
                for choice in random.permutation(len(free))[:TRIED_CANDIDATES].tolist()
                if taboo_until.get((position, choice), 0) <= step
                and (evicted := in_the_way(placement, position, choice, random))
            ]
            if not options:
                continue
            choice, evicted = min(options, key=lambda option: len(option[1]))
            for other in evicted:
                tenure = int(random.integers(1, TABOO_STEPS + len(waiting)))
                taboo_until[other, int(placement.choices[other])] = step + tenure
            placement.lift_all(evicted)
            placement.place(position, choice)
        if len(placement.unplaced()) < fewest:
            best, fewest = placement.snapshot(), len(placement.unplaced())
    placement.restore(best)


def in_the_way(
    placement: Placement, position: int, choice: int, random: np.random.Generator
) -> list[int]:
    """Positions whose lifting frees a candidate that is not free. Empty if pins hold it."""
    others = placement.clashes(position, choice)
    if len(others):
        return [] if placement.is_pinned[others].any() else [int(other) for other in others]
    others = placement.movable_players(placement.sound_of(position, choice))
    return [int(others[random.integers(len(others))])] if len(others) else []
