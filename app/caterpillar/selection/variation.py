"""Other choices than the best: by chance, or listed for a person to pick from."""

from dataclasses import replace

import numpy as np

from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.scaling import Floats

_COMPARABLE = 20
_LEAST_TEMPERATURE = 1e-6


def varied(lattice: Lattice, amount: float, seed: int) -> Lattice:
    """Gumbel noise on the target costs, which makes the choice a draw from their softmax."""
    if not amount:
        return lattice
    random = np.random.default_rng(seed)
    noisy = [with_chance(costs, amount, random) for costs in lattice.target_costs]
    return replace(lattice, target_costs=noisy)


def with_chance(costs: Floats, amount: float, random: np.random.Generator) -> Floats:
    """The target costs of one position's candidates, with that noise."""
    spread = np.sort(costs)[:_COMPARABLE][-1] - costs.min()
    temperature = amount * max(float(spread), _LEAST_TEMPERATURE)
    return costs - temperature * random.gumbel(size=len(costs))


def runners_up(
    lattice: Lattice, choices: Indices, position: int, count: int
) -> tuple[Indices, Floats]:
    """The next best choices between the chosen neighbours, and what their two joins would cost."""
    local = lattice.local_costs(position, choices)
    order = np.argsort(local, kind="stable")[: count + 1]
    others = order[order != choices[position]][:count]
    return others, np.maximum(local[others] - lattice.target_costs[position][others], 0)
