import json

import pytest
from tests.support.calls import add, ok, problem, synthesise
from tests.support.sounds import glide, tone

from caterpillar.selection.presets import PRESETS


def save(server, name, **body):
    return server.http.post("/v1/presets", json={"name": name, **body})


def test_built_in_presets_are_listed_whole_and_each_is_a_recipe_that_can_be_saved(server, corpus):
    listed = ok(server.http.get("/v1/presets"))["items"][: len(PRESETS)]
    assert [item["name"] for item in listed] == list(PRESETS)
    for item in listed:
        assert item["is_builtin"]
        assert item["description"]
        copy = ok(server.http.put(f"/v1/presets/{corpus}", json={"recipe": item["recipe"]}))
        assert copy["recipe"] == item["recipe"]
        assert not copy["is_builtin"]


def test_a_saved_preset_steers_a_synthesis_which_outlives_it(server, corpus):
    add(server, "glide.wav", glide(200, 800), corpus)
    changes = {"corpus": corpus, "filters": ["f0>600"], "join": {"weight": 3}}
    saved = ok(save(server, corpus, preset="mosaic", recipe=changes))
    assert saved["recipe"]["join"]["features"] == PRESETS["mosaic"].recipe["join"]["features"]
    result = synthesise(server, tone(200, 0.2), None, corpus)
    assert min(unit["source_start"] for unit in result.units) > 0.7

    ok(server.http.delete(f"/v1/presets/{corpus}"))
    problem(server.http.get(f"/v1/presets/{corpus}"), 404)
    again = ok(save(server, corpus, synthesis_id=result.report["id"]))
    assert again["recipe"] == {**saved["recipe"], "corpus": None}


def test_a_name_that_is_taken_or_built_in_is_refused_and_nothing_changes(server, corpus):
    ok(save(server, corpus, recipe={"seed": 1}))
    assert "replace" in problem(save(server, corpus, recipe={"seed": 2}), 409)["fix"]
    assert ok(server.http.get(f"/v1/presets/{corpus}"))["recipe"]["seed"] == 1
    assert "built-in" in problem(server.http.put("/v1/presets/Mosaic", json={}), 409)["detail"]
    assert "built in" in problem(server.http.delete("/v1/presets/mosaic"), 409)["detail"]


@pytest.mark.parametrize(
    ("name", "body", "status", "cause"),
    [
        ("a/b", {}, 422, "slash"),
        ("..", {}, 422, "dots"),
        (" ", {}, 422, "empty"),
        ("a\0b", {}, 422, "control"),
        ("bad", {"recipe": {"weights": {"mfc": 1}}}, 422, "mfc"),
        ("bad", {"recipe": {"segment": "onsets"}}, 422, "onsets"),
        ("bad", {"preset": "mosiac"}, 404, "mosiac"),
        ("bad", {"preset": "mosaic", "synthesis_id": 1}, 422, "both"),
    ],
)
def test_what_could_never_be_used_is_not_saved(server, name, body, status, cause):
    assert cause in problem(save(server, name, **body), status)["detail"]


def test_a_preset_goes_to_a_file_and_back_on_the_command_line(server, corpus, tmp_path):
    name, file = f"été #1? {corpus}", tmp_path / "recipe.json"
    ok(save(server, name, preset="mosaic"))
    file.write_text(server.cli("preset", "show", name, "--recipe-only").stdout)
    done = server.cli("preset", "save", name, "--recipe", file, "--set", "seed=7", "--replace")
    assert done.returncode == 0, done.stderr
    assert "built in" in server.cli("preset", "delete", name, "mosaic", "--yes").stderr
    (kept,) = (i for i in ok(server.http.get("/v1/presets"))["items"] if i["name"] == name)
    assert kept["recipe"] == {**json.loads(file.read_text()), "seed": 7}
