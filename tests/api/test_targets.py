import hashlib
import json

import numpy as np
import pytest
from sqlalchemy import text
from tests.support.calls import add, add_target, finished, ok, problem, synthesise
from tests.support.scores import midi_of
from tests.support.sounds import hits, tone, wav

from caterpillar.formats.scores import musicxml_marks
from caterpillar.selection import score_target
from caterpillar.services.context import open_context


@pytest.fixture(scope="module")
def inside(server):
    with open_context(server.settings) as context:
        yield context


def post(server, content, recording=None, **form):
    files = {"file": ("target", content)} | (
        {"recording": ("played", recording)} if recording else {}
    )
    return server.http.post("/v1/targets", files=files, data=form)


def document(server, target_id, **query):
    return ok(server.http.get(f"/v1/targets/{target_id}/document", params=query))


def document_of(server, content):
    return document(server, ok(post(server, content))["id"])


def as_csv(server, target_id, **query):
    answer = server.http.get(f"/v1/targets/{target_id}/document", params={"format": "csv", **query})
    return answer.raise_for_status().content


def rows(context, query, **values):
    with context.engine.connect() as connection:
        return connection.execute(text(query), values).all()


def test_a_score_becomes_units(server, inside):
    data = midi_of((0, 0.5, 60, 80), (0, 0.5, 67, 40), (1, 2, 62, 80))
    target = ok(post(server, data))
    assert (target["kind"], target["duration"], target["unit_count"]) == ("score", 2, 3)
    top = document(server, target["id"])["units"][0]
    assert top["values"] == {"midi_pitch": 67, "midi_velocity": 40, "level": -32.04, "polyphony": 2}
    query = "SELECT * FROM unit WHERE base_file_id = :id AND type = 'target' ORDER BY id"
    last = rows(inside, query, id=target["id"])[-1]
    assert (last.start_time, last.end_time, "midi_pitch=62" in last.label) == (1, 2, True)
    assert server.http.get(f"/v1/targets/{target['id']}/original").content == data
    assert ok(post(server, data))["id"] == target["id"]
    problem(server.http.get(f"/v1/targets/{target['id']}/audio"), 404)


def test_scores_ask_only_for_categories_that_are_built_in(inside):
    known = {row.name for row in rows(inside, "SELECT name FROM category WHERE is_builtin")}
    assert {*musicxml_marks._ARTICULATIONS.values(), *score_target._DRUM_KEYS} <= known


def test_a_table_of_units(server):
    table = "Duration;F0;pitch;category;lyrics;filters\n"
    table += "0,5;A4;C#4;staccato;12;level>-30 & f0<900\n1;null;;;;\n"
    target = ok(post(server, table.encode("utf-16")))
    first, second = (written := document(server, target["id"]))["units"]
    assert first["values"] == {"f0": 440, "pitch": 61, "category": "staccato", "lyrics": "12"}
    assert first["filters"] == ["level>-30", "f0<900"]
    assert (second["start"], second["end"], second["values"]) == (0.5, 1.5, {"f0": None})
    assert document_of(server, as_csv(server, target["id"])) == written
    assert document_of(server, json.dumps(written).encode()) == written
    listed = document_of(server, b'[{"duration": 2, "note": "Bb3"}]')
    assert listed["units"][0]["values"] == {"midi_pitch": 58}


def test_curves_with_their_own_times_and_steps_become_one_table(server):
    curves = {"level": [[0, -40], [2, -20]], "f0": [[0, "A3"], [1, 220], [1, 440], [2, None]]}
    target = ok(server.http.post("/v1/targets/documents", json={"document": {"curves": curves}}))
    assert document_of(server, as_csv(server, target["id"]))["curves"] == {
        "level": [[0, -40], [1, -30], [1, -30], [2, -20]],
        "f0": [[0, 220], [1, 220], [1, 440], [2, None]],
    }


def test_the_table_of_analyze_is_a_target(server, tmp_path):
    (tmp_path / "a.wav").write_bytes(wav(np.r_[tone(440, 0.3), np.zeros(9000)]))
    assert server.cli("analyze", "a.wav", "-o", "a.csv", cwd=tmp_path).returncode == 0
    target = ok(post(server, (tmp_path / "a.csv").read_bytes()))
    curves = document(server, target["id"])["curves"]
    assert target["kind"] == "curves"
    assert (curves["f0"][20][1], curves["f0"][-1][1]) == (pytest.approx(440, abs=1), None)
    assert {"mfcc[1]", "mfcc[20]"} <= curves.keys()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"start,end,lodness\n0,1,2", "Did you mean 'loudness'"),
        (b"start,end,category\n0,1,stacato", "Did you mean 'staccato'"),
        (b"start,end,filters\n0,1,f1>3", "no descriptor named 'f1'"),
        (b"start,end,f0\n0,1,high", "Line 2, column 'f0'"),
        (b"start,end,level\n0,1,C4", "must be a number"),
        (b"start,end,mfcc\n0,1,3", "20 numbers"),
        (b"start,end,f0,f0.mean\n0,1,3,4", "same feature"),
        (b"start,end\n0,2\n1,3", "overlap"),
        (b"start,end\n1,1", "Line 2"),
        (b"time,f0\n1,1\n0,1", "Line 3"),
        (b"time,f0.slope\n1,1", "cannot be a curve"),
        (b"some words", "nor a table"),
        (b'{"unit": []}', "Did you mean 'units'"),
        (b'{"curves": {"f0": [[0, 1, 2]]}}', "curves.f0.0"),
        (b'{"units": [', "not JSON"),
        (b"MThd\0\0", "MIDI"),
        (b"\0\1\2" * 77, "audio"),
        (b"", "empty"),
    ],
)
def test_bad_targets_name_their_fault_and_leave_no_blob(server, inside, content, cause):
    refusal = problem(post(server, content), 422)
    assert cause in f"{refusal['detail']} {refusal.get('fix')}"
    assert not inside.blobs.exists(hashlib.sha256(content).hexdigest())


def test_a_recording_is_described_edited_and_sent_back(server):
    samples = hits([0, 0.4, 0.8], 1.2, seed=71)
    original = add_target(server, samples, "three hits")
    assert server.http.get(f"/v1/targets/{original}/audio").content == wav(samples)
    written = document(server, original, fields="level,mfcc")
    assert [unit["start"] for unit in written["units"]] == pytest.approx([0, 0.4, 0.8], abs=0.02)
    from_csv = document_of(server, as_csv(server, original, fields="level,mfcc"))
    assert from_csv["units"][1]["values"]["mfcc[2]"] == written["units"][1]["values"]["mfcc"][1]

    written["units"][0]["values"]["level"] = -6
    body = {"document": written, "parent_id": original}
    edit = ok(server.http.post("/v1/targets/documents", json=body))
    assert (edit["kind"], edit["name"], edit["parent_id"]) == ("table", "three hits", original)
    problem(server.http.get(f"/v1/targets/{edit['id']}/document?segment=onset"), 422)
    ok(server.http.delete(f"/v1/targets/{original}"))
    assert document(server, edit["id"]) == written
    problem(server.http.post("/v1/targets/documents", json=body), 404)


def test_a_score_takes_features_from_a_recording(server):
    score = midi_of((0, 2, 57), (2, 4, 69))
    played = wav(
        np.r_[np.zeros(20_000), tone(220, 0.6, 0.05), tone(440, 1.4, 0.5), np.zeros(40_000)]
    )
    answer = post(server, score, played, take="level,f0")
    assert answer.status_code == 202
    finished(server, answer.json()["job_id"])
    ok(server.http.delete(f"/v1/targets/{answer.json()['recording_id']}"))
    soft, loud = (unit["values"] for unit in document(server, answer.json()["id"])["units"])
    assert (soft["level"], loud["level"]) == pytest.approx((-29, -9), abs=2)
    assert (soft["f0"], loud["f0"], loud["midi_pitch"]) == pytest.approx((220, 440, 69), rel=0.03)
    problem(post(server, score, played), 422)
    problem(post(server, score, played, take="lyrics"), 422)
    problem(post(server, score, b"\0\1\2", take="level"), 422)


def test_deleting_releases_blobs_and_curves(server, inside):
    target = ok(post(server, midi_of((0, 1, 62)), wav(tone(293.7)), take="level"))
    finished(server, target["job_id"])
    ids = [target["id"], target["recording_id"]]
    query = """
        SELECT content_hash FROM base_file WHERE id = ANY (:ids)
        OR id IN (SELECT feature_file_id FROM analysis_run WHERE base_file_id = ANY (:ids))
        UNION SELECT document_hash FROM target WHERE id = ANY (:ids) AND kind = 'score'
    """
    hashes = [row[0] for row in rows(inside, query, ids=ids)]
    assert list(map(inside.blobs.exists, hashes)) == [True] * 4
    for target_id in ids:
        ok(server.http.delete(f"/v1/targets/{target_id}"))
    assert not any(map(inside.blobs.exists, hashes))


def test_a_synthesis_outlives_its_target(server, corpus):
    add(server, "tone.wav", tone(333), corpus)
    target_id = add_target(server, tone(333), "same bytes as a sound")
    report = synthesise(server, target_id, corpus).report
    ok(server.http.delete(f"/v1/targets/{target_id}"))
    assert ok(server.http.get(f"/v1/syntheses/{report['id']}"))["units"] == report["units"]
    assert synthesise(server, tone(333), corpus).samples.any()


def test_the_commands(server, tmp_path):
    def run(*arguments):
        done = server.cli("target", *arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    (tmp_path / "tune.mid").write_bytes(midi_of((0, 1, 61)))
    first = json.loads(run("add", "tune.mid", "--json"))
    run("export", "tune.mid", "-o", "tune.csv")
    run("add", "tune.csv", "--parent", "tune.mid")
    run("rename", "tune.csv", "edited tune")
    assert json.loads(run("show", "edited tune", "--json"))["parent_id"] == first["id"]
    run("delete", "tune.mid", "--yes")
    listing = run("list")
    assert "edited tune" in listing
    assert "tune.mid" not in listing
