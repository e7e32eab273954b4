from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.errors import InvalidInputError
from caterpillar.selection.constraints import Rules, check_possible, solve
from caterpillar.selection.joins import Factors, JoinCosts, successor_table
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.viterbi import viterbi

seeds = st.integers(0, 2**32)


def make_case(seed, length, count, width, narrowest=1):
    """Positions with like wishes, so that they compete for units. Times are unsorted."""
    random = np.random.default_rng(seed)
    ends, starts = random.normal(size=(2, count, 2))
    widths = random.integers(min(narrowest, count), min(width, count) + 1, length)
    units = [np.sort(random.choice(count, size, replace=False)) for size in widths]
    appeal = random.uniform(0, 3, count)
    costs = [appeal[row] + random.uniform(0, 2, len(row)) for row in units]
    distance = Factors.of_distance(ends, starts, random.uniform(0, 0.5))
    factors = Factors.total([distance, Factors.of_penalties(np.full(count, 0.2))])
    pairs = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    joins = JoinCosts(factors, successor_table(count, pairs), 0.3)
    rules = Rules(
        all_different=bool(random.random() < 0.3),
        min_gap=float(random.choice([0, 0.1, 0.2, 0.3, 0.5])),
        max_share=float(random.choice([1, 1, 0.7, 0.5, 0.35])),
        times=random.integers(0, length + 1, length) * 0.1,
        sounds=random.integers(4, size=count) * 7,
    )
    return Lattice(units, costs, random.random(length) < 0.8, joins), rules


def broken(rules, units, without=()):
    kept = [i for i in range(len(units)) if i not in without]
    gaps = [
        abs(rules.times[i] - rules.times[j])
        for i, j in combinations(kept, 2)
        if units[i] == units[j]
    ]
    most = max(Counter(rules.sounds[units[i]] for i in kept).values(), default=0)
    checks = {
        "all_different": rules.all_different and gaps,
        "min_gap": any(gap < rules.min_gap - 1e-6 for gap in gaps),
        "max_share": most > rules.max_share * len(units) + 1e-6,
    }
    return {name for name, fails in checks.items() if fails}


def least_cost(lattice, rules):
    """By exhaustive search. None if no path obeys."""
    joins = [lattice.joins_into(i) for i in range(len(lattice))]
    totals = (
        sum(lattice.target_costs[i][c] + joins[i][c, path[i - 1]] for i, c in enumerate(path))
        for path in product(*(range(len(units)) for units in lattice.units))
        if not broken(rules, [lattice.units[i][c] for i, c in enumerate(path)])
    )
    return min(totals, default=None)


def run(lattice, rules, seed=0, **options):
    solution = solve(lattice, rules, viterbi(lattice), seed, lambda _: None, **options)
    return solution, lattice.path(solution.choices)


@settings(deadline=None, max_examples=40)
@given(seeds, st.integers(1, 70), st.integers(2, 90), st.integers(1, 12))
def test_a_solution_obeys_or_names_what_it_breaks(seed, length, count, width):
    lattice, rules = make_case(seed, length, count, width)
    solution, path = run(lattice, rules, exact_nodes=500)
    assert not broken(rules, path.units, without=set(solution.conflicts))
    if solution.violated:
        assert solution.violated in broken(rules, path.units)
    else:
        assert not len(solution.conflicts)


@settings(deadline=None, max_examples=80)
@given(seeds, st.integers(1, 6), st.integers(2, 8))
def test_small_cases_equal_exhaustive_search(seed, length, count):
    lattice, rules = make_case(seed, length, count, 4, narrowest=1 + seed % 2)
    solution, path = run(lattice, rules)
    least = least_cost(lattice, rules)
    assert (solution.violated is None) == (least is not None)
    if least is not None:
        assert not broken(rules, path.units)
        assert path.total_cost == pytest.approx(least)
    else:
        repeats_can_hold = least_cost(lattice, replace(rules, max_share=1)) is not None
        assert (solution.violated == "max_share") == repeats_can_hold


@settings(deadline=None, max_examples=40)
@given(seeds, st.integers(3, 6), st.integers(2, 4))
def test_conflicts_are_the_fewest(seed, length, count):
    lattice, rules = make_case(seed, length, count, 3, narrowest=2)
    fewer = len(run(lattice, rules)[0].conflicts) - 1
    for without in combinations(range(length), fewer) if fewer >= 0 else ():
        rows = [row[:1] if i in without else row for i, row in enumerate(lattice.units)]
        assert all(broken(rules, units, without) for units in product(*rows))


def test_the_local_search_alone_comes_near_the_optimum():
    excesses = []
    for seed in range(40):
        lattice, rules = make_case(seed, 14, 18, 6, narrowest=3)
        exact, best = run(lattice, rules)
        local, path = run(lattice, rules, exact_nodes=0)
        assert local.violated == exact.violated
        if not exact.violated and broken(rules, lattice.path(viterbi(lattice)).units):
            excesses.append(path.total_cost / best.total_cost - 1)
    assert len(excesses) > 20
    assert np.mean(excesses) < 0.01
    assert max(excesses) < 0.1


def test_a_pinned_position_is_not_the_one_to_change():
    lattice, rules = make_case(0, 3, 2, 2, narrowest=2)
    lattice.units[2], lattice.target_costs[2] = np.array([0]), np.array([99.0])
    solution, _ = run(lattice, replace(rules, all_different=True, max_share=1))
    assert solution.violated == "all_different"
    assert list(solution.conflicts) in ([0], [1])


def test_a_start_that_obeys_is_kept_and_a_seed_decides_the_rest():
    lattice, rules = make_case(1, 60, 80, 20, narrowest=10)
    rules = replace(rules, all_different=True, max_share=0.4)
    first, second = (run(lattice, rules, seed=5)[0] for _ in range(2))
    assert first.violated is None
    assert list(first.choices) == list(second.choices)
    start = np.zeros(60, np.intp)
    lenient = replace(rules, all_different=False, min_gap=0, max_share=1)
    assert not solve(lattice, lenient, start, 0, lambda _: None).choices.any()


@settings(deadline=None, max_examples=200)
@given(seeds, st.integers(1, 5), st.integers(1, 4))
def test_counting_refuses_only_the_impossible(seed, length, count):
    _, rules = make_case(seed, length, count, 1)
    try:
        check_possible(rules, np.bincount(rules.sounds))
    except InvalidInputError:
        assert all(broken(rules, units) for units in product(range(count), repeat=length))


@pytest.mark.parametrize(
    ("wishes", "message", "mended"),
    [
        ({"all_different": True}, "all_different .* 10 units.* only 4", {"all_different": False}),
        ({"min_gap": 0.5}, r"min_gap .* 5 target units.*Lower it to 0\.4,", {"min_gap": 0.4}),
        ({"max_share": 0.4}, r"max_share .* 2 sounds.*Raise it to 0\.5 ", {"max_share": 0.5}),
        ({"max_share": 0.5, "min_gap": 0.4}, r"max_share .* to 0\.7 ", {"max_share": 0.7}),
    ],
)
def test_counting_names_the_constraint_and_a_fix(wishes, message, mended):
    rules = replace(Rules(False, 0, 1, np.arange(10) * 0.1, np.array([0, 0, 0, 2])), **wishes)
    with pytest.raises(InvalidInputError, match=f"constraints.{message}"):
        check_possible(rules, np.array([3, 0, 1]))
    check_possible(replace(rules, **mended), np.array([3, 0, 1]))
