"""From the Viterbi path to a cheap one that obeys the rules."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from caterpillar.selection.constraints.adaptive import AdaptiveSearch
from caterpillar.selection.constraints.exact import cheapen_stretch, place_most
from caterpillar.selection.constraints.local_costs import LocalCosts
from caterpillar.selection.constraints.placement import Placement
from caterpillar.selection.constraints.repair import (
    keep_what_obeys,
    place_by_pushing,
    place_by_walking,
)
from caterpillar.selection.constraints.rules import Rules
from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice

EXACT_POSITIONS = 32
EXACT_NODES = 30_000


@dataclass(frozen=True)
class Solution:
    choices: Indices
    """A path that obeys the rules, or else the nearest miss."""
    violated: str | None
    """`all_different`, `min_gap` or `max_share`, if no path was found."""
    conflicts: Indices
    """Positions without which the path obeys, as few as were found. A position with a single
    candidate is among them only if such positions break the rules among themselves."""


def solve(
    lattice: Lattice,
    rules: Rules,
    start: Indices,
    seed: int,
    progress: Callable[[float], None],
    *,
    exact_nodes: int = EXACT_NODES,
) -> Solution:
    """Search from the choices `start`, which are returned as they are if they obey the rules.

    On a short target, branch and bound follows the local search for up to `exact_nodes` steps.
    """
    placement = Placement(lattice, rules, start)
    keep_what_obeys(placement)
    if placement.is_placed.all():
        return Solution(start, None, placement.unplaced())

    costs, random = LocalCosts(lattice), np.random.default_rng(seed)
    nodes = exact_nodes if len(lattice) <= EXACT_POSITIONS else 0
    _repair(placement, costs, random, nodes)
    if not placement.is_placed.all():
        violated = _blame(placement, costs, random, nodes)
        return Solution(placement.choices, violated, placement.unplaced())

    AdaptiveSearch(placement, costs, random).run(progress)
    if nodes:
        cheapen_stretch(placement, costs, range(len(lattice)), nodes)
    return Solution(placement.choices, None, placement.unplaced())


def _repair(
    placement: Placement, costs: LocalCosts, random: np.random.Generator, nodes: int
) -> None:
    place_by_pushing(placement, costs)
    rules = placement.rules
    if rules.limits_repeats and not rules.all_different and not placement.is_placed.all():
        place_by_walking(placement, costs, random)
        if nodes:
            place_most(placement, nodes)
        place_by_pushing(placement, costs)


def _blame(miss: Placement, costs: LocalCosts, random: np.random.Generator, nodes: int) -> str:
    """The rule on repeats if it fails even alone, or else the share."""
    rules = miss.rules
    if not rules.limits_repeats:
        return "max_share"
    if miss.limits_share:
        relaxed = Placement(costs.lattice, replace(rules, max_share=1.0), miss.choices)
        keep_what_obeys(relaxed)
        _repair(relaxed, costs, random, nodes)
        if relaxed.is_placed.all():
            return "max_share"
    return "all_different" if rules.all_different else "min_gap"
