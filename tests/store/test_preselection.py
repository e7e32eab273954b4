"""The SQL target cost, against the formulas written out in NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.support.sounds import add_directly, glide, hits, noise, tone

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.units import TargetUnits
from caterpillar.services.details import ensure_details
from caterpillar.services.plans import make_plan
from caterpillar.store.pool import build_pool, read_pool_units
from caterpillar.store.preselection import preselect

FEATURES = ["mfcc", "mfcc[2].end", "f0", "f0.slope", "f0.max", "spectral_centroid", "voicing"]
FEATURES += ["level", "energy", "loudness", "loudness.std", "duration"]


@pytest.fixture(scope="module")
def context(module_context):
    add_directly(module_context, "glide", glide(100, 1000))
    add_directly(module_context, "noise", noise() * np.geomspace(1, 1e-3, 22050))
    add_directly(module_context, "tone", tone(300, partials=(1, 0.5)), segment="grain:length=0.11")
    add_directly(module_context, "hits", hits([0, 0.2, 0.7], 1), segment="onset")
    return module_context


def reference_cost(plan, units, target):
    """(target units, corpus units)."""
    level, ceiling = plan.cost.level, plan.cost.max_gain_db
    gain = np.minimum(target.values[level] - units.values[level].T, ceiling or 0)[..., None]
    total = 0
    for term in plan.cost.terms:
        name, ours, theirs = (
            term.feature.name,
            units.values[term.feature],
            target.values[term.feature],
        )
        if name in ("f0.mean", "f0.max", "spectral_centroid.mean"):
            ours, theirs = (12 * np.log2(np.maximum(x, 20)) for x in (ours, theirs))
        centre, spread = np.nanmean(ours, axis=0), np.sqrt(np.nanvar(ours, axis=0).sum())
        ours, theirs = ours[None], theirs[:, None]
        if ceiling is not None:
            ours = {
                "level.mean": ours + gain,
                "energy.mean": ours * 10 ** (gain / 10),
                "loudness.mean": ours * 2 ** (gain / 10),
            }.get(name, ours)
        if name == "duration.mean":
            z = np.minimum(np.abs(ours - theirs) / max(spread, 0.1 * centre[0]), 10)
            distance = np.where(ours < theirs - 0.001, np.exp(z), z)[..., 0] ** 2
        else:
            ours_filled, theirs_filled = (np.where(np.isnan(x), centre, x) for x in (ours, theirs))
            distance = (((ours_filled - theirs_filled) / spread) ** 2).sum(axis=2)
            distance += np.isnan(ours[..., 0]) != np.isnan(theirs[..., 0])
        total = total + term.weight * distance
    return total


def run(context, recipe, make_target):
    with context.engine.connect() as connection:
        plan = make_plan(connection, Recipe.model_validate({"corpus": "corpus", **recipe}))
    ensure_details(context, plan.catalogue, plan.scope, plan.features)
    with context.engine.connect() as connection:
        pool = build_pool(connection, plan.catalogue, plan.scope, plan.features)
        units = read_pool_units(connection, pool, np.arange(1, pool.size + 1))
        values = make_target(units)
        count = len(values[plan.cost.level])
        target = TargetUnits(np.arange(count) * 1.0, np.arange(count) + 1.0, values)
        return (
            plan,
            units,
            target,
            preselect(connection, pool, plan.cost, target, plan.recipe.search),
        )


@settings(deadline=None, max_examples=25)
@given(
    st.dictionaries(st.sampled_from(FEATURES), st.floats(0.01, 10), min_size=1),
    st.sampled_from(["match", "none"]),
    st.integers(1, 50),
    st.integers(0, 2**32),
)
def test_the_sql_cost_equals_the_reference(context, weights, gain, width, seed):
    random = np.random.default_rng(seed)

    def near_some_units(units):
        return {
            feature: (
                values[random.integers(len(units), size=4)] * random.uniform(0.7, 1.3, (4, 1))
            )
            .astype(np.float32)
            .astype(float)
            for feature, values in units.values.items()
        }

    recipe = {
        "weights": weights,
        "transform": {"gain": gain, "max_gain_db": 10},
        "search": {"candidates": width, "continuation": 0},
    }
    plan, units, target, found = run(context, recipe, near_some_units)
    expected = reference_cost(plan, units, target)
    close = {"rel": 1e-4, "abs": 1e-5}
    assert found.costs == pytest.approx(expected[found.positions, found.ranks - 1], **close)
    for position, row in enumerate(expected):
        costs = np.sort(found.costs[found.positions == position])
        assert costs == pytest.approx(np.sort(row)[:width], **close)


def test_successors_of_good_candidates_are_candidates_to_a_fixed_depth(context):
    def one_unit_again_and_again(units):
        return {feature: values[[3] * 6] for feature, values in units.values.items()}

    recipe = {
        "corpus": "sound:glide",
        "weights": {"f0": 1},
        "search": {"candidates": 1, "continuation": 2},
    }
    plan, units, target, found = run(context, recipe, one_unit_again_and_again)
    offered = [(found.ranks[found.positions == position] - 1).tolist() for position in range(6)]
    assert offered == [[3], [3, 4], *[[3, 4, 5]] * 4]
    expected = reference_cost(plan, units, target)[found.positions, found.ranks - 1]
    assert found.costs == pytest.approx(expected, rel=1e-4, abs=1e-6)
