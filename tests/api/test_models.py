"""The models resource, through its first kind."""

import hashlib
import json

import pytest
from tests.support.calls import add, finished, ok, problem
from tests.support.melodies import RATE, in_turn, melody, onsets, play
from tests.support.scores import midi_of
from tests.support.sounds import noise, wav

from caterpillar.alignment.hmm.observations import default_model
from caterpillar.store.blobs import BlobStore

NOTES = melody(55, beat=0.13)
PLAYED = in_turn(NOTES)
# An odd timbre, which the default model has something to learn about.
TAKE = ("take.wav", wav(play(PLAYED, partials=(0.1, 0, 1, 0, 0.7)), RATE))
SCORE = ("score.mid", midi_of(*NOTES))


def request(server, name, *files, options=None, **form):
    form = {"name": name, "kind": "follower", "options": json.dumps(options or {}), **form}
    return server.http.post("/v1/models", data=form, files=[("file", file) for file in files])


def train(server, name, *files, **form):
    result = finished(server, ok(request(server, name, *files, **form))["job"])
    return ok(server.http.get(f"/v1/models/{result['model_id']}"))


def failure(server, name, *files, **form):
    job = server.wait(ok(request(server, name, *files, **form))["job"])
    assert job["status"] == "failed"
    return job["error"]["detail"]


def upload(server, name, data=None):
    files = {"file": ("model.json", data or default_model().to_bytes())}
    form = {"name": name, "kind": "follower"}
    return server.http.post("/v1/models/uploads", data=form, files=files)


def data_of(server, model):
    return server.http.get(f"/v1/models/{model['id']}/data").raise_for_status().content


def is_stored(server, content):
    home = server.settings.home
    return BlobStore(home / "blobs", cache=home / "cache").exists(
        hashlib.sha256(content).hexdigest()
    )


def test_a_model_is_trained_on_files_extended_and_deleted(server, corpus):
    reference = ("times.txt", "\n".join(map(str, onsets(PLAYED))).encode())
    model = train(server, corpus, TAKE, SCORE, reference, options={"passes": "5"})
    assert model["summary"]["loss_after"] < model["summary"]["loss_before"]
    first = data_of(server, model)
    assert first != default_model().to_bytes()
    assert is_stored(server, first)
    assert not is_stored(server, reference[1])

    extended = train(server, corpus, TAKE, SCORE, reference, mode="extend")
    assert (extended["id"], extended["options"]["passes"]) == (model["id"], 5)
    assert extended["summary"]["loss_before"] == pytest.approx(model["summary"]["loss_after"], 0.01)
    assert extended["sources"]["files"] == ["take.wav", "score.mid", "times.txt"] * 2
    last = data_of(server, extended)

    ok(server.http.delete(f"/v1/models/{model['id']}"))
    problem(server.http.get(f"/v1/models/{model['id']}"), 404)
    assert not is_stored(server, first)
    assert not is_stored(server, last)


def test_a_model_of_a_corpus_is_attached_to_it_and_outlives_it(server, corpus):
    added = server.http.post(
        "/v1/sounds", files={"file": TAKE, "score": SCORE}, data={"corpus": corpus}
    )
    finished(server, ok(added)["job"])
    model = train(server, corpus, corpus=corpus)
    assert model["summary"]["frames"] > 7 * 50
    assert ok(server.http.get("/v1/models", params={"corpus": corpus}))["items"] == [model]

    (found,) = ok(server.http.get("/v1/corpora", params={"name": corpus}))["items"]
    ok(server.http.delete(f"/v1/corpora/{found['id']}"))
    assert ok(server.http.get(f"/v1/models/{model['id']}")) == model | {"corpus": None}


def test_a_failed_training_leaves_the_old_model_and_no_files(server, corpus):
    model, broken = ok(upload(server, corpus)), ("score.mid", corpus.encode())
    assert problem(request(server, corpus, TAKE, SCORE), 409)["fix"]
    assert failure(server, corpus, TAKE, broken, mode="replace").startswith("score.mid")
    assert ok(server.http.get("/v1/models", params={"name": corpus}))["items"] == [model]
    assert not is_stored(server, broken[1])


def test_material_that_teaches_nothing_is_explained(server, corpus):
    add(server, "noise.wav", noise(0.2), corpus)
    assert "no aligned notes" in failure(server, corpus, corpus=corpus)
    assert "No score follows take.wav" in failure(server, corpus, TAKE)
    assert "follows no recording" in failure(server, corpus, SCORE, TAKE)
    problem(server.http.get("/v1/models", params={"name": corpus}), 404)


@pytest.mark.parametrize(
    ("form", "status", "words"),
    [
        ({"kind": "folower"}, 422, "Did you mean 'follower'"),
        ({"options": {"pases": 3}}, 422, "Did you mean 'passes'"),
        ({"options": {"passes": 0}}, 422, "greater than or equal to 1"),
        ({"options": [1]}, 422, "one JSON object"),
        ({"corpus": "absent"}, 404, "absent"),
        ({"mode": "extend"}, 404, "no model named"),
    ],
)
def test_a_faulty_request_is_refused_at_once(server, corpus, form, status, words):
    assert words in str(problem(request(server, corpus, SCORE, **form), status))


def test_uploads_are_checked_and_can_be_renamed_and_attached(server, corpus):
    assert "not a follower model" in problem(upload(server, corpus, b"[1]"), 422)["detail"]
    path = f"/v1/models/{ok(upload(server, corpus))['id']}"
    ok(upload(server, f"{corpus} taken"))
    problem(server.http.patch(path, json={"name": f"{corpus} taken"}), 409)
    ok(server.http.post("/v1/corpora", json={"name": corpus}))
    assert ok(server.http.patch(path, json={"corpus": corpus}))["corpus"] == corpus
    assert ok(server.http.patch(path, json={"name": f"{corpus} new"}))["corpus"] == corpus
    assert ok(server.http.patch(path, json={"corpus": None}))["corpus"] is None


def test_the_commands_train_a_model_that_align_uses(server, corpus, tmp_path):
    for name, content in (TAKE, SCORE):
        (tmp_path / name).write_bytes(content)

    def run(command):
        done = server.cli(*command.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    sources = "--from take.wav --from score.mid"
    trained = run(f"model train {corpus} --kind follower {sources} --set seed=4 --json")
    assert json.loads(trained)["options"]["seed"] == 4
    run(f"model download {corpus} -o model.json")
    rows = run("align take.wav score.mid --method hmm --model model.json").splitlines()[1:]
    assert [float(row.split(",")[2]) for row in rows] == pytest.approx(onsets(PLAYED), abs=0.03)
