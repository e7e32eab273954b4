"""Branch and bound, for short targets and for stretches of long ones."""

import numpy as np

from caterpillar.selection.constraints.local_costs import LocalCosts
from caterpillar.selection.constraints.placement import Placement
from caterpillar.selection.lattice import only
from caterpillar.selection.scaling import Floats

LEAST_GAIN = 1e-9


def place_most(placement: Placement, nodes: int) -> None:
    """Leave the fewest positions unplaced. Exact unless it takes more than `nodes` steps."""
    best = placement.snapshot()
    movable = np.flatnonzero(~placement.is_pinned).tolist()
    fewest = int(np.count_nonzero(~placement.is_placed[movable]))
    placement.lift_all(movable)

    def branch(waiting: list[int], left_out: int) -> None:
        nonlocal best, fewest, nodes
        nodes -= max(len(waiting), 1)
        options = {i: np.flatnonzero(placement.free(i)) for i in waiting}
        open_positions = sorted(
            (i for i in waiting if len(options[i])), key=lambda i: len(options[i])
        )
        left_out += len(waiting) - len(open_positions)
        if not open_positions:
            if left_out < fewest:
                best, fewest = placement.snapshot(), left_out
            return
        position, *rest = open_positions
        for choice in options[position].tolist():
            if nodes <= 0 or left_out >= fewest:
                return
            placement.place(position, choice)
            branch(rest, left_out)
            placement.lift(position)
        if nodes > 0 and left_out + 1 < fewest:
            branch(rest, left_out + 1)

    branch(movable, 0)
    placement.restore(best)


def cheapen_stretch(placement: Placement, costs: LocalCosts, stretch: range, nodes: int) -> None:
    """Choose the cheapest units for `stretch`, given all others. Every position must be placed.

    The bound is Viterbi's cost to go. Exact unless it takes more than `nodes` steps.
    """
    lattice, choices = costs.lattice, placement.choices
    first, stop = stretch.start, stretch.stop
    best = choices[first:stop].copy()
    least = costs.total(choices, range(first, min(stop + 1, len(choices))))
    placement.lift_all(stretch)

    to_go: dict[int, Floats] = {stop - 1: np.zeros(len(lattice.units[stop - 1]))}
    if stop < len(choices):
        to_go[stop - 1] += costs.arriving(stop, choices)[choices[stop]]
        joins = lattice.joins_into(stop, only(choices[stop]))[0]
        to_go[stop - 1] += joins - joins[choices[stop - 1]]
    for position in reversed(stretch[1:]):
        onward = lattice.target_costs[position] + to_go[position]
        joins = lattice.joins_into(position)
        joins += np.where(placement.free(position), onward, np.inf)[:, None]
        to_go[position - 1] = joins.min(axis=0)

    def branch(position: int, spent: float) -> None:
        nonlocal best, least, nodes
        nodes -= 1
        arriving = spent + costs.arriving(position, choices)
        bounds = np.where(placement.free(position), arriving + to_go[position], np.inf)
        for choice in np.argsort(bounds, kind="stable"):
            if bounds[choice] >= least - LEAST_GAIN * (1 + abs(least)):
                return
            if position == stop - 1:
                choices[position] = choice
                best, least = choices[first:stop].copy(), float(bounds[choice])
            elif nodes > 0:
                placement.place(position, choice)
                branch(position + 1, arriving[choice])
                placement.lift(position)
            else:
                return

    branch(first, 0.0)
    for position, choice in zip(stretch, best, strict=True):
        placement.place(position, choice)
