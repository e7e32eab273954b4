"""The SQL target cost, against the formulas written out in NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.support.sounds import add_directly, glide, hits, noise, tone

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import UNSPECIFIED, Spans, TargetUnits
from caterpillar.services.selection import make_plan, open_chooser
from caterpillar.store.pool import read_pool_units
from caterpillar.store.pool_facts import all_ranks
from caterpillar.store.preselection import Excluded, Preselector

IN_HERTZ = ["f0", "f0.max", "spectral_centroid"]
FEATURES = [*IN_HERTZ, "mfcc", "mfcc[2].end", "f0.slope", "voicing", "main_pitch"]
FEATURES += ["level", "energy", "loudness", "loudness.std", "duration"]
CLOSE = {"rel": 2e-4, "abs": 5e-5}


@pytest.fixture(scope="module")
def context(module_context):
    add_directly(module_context, "glide", glide(100, 1000))
    add_directly(module_context, "noise", noise() * np.geomspace(1, 1e-3, 22050))
    add_directly(module_context, "tone", tone(300, partials=(1, 0.5)), segment="grain:length=0.11")
    add_directly(module_context, "hits", hits([0, 0.2, 0.7], 1), segment="onset")
    return module_context


def indices(units, found):
    return np.searchsorted(units.ranks, found.ranks)


def by_name(values):
    return {feature.name.removesuffix(".mean"): table for feature, table in values.items()}


def reference_transformations(transform, units, target):
    """Gain in dB and transposition in semitones, each (target units, corpus units, 1)."""
    ours, theirs = by_name(units.values), by_name(target.values)

    def lacking(name):
        return np.nan_to_num(theirs[name] - ours[name].T, posinf=0)[..., None]

    gain = np.minimum(lacking("level"), transform.max_gain_db) * (transform.gain != "none")
    most = transform.max_transposition
    return gain, np.clip(lacking("main_pitch"), -most, most) if most else 0 * gain


def reference_cost(recipe, units, target):
    """(target units, corpus units), without context."""
    transform, all_ours, all_theirs = (
        recipe.transform,
        by_name(units.values),
        by_name(target.values),
    )
    gain, shift = reference_transformations(transform, units, target)
    is_grain = (units.types == "grain")[:, None]
    length = all_ours["duration"] / 2 ** (np.where(is_grain, np.minimum(shift, 0), shift) / 12)
    stretch = np.clip(all_theirs["duration"][:, None] / length, 1, transform.max_stretch)
    total = transform.transposition_cost * shift**2 + transform.stretch_cost * np.log2(stretch) ** 2
    total = total[..., 0]
    for name, weight in recipe.weights.items():
        ours, theirs = all_ours[name], all_theirs[name]
        if name in IN_HERTZ:
            ours, theirs = (12 * np.log2(np.maximum(x, 20)) for x in (ours, theirs))
        centre, spread = np.nanmean(ours, axis=0), np.sqrt(np.nanvar(ours, axis=0).sum())
        ours, theirs = ours[None], theirs[:, None]
        ours = {
            "level": ours + gain,
            "energy": ours * 10 ** (gain / 10),
            "loudness": ours * 2 ** (gain / 10),
            "duration": length * stretch,
            **dict.fromkeys([*IN_HERTZ, "main_pitch"], ours + shift),
        }.get(name, ours)
        if name == "duration":
            z = np.minimum(np.abs(ours - theirs) / max(spread, 0.1 * centre[0]), 10)
            distance = np.where(ours < theirs - 0.001, np.exp(z), z)[..., 0] ** 2
        else:
            ours_filled, theirs_filled = (np.where(np.isnan(x), centre, x) for x in (ours, theirs))
            distance = (((ours_filled - theirs_filled) / spread) ** 2).sum(axis=2)
            distance += np.isnan(ours[..., 0]) != np.isnan(theirs[..., 0])
        total = total + weight * np.where(theirs[..., 0] == UNSPECIFIED, 0, distance)
    return total


def compare(context, recipe, make_values, ask):
    """The recipe, all units, the target, and what `ask` gets from a preselector."""
    recipe = Recipe.model_validate({"corpus": "corpus", **recipe})
    with open_chooser(context, make_plan(context, recipe)) as chooser:
        connection, pool = chooser.connection, chooser.pool
        units = read_pool_units(connection, pool, all_ranks(connection))
        values = make_values(units)
        edges = np.arange(len(values[chooser.plan.cost.level]) + 1.0)
        target = TargetUnits(Spans.of_one_voice(edges[:-1], edges[1:]), values)
        return (
            recipe,
            units,
            target,
            ask(Preselector(connection, pool, chooser.plan.cost, target), units.ranks),
        )


def near_some_units(seed, unspecified=0.0):
    random = np.random.default_rng(seed)

    def make(units):
        values = {}
        for feature, table in units.values.items():
            near = table[random.integers(len(units), size=4)] * random.uniform(0.7, 1.3, (4, 1))
            if feature.descriptor.name != "duration":
                near[random.random(4) < unspecified] = UNSPECIFIED
            values[feature] = near.astype(np.float32).astype(float)
        return values

    return make


@settings(deadline=None, max_examples=40, derandomize=True)
@given(
    st.dictionaries(st.sampled_from(FEATURES), st.floats(0.01, 10), min_size=1),
    st.fixed_dictionaries(
        {
            "gain": st.sampled_from(["match", "none"]),
            "max_transposition": st.sampled_from([0, 3]),
            "max_stretch": st.sampled_from([1, 1.5]),
        }
    ),
    st.sampled_from([0, 0.4]),
    st.sampled_from(["exact", "indexed"]),
    st.integers(1, 50),
    st.integers(0, 2**32),
)
def test_the_sql_cost_equals_the_reference(
    context, weights, transform, unspecified, mode, width, seed
):
    prices = {"max_gain_db": 10, "transposition_cost": 0.1, "stretch_cost": 0.3}
    recipe, units, target, (found, terms, cost) = compare(
        context,
        {"weights": weights, "transform": transform | prices, "search": {"preselection": mode}},
        near_some_units(seed, unspecified),
        lambda s, ranks: (s.best(width, Excluded()), s.terms_of(ranks[:4]), s.cost),
    )
    expected = reference_cost(recipe, units, target)
    assert found.costs == pytest.approx(expected[found.positions, indices(units, found)], **CLOSE)
    for position, row in enumerate(expected):
        costs = np.sort(found.costs[found.positions == position])
        assert costs == pytest.approx(np.sort(row)[:width], **CLOSE)
    assert sum(terms.values(), np.zeros(4)) == pytest.approx(expected.diagonal(), **CLOSE)

    placed = Placed(cost, target, units, found.positions, indices(units, found))
    gain, shift = reference_transformations(recipe.transform, units, target)
    assert placed.gains_db == pytest.approx(gain[found.positions, indices(units, found), 0])
    assert placed.semitones == pytest.approx(shift[found.positions, indices(units, found), 0])


def test_the_context_cost_adds_the_neighbours_costs(context):
    weights = [0.5, 0.25]
    recipe, units, target, found = compare(
        context,
        {"weights": {"f0": 1, "mfcc": 2, "level": 1}, "context": weights},
        near_some_units(1),
        lambda search, _: search.best(1000, Excluded()),
    )
    own = reference_cost(recipe, units, target)
    expected = own.copy()
    for side, pairs in ((1, units.natural_pairs), (-1, units.natural_pairs[:, ::-1])):
        step = dict(pairs.tolist())
        for position, unit in np.ndindex(own.shape):
            neighbour = unit
            for distance, weight in enumerate(weights, 1):
                neighbour, other = step.get(neighbour), position + side * distance
                if 0 <= other < len(target):
                    expected[position, unit] += weight * (
                        4 if neighbour is None else own[other, neighbour]
                    )
    assert found.costs.reshape(own.shape) == pytest.approx(expected, **CLOSE)


def test_successors_of_good_candidates_are_candidates_to_a_fixed_depth(context):
    def ask(search, _):
        best = search.best(1, Excluded())
        return best + search.continuations(best, 2, Excluded())

    recipe, units, target, found = compare(
        context,
        {"corpus": "sound:glide", "weights": {"f0": 1}},
        lambda units: {feature: values[[3] * 6] for feature, values in units.values.items()},
        ask,
    )
    offered = [indices(units, found)[found.positions == position].tolist() for position in range(6)]
    assert offered == [[3], [3, 4], *[[3, 4, 5]] * 4]
    expected = reference_cost(recipe, units, target)[found.positions, indices(units, found)]
    assert found.costs == pytest.approx(expected, **CLOSE)


@pytest.mark.parametrize("count", [1, 3, 40])
def test_bounds_from_a_sample_lose_none_of_the_best(context, count):
    add_directly(context, "many", glide(80, 2000, 6), "many", "grain:length=0.01,hop=0.005")
    recipe, units, target, found = compare(
        context,
        {"corpus": "many", "weights": {"mfcc": 1, "f0": 0.5, "level": 1}},
        lambda units: {feature: values[::7] for feature, values in units.values.items()},
        lambda search, _: search.best(count, Excluded()),
    )
    assert len(units) > 900
    expected = np.sort(reference_cost(recipe, units, target))[:, :count]
    assert np.sort(found.costs.reshape(-1, count)) == pytest.approx(expected, **CLOSE)
