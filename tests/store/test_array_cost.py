"""The target cost in memory, against the same in SQL."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.support.sounds import add_directly, glide, hits, noise, tone

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.units import UNSPECIFIED, Spans, TargetUnits
from caterpillar.services.selection import make_plan, open_chooser
from caterpillar.store import whole_pool
from caterpillar.store.preselection import Excluded, Preselector

FEATURES = ["f0", "f0.max", "f0.slope", "main_pitch", "spectral_centroid", "mfcc", "mfcc[2].end"]
FEATURES += ["level", "energy", "loudness", "mel_spectrum", "duration", "category", "unit_type"]
NAMES = {"category": ["struck", "bowed", None], "unit_type": ["grain", "segment"]}
TARGETS = 6

transforms = st.fixed_dictionaries(
    {
        "gain": st.sampled_from(["match", "none"]),
        "max_gain_db": st.sampled_from([6, 24]),
        "gain_cost": st.sampled_from([0, 0.3]),
        "max_transposition": st.sampled_from([0, 3]),
        "transposition_cost": st.sampled_from([0, 0.1]),
        "pitch_from": st.sampled_from([["main_pitch"], ["f0.start", "f0.end"]]),
        "max_stretch": st.sampled_from([1, 2]),
        "stretch_cost": st.sampled_from([0, 0.5]),
        "duration": st.sampled_from(["target", "fit", "natural"]),
    }
)
distances = st.fixed_dictionaries(
    {},
    optional={
        "f0": st.just({"kind": "duration"}),
        "main_pitch": st.just({"kind": "euclidean", "spread": 2, "otherwise": 50}),
        "duration": st.just({"kind": "euclidean"}),
        "category": st.sampled_from([{"kind": k, "otherwise": 3} for k in ("tree", "data")]),
    },
)


@pytest.fixture(scope="module")
def context(module_context):
    add_directly(module_context, "glide", glide(100, 1000), categories=["bowed"])
    add_directly(module_context, "noise", noise() * np.geomspace(1, 1e-3, 22050))
    add_directly(module_context, "tone", tone(300, partials=(1, 0.5)), segment="grain:length=0.11")
    add_directly(
        module_context, "hits", hits([0, 0.2, 0.7], 1), segment="onset", categories=["struck"]
    )
    return module_context


def near_some_units(units, cost, random):
    values = {}
    for feature in cost.features:
        table = units.values[feature][random.integers(len(units), size=TARGETS)]
        values[feature] = table * random.uniform(0.7, 1.3, (TARGETS, 1))
        if feature != cost.duration:
            values[feature][random.random(TARGETS) < 0.2] = UNSPECIFIED
    classes = {
        term.name: random.choice(np.array([*NAMES[term.name], UNSPECIFIED], object), TARGETS)
        for term in cost.class_terms
    }
    edges = np.arange(TARGETS + 1.0)
    return TargetUnits(Spans.of_one_voice(edges[:-1], edges[1:]), values, classes)


@settings(deadline=None, max_examples=20)
@given(
    st.dictionaries(st.sampled_from(FEATURES), st.floats(0.01, 10), min_size=3),
    distances,
    transforms,
    st.sampled_from([{}, {"f0>300 & level<0": 2, "type=segment": 0.5}]),
    st.integers(0, 2**32),
)
def test_the_cost_in_memory_equals_the_sql_cost(
    context, weights, distances, transform, penalties, seed
):
    recipe = Recipe(
        corpus="corpus",
        weights=weights,
        distances=distances,
        transform=transform,
        penalties=penalties,
    )
    plan = make_plan(context, recipe)
    with open_chooser(context, plan) as chooser:
        costs = whole_pool.read_array_cost(chooser.connection, chooser.pool, plan.cost)
        target = near_some_units(costs.units, plan.cost, np.random.default_rng(seed))
        search = Preselector(chooser.connection, chooser.pool, plan.cost, target)
        in_sql = search.best(chooser.pool.size, Excluded()).costs.reshape(TARGETS, -1)
    for position, expected in enumerate(in_sql):
        one, every = target.only([position]), np.arange(len(expected))
        terms = costs.terms(plan.cost, one, every)
        assert sum(terms.values(), 0 * expected) == pytest.approx(expected, rel=5e-4, abs=1e-4)
        left_out = sum(float(term.min()) for term in terms.values())
        ranking = costs.ranking(plan.cost, one) + left_out
        assert ranking == pytest.approx(expected, rel=5e-4, abs=1e-3)


def test_a_pool_read_in_parts_keeps_the_links_between_them(context, monkeypatch):
    plan = make_plan(context, Recipe(corpus="corpus"))
    with open_chooser(context, plan) as chooser:
        whole = whole_pool.read_array_cost(chooser.connection, chooser.pool, plan.cost).units
        monkeypatch.setattr(whole_pool, "_UNITS_AT_ONCE", 7)
        parts = whole_pool.read_array_cost(chooser.connection, chooser.pool, plan.cost).units
    previous, following = parts.natural_pairs.T
    assert len(previous) == len(parts) - 4
    assert parts.ends[previous] == pytest.approx(parts.starts[following])
    assert np.array_equal(parts.values[plan.cost.level], whole.values[plan.cost.level])
