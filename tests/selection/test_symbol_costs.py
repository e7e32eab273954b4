from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.selection.history_search import viterbi_with_history
from caterpillar.selection.joins import Factors, JoinCosts, successor_table
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.symbol_costs import SymbolCosts
from caterpillar.selection.viterbi import viterbi
from caterpillar.sequence.multigram import Multigram


@settings(deadline=None, max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 5), st.integers(1, 4))
def test_the_search_with_a_model_of_any_order_equals_brute_force(seed, length, order):
    random = np.random.default_rng(seed)
    model = Multigram([random.integers(1, 4, 30)], 3, order)
    symbols, penalties = random.integers(0, 4, 3), random.uniform(0, 1, 3)
    costs, is_joined = random.uniform(0, 2, (length, 3)), random.random(length) < 0.85

    def total(units):
        cost, history = 0, []
        for position, unit in enumerate(units):
            cost += costs[position, unit]
            history = [*history, symbols[unit]] if is_joined[position] else [symbols[unit]]
            if len(history) > 1:
                cost += penalties[unit] * ((units[position - 1], unit) != (0, 1))
                cost -= 2 * np.log(model.probabilities(np.array([history[-order:]]))[0])
        return cost

    joins = JoinCosts(Factors.of_penalties(penalties), successor_table(3, np.array([[0, 1]])))
    term = SymbolCosts([symbols] * length, model, weight=2)
    lattice = Lattice([np.arange(3)] * length, list(costs), is_joined, joins, symbol_costs=term)
    found = viterbi_with_history(lattice, term, lambda _: None) if order > 2 else viterbi(lattice)
    best = min(map(total, product(range(3), repeat=length)))
    assert (total(found), lattice.path(found).total_cost) == pytest.approx((best, best))
