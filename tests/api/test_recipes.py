"""What the parts of a recipe do to a result."""

import json
from itertools import pairwise

import numpy as np
import pytest
from tests.support.calls import (
    add,
    add_target,
    failure,
    ok,
    problem,
    request_synthesis,
    result_of,
    synthesise,
    units,
)
from tests.support.sounds import RATE, glide, hits, level_db, noise, peak_hertz, tone

QUARTERS = "grain:length=0.25"


@pytest.fixture(scope="module")
def scale(server):
    for hertz in (220, 330, 440, 660):
        add(server, f"scale{hertz}.wav", tone(hertz, 1.0, 0.1), "scale")
    return "scale"


def written(server, **document):
    return add_target(server, json.dumps(document).encode(), "target.json")


def one_second(server, **values):
    return written(server, units=[{"start": 0, "end": 1, "values": values}])


def sounds(result):
    return {unit["sound"] for unit in result.units}


def hertz_at(result, seconds, length=0.2):
    return peak_hertz(result.samples[round(seconds * RATE) :][: round(length * RATE)], RATE)


def joins(result):
    return sum(
        (a["sound"], round(a["source_end"], 6)) != (b["sound"], round(b["source_start"], 6))
        for a, b in pairwise(result.units)
    )


def test_a_table_is_played_without_holes_and_with_its_rests(server, scale):
    table = b"start,end,note,level\n0,0.5,A4,-30\n1,1.5,E5,-12\n"
    result = synthesise(server, add_target(server, table, "notes.csv"), scale)
    assert result.report["preset"] == "plain"
    assert [hertz_at(result, 0.1), hertz_at(result, 1.2)] == pytest.approx([440, 660], rel=0.02)
    levels = [
        level_db(result.samples[round(t * RATE) :][:2205]) for t in np.arange(0.02, 0.44, 0.05)
    ]
    assert levels == pytest.approx([-30] * 9, abs=1.5)
    assert not result.samples[round(0.55 * RATE) : round(0.95 * RATE)].any()


def test_curves_are_followed_and_can_be_slowed(server, scale):
    target = written(server, curves={"f0": [[0, 200], [1, 700]]})
    result = synthesise(server, target, scale, target={"duration": 3})
    assert len(result.samples) == 3 * RATE
    pitches = [hertz_at(result, seconds) for seconds in (0.05, 0.7, 1.4, 2.7)]
    assert pitches == pytest.approx([220, 330, 440, 660], rel=0.02)


def test_the_voices_of_a_chord_are_layers(server, scale):
    chord = [
        {"start": 0, "end": 0.5, "voice": v, "values": {"f0": f}} for v, f in enumerate((220, 660))
    ]
    result = synthesise(server, written(server, units=chord), scale)
    played = {(unit["layer"], unit["sound"]) for unit in result.units}
    assert played == {(0, "scale220.wav"), (1, "scale660.wav")}


def test_separate_normalisation_lets_a_low_voice_span_a_high_corpus(server, scale):
    target, weights = glide(60, 120), {"f0": 1, "duration": 0.01}
    assert sounds(synthesise(server, target, scale, weights=weights)) == {"scale220.wav"}
    spread = synthesise(server, target, scale, weights=weights, target={"normalise": "separate"})
    assert len(sounds(spread)) == 4


def test_a_filter_holds_for_its_region_alone(server, scale):
    region = {"start": 0.25, "filters": ["f0>400"]}
    result = synthesise(server, tone(220), scale, target={"regions": [region]})
    for unit in result.units:
        is_inside = unit["target_start"] + unit["target_end"] >= 0.5
        assert (unit["values"]["f0"]["unit"] > 400) == is_inside


def test_a_target_units_filters_that_leave_nothing_are_named(server, scale):
    unit = {"start": 0.5, "end": 1, "filters": ["sound~220|330", "f0>400"]}
    error = failure(server, written(server, units=[unit]), scale)
    assert "at 0.5 s" in error["detail"]
    assert "88 units: 'sound~220|330' removed 44, 'f0>400' removed 44" in error["detail"]


def test_cost_terms_add_up_and_alternatives_cost_more(server, scale):
    result = synthesise(server, glide(200, 700), scale, context=[0.3], join={"weight": 0})
    for unit in result.units:
        assert sum(unit["costs"].values()) == pytest.approx(unit["target_cost"], rel=1e-4)
        assert "context" in unit["costs"]
        others = [other["target_cost"] for other in unit["alternatives"]]
        assert len(others) == 4
        assert [unit["target_cost"], *others] == sorted([unit["target_cost"], *others])


def test_a_unit_is_chosen_for_what_it_is_after_transposition(server, corpus):
    add(server, "near.wav", tone(415, 1), corpus)
    add(server, "far.wav", tone(300, 1), corpus)
    result = synthesise(
        server, one_second(server, f0=440), corpus, transform={"max_transposition": 2}
    )
    assert sounds(result) == {"near.wav"}
    assert hertz_at(result, 0.1, 0.8) == pytest.approx(440, rel=0.005)
    assert result.units[3]["costs"]["f0"] < 1e-4


def test_a_short_unit_is_stretched_within_its_bound(server, corpus):
    add(server, "short.wav", tone(300, 0.4), corpus, segment="file")
    for most, seconds in ((1, 0.4), (2, 0.8), (4, 1)):
        result = synthesise(server, one_second(server), corpus, transform={"max_stretch": most})
        assert result.units[0]["duration"] == pytest.approx(seconds)
        assert hertz_at(result, seconds - 0.3) == pytest.approx(300, rel=0.02)


@pytest.fixture(scope="module")
def varied(server):
    for seed in range(3):
        sweep = glide(150 + 40 * seed, 1500, 1.5) + 0.2 * noise(1.5, seed=seed)
        add(server, f"varied{seed}.wav", sweep, "varied")
    return "varied"


def test_raising_the_join_weight_lengthens_natural_runs(server, varied):
    target = glide(900, 300, 1.0)
    counts = [
        joins(synthesise(server, target, varied, join={"weight": w})) for w in (0, 100, 100_000)
    ]
    assert counts[0] > counts[1] > counts[2]


def test_viterbi_costs_less_than_greedy_choice(server, varied):
    viterbi, greedy = (
        synthesise(
            server, glide(900, 300, 1.0), varied, join={"weight": 10}, search={"solver": name}
        )
        for name in ("viterbi", "greedy")
    )
    assert viterbi.report["total_cost"] < greedy.report["total_cost"]


def test_joins_go_by_the_type_of_the_next_unit(server, varied):
    def join_cost(type_):
        join = {"penalty": 0, "features": {}, "by_type": {type_: {"penalty": 1e-4}}}
        result = synthesise(server, glide(900, 300), varied, join=join)
        return sum(unit["join_cost"] for unit in result.units), joins(result)

    assert join_cost("note")[0] == 0
    cost, count = join_cost("grain")
    assert cost == pytest.approx(count * 1e-4)
    assert count


def test_the_learned_join_cost_prefers_steps_that_the_corpus_takes(server, corpus):
    rising = np.concatenate([tone(hertz, 0.25) for hertz in (200, 800, 3200)])
    add(server, "rising.wav", np.tile(rising, 3), corpus, segment=QUARTERS)
    join = {"features": {}, "penalty": 0, "learned": 0.01, "clusters": 3}
    falling = np.concatenate([tone(hertz, 0.25) for hertz in (200, 3200, 800)])
    up, down = (synthesise(server, target, corpus, join=join) for target in (rising, falling))
    assert [unit["join_cost"] for unit in up.units] == [0, 0, 0]
    assert [unit["join_cost"] for unit in down.units] == pytest.approx([0, 0.01, 0.01])


def test_variation_follows_its_seed(server, varied):
    first, again, other = (
        [
            u["unit"]
            for u in synthesise(server, tone(500), varied, search={"variation": 1}, seed=s).units
        ]
        for s in (1, 1, 2)
    )
    assert first == again != other


def test_a_target_unit_that_matches_badly_is_split(server, scale):
    target = np.concatenate([tone(220, 0.2), tone(330, 0.2), tone(440, 0.4)])
    options = {"segment": "grain:length=0.4", "split_above": 0.05}
    result = synthesise(server, target, scale, weights={"f0": 1}, target=options)
    played = [(round(unit["target_start"], 2), unit["sound"]) for unit in result.units]
    assert played[:2] == [(0, "scale220.wav"), (0.2, "scale330.wav")]
    assert played[2:] == [(0.4, "scale440.wav")]


def test_layers_add_what_is_missing_and_then_stop(server, scale):
    chord = tone(220, 0.5, 0.2) + tone(660, 0.5, 0.1)
    result = synthesise(server, chord, scale, layers={"count": 16})
    spectrum = np.abs(np.fft.rfft(result.samples[:, 0])) ** 2
    low, high = (spectrum[hertz // 2 - 25 : hertz // 2 + 25].sum() for hertz in (220, 660))
    assert 10 * np.log10(low / high) == pytest.approx(6, abs=2.5)
    assert level_db(result.samples) == pytest.approx(level_db(chord), abs=2)
    assert 1 <= max(unit["layer"] for unit in result.units) < 8


def test_layers_end_on_a_silent_corpus(server, corpus):
    add(server, "silence.wav", np.zeros(RATE // 4), corpus)
    result = synthesise(server, noise(), corpus, layers={"count": 16})
    assert {unit["layer"] for unit in result.units} == {0}
    assert not result.samples.any()


def test_a_texture_needs_no_target_and_seldom_repeats(server, varied):
    body = {"corpus": varied, "recipe": {"target": {"duration": 4}}}
    result = result_of(server, server.http.post("/v1/syntheses", json=body))
    assert (result.report["preset"], len(result.samples)) == ("texture", 4 * RATE)
    assert min(level_db(part) for part in np.split(result.samples, 40)) > -30
    assert all(one["unit"] != other["unit"] for one, other in pairwise(result.units))
    assert (
        "duration"
        in problem(server.http.post("/v1/syntheses", json={"corpus": varied}), 422)["detail"]
    )


def test_a_recipe_cuts_the_corpus_its_own_way_and_leaves_it_as_it_was(server, corpus):
    add(server, "hits.wav", hits([0, 0.3, 0.6], 1), corpus, category="percussion")
    add(server, "other.wav", hits([0, 0.5], 1, 3), corpus)
    before = units(server, corpus=corpus)
    for _ in range(2):
        result = synthesise(
            server, hits([0, 0.2], 0.5, 7), corpus, segment="onset", filters=["category=percussion"]
        )
        assert [(unit["type"], unit["sound"]) for unit in result.units] == [
            ("segment", "hits.wav")
        ] * 2
    assert units(server, corpus=corpus) == before


@pytest.fixture(scope="module")
def family(server):
    """Sounds in the categories of a small tree, in which `kin_wanted` holds none."""
    tree = {"kin": None, "kin_left": "kin", "kin_right": "kin", "kin_wanted": "kin_left"}
    tree |= {"kin_sibling": "kin_left", "kin_cousin": "kin_right"}
    ids = {}
    for name, parent in tree.items():
        body = {"name": name, "parents": [parent] if parent else []}
        ids[name] = ok(server.http.post("/v1/categories", json=body))["id"]
    add(server, "sibling.wav", tone(200), "family", category="kin_sibling")
    add(server, "cousin.wav", tone(2000), "family", category="kin_cousin")
    add(server, "stranger.wav", tone(2100), "family")
    return ids


@pytest.mark.parametrize(
    ("wanted", "distance", "without", "sound", "cost"),
    [
        ("kin_right", {"kind": "boolean"}, "none", "cousin.wav", 0),
        ("kin_right", {"kind": "boolean"}, "cousin", None, 1),
        ("kin_wanted", {"kind": "tree"}, "none", "sibling.wav", 2),
        ("kin_wanted", {"kind": "tree", "otherwise": 9}, "sibling", "cousin.wav", 4),
        (
            "kin_wanted",
            {"kind": "matrix", "matrix": {"kin_right": {"kin_wanted": 0.3}}},
            "none",
            "cousin.wav",
            0.3,
        ),
    ],
)
def test_distances_between_categories(server, family, wanted, distance, without, sound, cost):
    result = synthesise(
        server,
        one_second(server, category=wanted),
        "family",
        distances={"category": distance},
        filters=[f"sound!~{without}"],
    )
    assert result.units[0]["costs"]["category"] == pytest.approx(cost)
    assert sound is None or sounds(result) == {sound}


def test_a_short_cut_counts_in_the_similarity_distance(server, family):
    path = f"/v1/categories/{family['kin_wanted']}/similar/{family['kin_right']}"
    ok(server.http.put(path, json={"distance": 0.25}))
    distances = {"category": {"kind": "similarity"}}
    result = synthesise(
        server, one_second(server, category="kin_wanted"), "family", distances=distances
    )
    assert (sounds(result), result.units[0]["costs"]["category"]) == ({"cousin.wav"}, 1.25)


def test_the_data_distance_goes_by_how_the_classes_sound(server, corpus):
    for name, hertz in (("low", 200), ("high", 2000), ("higher", 2200)):
        add(server, f"{name}.wav", tone(hertz), corpus, category=f"{corpus}_{name}")
    unit = {
        "start": 0,
        "end": 0.2,
        "values": {"category": f"{corpus}_high"},
        "filters": ["sound!=high.wav"],
    }
    distances = {"category": {"kind": "data", "features": ["f0"]}}
    result = synthesise(server, written(server, units=[unit]), corpus, distances=distances)
    assert sounds(result) == {"higher.wav"}
    semitones = 12 * np.log2([200, 2000, 2200])
    expected = ((semitones[2] - semitones[1]) / semitones.std()) ** 2
    assert result.units[0]["costs"]["category"] == pytest.approx(expected, rel=0.1)


def test_a_text_feature_has_a_distance_too(server, corpus):
    add(server, "whole.wav", tone(300, 1), corpus, segment="file")
    add(server, "grains.wav", tone(300, 1.1), corpus)
    for type_, sound in (("whole", "whole.wav"), ("grain", "grains.wav")):
        result = synthesise(server, one_second(server, type=type_), corpus, weights={"type": 1})
        assert sounds(result) == {sound}


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"distances": {"f0": {"kind": "tree"}}}, "cannot have the tree distance"),
        ({"distances": {"category": {"kind": "matrix"}}}, "has no matrix"),
        ({"weights": {"category:nothing": 1}}, "no category named 'nothing'"),
        ({"join": {"features": {"label": 1}}}, "'label' is text"),
        ({"transform": {"pitch_from": ["loudness"]}}, "not a pitch"),
        ({"target": {"regions": [{"values": {"f0": "high"}}]}}, "must be a number"),
        ({"target": {"regions": [{"start": 2, "end": 1}]}}, "does not end after"),
        ({"segment": "labels"}, "needs a file"),
    ],
)
def test_a_recipe_that_makes_no_sense_is_refused_at_once(server, scale, recipe, cause):
    assert cause in problem(request_synthesis(server, tone(220), scale, **recipe), 422)["detail"]
