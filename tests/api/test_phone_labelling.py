import json

import numpy as np
from tests.support.calls import finished, ok, problem, units
from tests.support.sounds import wav
from tests.support.talker import RATE, talk

FIELDS = "label,is_predicted,confidence"


def write(folder, name, seed, word_count, *, has_text=True):
    samples, text, segments = talk(seed, word_count, pace=1.6)
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.wav").write_bytes(wav(samples, RATE))
    if has_text:
        (folder / f"{name}.txt").write_text(text)
    return segments


def phones_of(server, corpus, name):
    found = units(server, corpus=corpus, type="phone", fields=FIELDS)
    return sorted((u for u in found if u["sound"] == f"{name}.wav"), key=lambda u: u["start"])


def labels(found):
    return [unit["values"]["label"] for unit in found]


def ask(server, path, **body):
    return finished(server, ok(server.http.post(f"/v1/phones/{path}", json=body))["job"])


def test_from_transcripts_to_a_voice_whose_labels_are_then_corrected(server, corpus, tmp_path):
    def run(*arguments):
        done = server.cli(*arguments, "--corpus", corpus, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done

    folder = tmp_path / "voice"
    first = write(folder, "talk0", 0, 7)
    assert "too little speech" in run("add", "voice").stderr
    assert {unit["type"] for unit in units(server, corpus=corpus)} == {"grain"}

    for seed in range(1, 12):
        write(folder, f"talk{seed}", seed, 7)
    (folder / "talk11.txt").write_text("Ma, ma, ma.")
    mute = write(folder, "mute", 50, 5, has_text=False)
    assert "talk11.wav got no phones" in run("add", "voice").stderr
    found = phones_of(server, corpus, "talk0")
    assert labels(found) == [each.phone for each in first]
    assert np.median([abs(u["start"] - s.start) for u, s in zip(found, first, strict=True)]) < 0.02
    assert all(u["values"]["is_predicted"] and 0 < u["values"]["confidence"] <= 1 for u in found)
    with_grains = {unit["sound"] for unit in units(server, corpus=corpus, type="grain")}
    assert with_grains == {"mute.wav", "talk11.wav"}
    run("say", "She seems mean.", "-o", "said.wav")

    form = {"name": corpus, "kind": "phones", "corpus": corpus}
    finished(server, ok(server.http.post("/v1/models", data=form))["job"])
    result = ask(server, "labellings", corpus=corpus, draft=True)
    assert (result["aligned"], result["drafted"], len(result["failures"])) == (0, 1, 1)
    assert labels(phones_of(server, corpus, "mute")) == [each.phone for each in mute]

    run("phones", "export", "-o", "voice")
    for path in folder.glob("*.TextGrid"):
        if path.stem != "talk0":
            path.unlink()
    grid, vowel = folder / "talk0.TextGrid", first[2].phone
    grid.write_text(grid.read_text().replace(f'"{vowel}"', '"s"', 1))
    run("add", "voice/talk0.wav")
    given = phones_of(server, corpus, "talk0")
    assert labels(given) == [*labels(found[:2]), "s", *labels(found[3:])]
    assert not any(unit["values"]["is_predicted"] for unit in given)
    worst = json.loads(run("phones", "check", "--json").stdout)["suspects"][0]
    assert (worst["unit_id"], worst["heard"]) == (given[2]["id"], vowel)

    edited = phones_of(server, corpus, "talk1")[1]["id"]
    ok(server.http.patch(f"/v1/units/{edited}", json={"label": "z"}))
    assert ask(server, "labellings", corpus=corpus, again=True)["aligned"] == 9
    assert phones_of(server, corpus, "talk0") == given
    assert labels(phones_of(server, corpus, "talk1"))[1] == "z"
    assert len(phones_of(server, corpus, "talk2")) == len(talk(2, 7)[2])


def test_unknown_corpora_and_models_are_refused_at_once(server, corpus):
    ok(server.http.post("/v1/corpora", json={"name": corpus}))
    for path in ("/v1/phones/labellings", "/v1/phones/checks"):
        problem(server.http.post(path, json={"corpus": f"{corpus}x"}), 404)
        problem(server.http.post(path, json={"corpus": corpus, "model": "absent"}), 404)
    job = server.wait(ok(server.http.post("/v1/phones/checks", json={"corpus": corpus}))["job"])
    assert "has no phones" in job["error"]["detail"]
