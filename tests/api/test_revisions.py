"""Constraints on a whole selection, and new versions of a synthesis."""

import json
from collections import Counter
from itertools import combinations

import pytest
import soundfile
from tests.support.calls import add, failure, ok, problem, result_of, synthesise, units
from tests.support.sounds import glide, noise, tone, wav

FEW = {"candidates": 3, "continuation": 0}


@pytest.fixture(scope="module")
def sweeps(server):
    add(server, "near.wav", glide(380, 520, 2.0), "sweeps")
    add(server, "far.wav", glide(1000, 3000, 2.0), "sweeps")
    add(server, "farther.wav", noise(2.0), "sweeps")
    return "sweeps"


@pytest.fixture(scope="module")
def first(server, sweeps):
    return synthesise(server, glide(400, 500, 1.0), sweeps)


def ids(result):
    return [unit["unit"] for unit in result.units]


def ask_revision(server, result, **body):
    return server.http.post(f"/v1/syntheses/{result.report['id']}/revisions", json=body)


def revise(server, result, **body):
    return result_of(server, ask_revision(server, result, **body))


@pytest.mark.parametrize("layers", [1, 3])
@pytest.mark.parametrize(
    "constraints",
    [
        {"all_different": True},
        {"min_gap": 0.5},
        {"max_share": 0.45},
        {"min_gap": 1, "max_share": 0.5},
    ],
)
def test_constraints_hold_even_beyond_the_first_candidates(server, sweeps, constraints, layers):
    target = tone(440, 1.5) + noise(1.5, 0.01)
    result = synthesise(
        server, target, sweeps, constraints=constraints, search=FEW, layers={"count": layers}
    )
    assert (max(unit["layer"] for unit in result.units) > 0) == (layers > 1)
    least = 1e9 if constraints.get("all_different") else constraints.get("min_gap", 0)
    for one, other in combinations(result.units, 2):
        assert one["unit"] != other["unit"] or abs(one["start"] - other["start"]) >= least - 1e-6
    most = Counter(unit["sound"] for unit in result.units).most_common(1)[0][1]
    assert most <= constraints.get("max_share", 1) * len(result.units)


@pytest.mark.parametrize(
    ("recipe", "name"),
    [
        ({"constraints": {"all_different": True}, "filters": ["start<0.1"]}, "all_different"),
        ({"constraints": {"min_gap": 5}, "filters": ["start<0.1"]}, "min_gap"),
        ({"constraints": {"max_share": 0.2}}, "max_share"),
        (
            {
                "constraints": {"max_share": 0.5},
                "target": {"regions": [{"filters": ["sound=far.wav"]}]},
            },
            "max_share",
        ),
    ],
)
def test_a_constraint_that_cannot_hold_is_named(server, sweeps, recipe, name):
    error = failure(server, tone(440, 1), sweeps, **recipe)
    assert f"constraints.{name} cannot hold" in error["detail"]


def test_pins_that_cannot_hold_say_why(server, sweeps):
    every = [unit["id"] for unit in units(server, corpus=sweeps)]
    early, late = ({"time": time, "unit": every[0]} for time in (0.1, 0.4))
    for constraints, cause in [
        ({"force": [early], "ban": every[:1]}, "constraints.ban names it too"),
        ({"force": [early, late], "all_different": True}, "constraints.all_different forbids it"),
        ({"lock": [early | {"time": 9}]}, "is silent there"),
        ({"force": [early | {"unit": 2**40}]}, "not among the units"),
        ({"force": [early, early | {"unit": every[1]}]}, "the same target unit"),
        ({"ban": every}, "constraints.ban cannot hold"),
    ]:
        assert cause in failure(server, tone(440), sweeps, constraints=constraints)["detail"]


def test_a_revision_keeps_bans_and_chooses_the_rest_again(server, first):
    banned = sorted(set(ids(first)[10:]) - set(ids(first)[:10]))
    second = revise(
        server, first, keep=list(range(10)), ban=banned, recipe={"weights": {"voicing": 1}}
    )
    assert second.report["parent_id"] == first.report["id"]
    assert ids(second)[:10] == ids(first)[:10]
    assert ids(second)[10:] != ids(first)[10:]
    assert not set(ids(second)) & set(banned)
    assert ok(server.http.get(f"/v1/syntheses/{first.report['id']}")) == first.report

    third = revise(server, second, recipe={"search": {"variation": 5}})
    assert ids(third)[:10] == ids(first)[:10]
    assert not set(ids(third)) & set(banned)


def test_an_alternative_can_be_swapped_in(server, first):
    unit = first.units[5]
    other = unit["alternatives"][1]["unit"]
    swapped = revise(server, first, redo=[], force=[{"time": unit["target_start"], "unit": other}])
    assert ids(swapped) == [*ids(first)[:5], other, *ids(first)[6:]]
    assert ids(revise(server, swapped)) == ids(swapped)


def test_all_layers_can_be_kept(server, sweeps):
    layered = synthesise(server, tone(440) + tone(2000), sweeps, layers={"count": 3})
    again = revise(server, layered, redo=[], recipe={"weights": {"voicing": 1}})
    assert max(unit["layer"] for unit in layered.units) > 0
    assert ids(again)[: len(layered.units)] == ids(layered)


def test_a_revision_with_wrong_places_is_refused(server, first):
    assert "counted from 0" in problem(ask_revision(server, first, keep=[999]), 422)["detail"]
    assert "not both" in problem(ask_revision(server, first, keep=[], redo=[]), 422)["detail"]


def test_deleting_a_version_keeps_its_revisions(server, first):
    second = revise(server, first, recipe={"seed": 1})
    third = revise(server, second, recipe={"seed": 2})
    ok(server.http.delete(f"/v1/syntheses/{second.report['id']}"))
    problem(server.http.get(f"/v1/syntheses/{second.report['id']}"), 404)
    listed = ok(server.http.get("/v1/syntheses", params={"parent_id": first.report["id"]}))
    assert third.report["id"] in [item["id"] for item in listed["items"]]
    assert server.http.get(f"/v1/syntheses/{third.report['id']}/audio").is_success


def test_revising_at_the_command_line(server, sweeps, tmp_path):
    (tmp_path / "t.wav").write_bytes(wav(glide(400, 500, 1.0)))

    def run(*arguments):
        done = server.cli(*arguments, "-o", tmp_path / "o.wav", "--report", tmp_path / "r.json")
        assert done.returncode == 0, done.stderr
        return json.loads((tmp_path / "r.json").read_text())

    one = run(
        "synth", tmp_path / "t.wav", "--corpus", sweeps, "--set", "join.weight=2", "--duration", "2"
    )
    assert (one["recipe"]["join"]["weight"], soundfile.info(tmp_path / "o.wav").duration) == (2, 2)
    last, forced = one["units"][-2]["unit"], one["units"][0]["unit"]
    two = run(
        "synthesis", "revise", one["id"], "--keep", "0-0.5", "--ban", last, "--force", f"{forced}@1"
    )
    assert [unit["unit"] for unit in two["units"][:10]] == [
        unit["unit"] for unit in one["units"][:10]
    ]
    assert last not in [unit["unit"] for unit in two["units"]]
    assert [u["unit"] for u in two["units"] if u["target_start"] <= 1 < u["target_end"]] == [forced]
