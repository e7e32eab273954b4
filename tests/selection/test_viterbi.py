from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.selection.joins import Factors, JoinCosts, successor_table
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.viterbi import viterbi


@settings(deadline=None, max_examples=150)
@given(st.integers(0, 2**32), st.integers(1, 5), st.integers(1, 7), st.floats(0, 3))
def test_viterbi_equals_brute_force(seed, length, count, penalty):
    random = np.random.default_rng(seed)
    ends, starts = random.normal(size=(2, count, 3))
    weights = random.uniform(0, 1, count)
    natural = {tuple(pair) for pair in random.integers(count, size=(count, 2))}
    candidates = [
        np.sort(random.choice(count, random.integers(1, min(count, 4) + 1), replace=False))
        for _ in range(length)
    ]
    costs = [random.uniform(0, 4, len(units)) for units in candidates]
    is_joined = random.random(length) < 0.8

    def total(units):
        cost = sum(costs[i][list(candidates[i]).index(unit)] for i, unit in enumerate(units))
        for i, (a, b) in enumerate(pairwise(units), 1):
            if is_joined[i] and (a, b) not in natural:
                cost += penalty + weights[b] * np.sum((ends[a] - starts[b]) ** 2) + 0.7 * (a == b)
        return cost

    penalties = Factors.of_penalties(np.full(count, float(penalty)))
    factors = Factors.total([Factors.of_distance(ends, starts, weights), penalties])
    joins = JoinCosts(factors, successor_table(count, np.array(list(natural))), repeat_penalty=0.7)
    lattice = Lattice(candidates, costs, is_joined, joins)
    path = lattice.path(viterbi(lattice))
    best = min(map(total, product(*candidates)))
    assert total(path.units) == pytest.approx(best)
    assert path.total_cost == pytest.approx(best)
