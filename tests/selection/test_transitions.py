import numpy as np
import pytest

from caterpillar.selection.transitions import learn_transitions

CORNERS = np.array([[0.0, 0], [10, 0], [0, 10]])


def costs_among(transitions, points):
    factors = transitions.factors(points)
    return factors.leaving @ factors.entering.T


def test_usual_steps_are_free_rare_ones_dearer_and_unseen_ones_cost_one():
    steps = np.repeat([[0, 1], [1, 2], [2, 0], [0, 2]], [100, 100, 100, 5], axis=0)
    previous, following = CORNERS[steps.T] + np.random.default_rng(0).normal(0, 0.3, (2, 305, 2))
    costs = costs_among(learn_transitions(previous, following, 3, seed=1), CORNERS)
    rare = np.log(100.5 / 5.5) / np.log(100.5 / 0.5)
    assert costs == pytest.approx(np.array([[1, 0, rare], [1, 1, 0], [0, 1, 1]]))


@pytest.mark.parametrize("shape", [(0, 2), (1, 2), (50, 2), (5, 0)])
def test_no_pairs_or_identical_points_make_no_join_dearer(shape):
    transitions = learn_transitions(np.ones(shape), np.ones(shape), 32, seed=0)
    assert not costs_among(transitions, CORNERS[:, : shape[1]]).any()


def test_one_pair_teaches_one_step():
    transitions = learn_transitions(CORNERS[:1], CORNERS[1:2], 32, seed=0)
    assert costs_among(transitions, CORNERS[:2]).tolist() == [[1, 0], [1, 1]]
    assert costs_among(transitions, CORNERS[:0]).shape == (0, 0)


def test_the_seed_decides_the_clusters():
    previous, following = np.random.default_rng(0).normal(size=(2, 200, 1))
    first, again, other = (learn_transitions(previous, following, 8, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.costs, again.costs)
    assert not np.array_equal(first.centres, other.centres)
