"""Constraints that cannot hold, whichever units are chosen."""

import math
from bisect import bisect_left

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.selection.constraints.rules import Rules
from caterpillar.selection.joins import Indices


def check_possible(rules: Rules, unit_counts: Indices) -> None:
    """Raise if the pool, with `unit_counts` units in each of its sounds, is too small."""
    positions, units = len(rules.times), int(unit_counts.sum())
    if not positions:
        return
    next_repeats = rules.next_repeats()
    crowd = int((next_repeats - np.arange(positions)).max())
    if rules.all_different and units < positions:
        raise InvalidInputError(
            f"constraints.all_different cannot hold: the target has {positions} units, "
            f"and there are only {units} to choose from.",
            received=True,
            fix="Add sounds, loosen the filters, or use constraints.min_gap instead.",
        )
    if rules.limits_repeats and units < crowd:
        times = np.sort(rules.times)
        longest = math.floor((times[units:] - times[: positions - units]).min() * 1e3 + 1e-7) / 1e3
        raise InvalidInputError(
            f"constraints.min_gap cannot hold: {crowd} target units start within "
            f"{rules.min_gap:g} s, and there are only {units} units to choose from.",
            received=rules.min_gap,
            allowed=f"at most {longest:g}",
            fix=f"Lower it to {longest:g}, add sounds, or loosen the filters.",
        )

    supplies = unit_counts * _most_plays(next_repeats)
    filled = int(np.minimum(supplies, rules.most_per_sound).sum())
    if filled < positions and rules.most_per_sound < positions:
        least = math.ceil(_least_limit(supplies, positions) / positions * 1e4 - 1e-9) / 1e4
        raise InvalidInputError(
            f"constraints.max_share cannot hold: with at most {rules.most_per_sound} from each "
            f"of {np.count_nonzero(unit_counts)} sounds, only {filled} of the target's "
            f"{positions} units can be played.",
            received=rules.max_share,
            allowed=f"at least {least:g}",
            fix=f"Raise it to {least:g} or more, add sounds, or loosen the filters.",
        )


def _most_plays(next_repeats: Indices) -> int:
    """How often one unit can play."""
    plays = rank = 0
    while rank < len(next_repeats):
        plays, rank = plays + 1, int(next_repeats[rank])
    return plays


def _least_limit(supplies: Indices, positions: int) -> int:
    """The lowest limit per sound at which the sounds fill all positions."""
    return bisect_left(
        range(positions), positions, key=lambda limit: int(np.minimum(supplies, limit).sum())
    )
