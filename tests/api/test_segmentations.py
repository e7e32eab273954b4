import io
import json
import re

import pytest
import soundfile
from tests.support.calls import add, finished, ok, post_sound, problem, units
from tests.support.sounds import RATE, glide, hits, tone, wav

from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.services.context import open_context
from caterpillar.services.curves import ensure_curves
from caterpillar.store import loading, runs

THREE = "0\t0.3\ta\n0.3\t0.6\tb\n0.6\t1\tc\n"


def send(server, corpus, labels, name=None, **fields):
    files = {"file": (name or corpus, wav(glide(200, 800))), "labels": ("x.txt", labels.encode())}
    return server.http.post("/v1/sounds", files=files, data={"corpus": corpus, **fields})


def labelled(server, corpus, labels=THREE, **fields):
    return finished(server, ok(send(server, corpus, labels, **fields))["job"])


def spans(server, corpus, **query):
    found = units(server, corpus=corpus, **query)
    return sorted((round(unit["start"], 6), round(unit["end"], 6)) for unit in found)


def segmentations(server, sound_id):
    return ok(server.http.get(f"/v1/sounds/{sound_id}/segmentations"))["items"]


def test_changed_labels_replace_the_old_in_every_corpus(server, corpus):
    sound_id = labelled(server, corpus)["sound_id"]
    assert send(server, f"{corpus}b", THREE, name=corpus).status_code == 200
    result = labelled(server, corpus, "0\t0.5\tx\n5\t6\ty\n")
    assert "left out: 1 of 2" in result["warnings"][0]
    assert spans(server, corpus) == spans(server, f"{corpus}b") == [(0, 0.5)]
    assert len(segmentations(server, sound_id)) == 1
    assert server.http.get(f"/v1/sounds/{sound_id}/labels").text == "0\t0.5\tx\n5\t6\ty\n"
    assert "Line 2" in ok(send(server, corpus, "0\t1\nbad\n"))["warnings"][0]
    assert spans(server, corpus) == [(0, 0.5)]


@pytest.mark.parametrize("text", ["Recorded at home.", "44100\t88200\tsamples"])
def test_other_text_only_fails_a_sound_that_must_be_cut_by_it(server, corpus, text):
    result = labelled(server, corpus, text)
    if text[0].isalpha():
        assert result["awaits_phones"]
    else:
        assert "not used" in result["warnings"][0]
    assert {unit["type"] for unit in units(server, corpus=corpus)} == {"grain"}
    answer = send(server, corpus, text, segment="labels")
    assert answer.status_code == 422 or server.wait(ok(answer)["job"])["status"] == "failed"


def test_tags_and_truncation_are_noticed(server, corpus):
    data = io.BytesIO()
    with soundfile.SoundFile(data, "w", RATE, 1, format="WAV") as file:
        file.artist, file.copyright = "the artist", "CC0"
        file.write(tone(200, 1))
    result = finished(
        server, ok(post_sound(server, "t.wav", data.getvalue()[:-RATE], corpus))["job"]
    )
    assert "0.500 s of the 1.000 s" in result["warnings"][0]
    sound = ok(server.http.get(f"/v1/sounds/{result['sound_id']}"))
    assert (sound["author"], sound["licence"]) == ("the artist", "CC0")


def test_cut_again_export_and_delete(server, corpus):
    sound_id = add(server, corpus, hits([0, 0.3, 0.6], 1), corpus)
    body = {"segment": "onset", "corpus": corpus, "replace": True}
    job = ok(server.http.post(f"/v1/sounds/{sound_id}/segmentations", json=body))["job"]
    path = f"/v1/segmentations/{finished(server, job)['segmentation_id']}"
    listed = [(each["segment"], each["corpora"]) for each in segmentations(server, sound_id)]
    assert listed == [("grain", []), ("onset", [corpus])]
    assert (
        len(server.http.get(f"{path}/labels").text.splitlines()) == len(spans(server, corpus)) == 3
    )
    ok(server.http.delete(path))
    assert spans(server, corpus) == []
    problem(server.http.get(path), 404)


def test_edits_keep_values_parts_and_links_right(server, corpus):
    mode = "labels:type=note,parts=yes"
    sound_id = labelled(server, corpus, segment=mode)["sound_id"]
    a, b, c = units(server, corpus=corpus, type="note", fields="f0")

    def detail(unit):
        return ok(server.http.get(f"/v1/units/{unit['id']}"))

    ok(server.http.patch(f"/v1/units/{b['id']}", json={"start": 0.1, "move_neighbours": True}))
    assert spans(server, corpus, type="dinote") == [(0.05, 0.35), (0.35, 0.8)]
    assert units(server, corpus=corpus, type="note", fields="f0")[0]["values"]["f0"] < 220
    assert a["values"]["f0"] > 240
    assert (detail(b)["previous"], detail(b)["next"]) == ([a["id"]], [c["id"]])

    ok(server.http.patch(f"/v1/units/{b['id']}", json={"end": 0.5}))
    assert (detail(b)["next"], spans(server, corpus, type="dinote")) == ([], [(0.05, 0.3)])
    new = ok(
        server.http.post("/v1/units", json={"sound_id": sound_id, "start": 0.5, "end": 0.6002})
    )
    assert (new["type"], detail(new)["next"], detail(new)["corpora"]) == (
        "note",
        [c["id"]],
        [corpus],
    )
    assert spans(server, corpus, type="dinote") == [(0.05, 0.3), (0.3, 0.55), (0.55, 0.8)]

    ok(server.http.delete(f"/v1/units/{a['id']}"))
    edited = spans(server, corpus)
    assert len(edited) == 3 * 6 + 2
    assert send(server, corpus, THREE, segment=mode).status_code == 200
    assert spans(server, corpus) == edited
    assert "edited by hand" in labelled(server, corpus, "0\t1\n", segment=mode)["warnings"][0]
    assert detail(b)["corpora"] == []


def test_bad_edits_change_nothing(server, corpus):
    sound_id = labelled(server, corpus)["sound_id"]
    (whole,) = units(server, corpus=corpus, type="representant")
    problem(server.http.delete(f"/v1/units/{whole['id']}"), 409)
    before = units(server, corpus=corpus)
    for change in ({"end": 2}, {"start": 0.9}, {"end": 0.7, "move_neighbours": True}):
        problem(server.http.patch(f"/v1/units/{before[0]['id']}", json=change), 422)
    body = {"sound_id": sound_id, "start": 0.2, "end": 0.4}
    problem(server.http.post("/v1/units", json={**body, "parent_id": before[0]["id"]}), 422)
    ok(server.http.post("/v1/units", json={**body, "corpus": f"{corpus}b"}))
    assert (units(server, corpus=corpus), spans(server, f"{corpus}b")) == (before, [(0.2, 0.4)])
    assert "2 segmentations" in problem(server.http.post("/v1/units", json=body), 422)["detail"]


def test_units_cut_for_a_recipe_are_not_listed_or_counted(server, corpus):
    sound = add(server, corpus, hits([0, 0.3, 0.6], 1), corpus, segment="file")
    with open_context(server.settings) as context:
        file = ensure_curves(context, sound)
        with context.engine.begin() as connection:
            program = runs.find_or_insert_program(connection, "segmentation", "1", "onset")
            run = runs.insert_run(connection, sound, program, is_on_demand=True)
            cuts = cut(file.curves, parse_segmentation("onset"))
            assert len(loading.insert_units(connection, sound, run, cuts)) == 3
    (whole,) = units(server, where=f"sound_id={sound}")
    assert units(server, corpus=f"sound:{sound}") == [whole]
    described = ok(server.http.get(f"/v1/sounds/{sound}"))
    assert described["unit_counts"] == {"whole": 1}
    representant = ok(server.http.get(f"/v1/units/{described['representant_id']}?fields=end"))
    assert set(representant["children"]) <= {whole["id"]}


def test_the_commands(server, corpus, tmp_path):
    def run(*arguments):
        done = server.cli(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    folder = tmp_path / f"{corpus}kit"
    folder.mkdir()
    (folder / "Loop.wav").write_bytes(wav(hits([0, 0.3, 0.6], 1)))
    (folder / "loop.txt").write_text("Played with brushes.")
    run("segment", folder / "Loop.wav", "--mode", "onset", "-o", folder / "LOOP.CSV")
    assert "into 3 units" in run("add", tmp_path, "--corpus", corpus, "--folder-categories")
    assert spans(server, folder.name) == spans(server, corpus)
    run("cut", "--corpus", corpus, "--segment", "file")
    (whole,) = units(server, corpus=corpus)
    run("unit", "move", whole["id"], "--end", 0.5)
    run("unit", "add", whole["sound"], 0.5, 1, "--corpus", corpus)
    run("unit", "delete", whole["id"])
    assert spans(server, corpus) == [(0.5, 1)]

    (added,) = units(server, corpus=corpus)
    assert re.search(r"duration +0.5\n", run("unit", "show", added["id"]))
    run("unit", "download", added["id"], "-o", tmp_path / "unit.flac")
    assert soundfile.info(tmp_path / "unit.flac").duration == 0.5
    run("sound", "export", added["sound"], "-o", tmp_path / "a.json", "--descriptors", "f0")
    assert len(json.loads((tmp_path / "a.json").read_text())["curves"]["f0"]) == 173
    _, edited = json.loads(run("segmentation", "list", added["sound"], "--json"))
    run("segmentation", "export", edited["id"], "-o", tmp_path / "edited.txt")
    assert (tmp_path / "edited.txt").read_text().split() == ["0.500000", "1.000000"]
    assert "--yes" in server.cli("segmentation", "delete", edited["id"]).stderr
    run("segmentation", "delete", edited["id"], "--yes")
    assert spans(server, corpus) == []
