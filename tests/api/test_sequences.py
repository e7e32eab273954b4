"""N-gram models as a musician meets them."""

import io
import json
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, add_target, finished, ok, problem, result_of, synthesise, units
from tests.support.instruments import RATE, in_a_row, legato, pitch_between
from tests.support.scores import midi_of
from tests.support.sounds import tone, wav
from tests.support.voices import festival_labels, phones_heard, spoken

from caterpillar.formats.scores import read_score

CORPUS = "arpeggios to learn from"
PITCHES = [60, 64, 67, 72] * 3
CYCLE = {"C4": "E4", "E4": "G4", "G4": "C5", "C5": "C4"}


def add_played(server, name, samples, pitches, corpus):
    files = {
        "file": (name, wav(samples, RATE)),
        "score": ("score.mid", midi_of(*in_a_row(pitches))),
    }
    added = ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))
    finished(server, added["job"])
    return added["sound"]["id"]


def training(server, name, *files, corpus=None, mode="create", **options):
    form = {"name": name, "kind": "ngram", "mode": mode, "options": json.dumps(options)}
    form |= {"corpus": corpus} if corpus else {}
    return ok(server.http.post("/v1/models", data=form, files=[("file", f) for f in files]))["job"]


def train(server, name, *files, **options):
    result = finished(server, training(server, name, *files, **options))
    return ok(server.http.get(f"/v1/models/{result['model_id']}"))


def ask(server, question, **query):
    return ok(server.http.get(f"/v1/sequences/{question}", params=query))


@pytest.fixture(scope="module")
def model(server):
    add_played(server, "arpeggios.wav", legato(PITCHES), PITCHES, CORPUS)
    return train(server, "arpeggios", corpus=CORPUS, order=3, min_count=2)


def test_generate_writes_audio_midi_and_text_of_one_sequence(server, model, tmp_path):
    for name in ("a.txt", "a.mid", "a.wav"):
        done = server.cli(
            "generate", "arpeggios", "--length", 6, "--seed", 3, "-o", name, cwd=tmp_path
        )
        assert "longest run copied from the source is 6" in done.stdout, done.stderr
    symbols = (tmp_path / "a.txt").read_text().split()
    assert [CYCLE[symbol] for symbol in symbols[:-1]] == symbols[1:]
    notes = read_score((tmp_path / "a.mid").read_bytes()).notes
    assert [PITCHES.index(note.pitch) for note in notes] == [[*CYCLE].index(s) for s in symbols]
    samples, rate = soundfile.read(tmp_path / "a.wav", always_2d=True)
    heard = [pitch_between(samples, rate, note.start + 0.05, note.end - 0.05) for note in notes]
    assert heard == pytest.approx([note.pitch for note in notes], abs=0.2)


def test_files_train_extend_and_are_refused_with_their_line(server):
    score = ("tune.mid", midi_of((0, 0.5, 60), (0.5, 0.75, 62), (1.75, 2, 64)))
    first = train(server, "from files", score)
    assert (first["summary"]["symbol"], first["summary"]["length"]) == ("midi_pitch+duration", 4)
    train(server, "from files", ("more.txt", b"60/0.49 Db4/1\r\n"), mode="extend")
    found = ask(server, "frequency", model="from files", symbols="C4/0.5")
    assert [run["symbols"] for run in found["following"]] == [["D4/0.25"], ["C#4/1"]]
    bad = server.wait(training(server, "from files", ("bad.txt", b"C4/1\nH4/1"), mode="extend"))
    assert bad["error"]["detail"] == "bad.txt: Line 2: 'H4' is no pitch."
    other = server.wait(training(server, "from files", score, mode="extend", symbol="chord"))
    assert "cannot be extended with chord" in other["error"]["detail"]


def test_a_model_steers_the_joins_unless_its_weight_is_zero(server, corpus):
    for name, hertz in {"low": 210, "high": 840}.items():
        add(server, f"{name} to join.wav", tone(hertz, 0.8), corpus, segment="grain:length=0.1")
    train(
        server, "two and two", ("order.txt", b"G#3 G#3 G#5 G#5 " * 20), symbol="midi_pitch", order=3
    )
    target = add_target(server, b"start,end,level\n0,0.8,-20\n", "level.csv")
    plain = synthesise(server, target, corpus)
    off = synthesise(server, target, corpus, join={"model": "two and two", "model_weight": 0})
    assert (off.units, off.samples.tolist()) == (plain.units, plain.samples.tolist())
    assert len({unit["sound"] for unit in plain.units}) == 1
    steered = synthesise(server, target, corpus, join={"model": "two and two", "model_weight": 9})
    sounds = [unit["sound"] for unit in steered.units]
    assert len(sounds) == 8
    assert all(one != other for one, other in zip(sounds, sounds[2:], strict=False))
    body = {"target_id": target, "corpus": corpus, "recipe": {"join": {"model": "two and tow"}}}
    assert "two and two" in problem(server.http.post("/v1/syntheses", json=body), 404)["fix"]


def test_statistics_comparison_and_coverage(server, model):
    found = ask(server, "statistics", corpus=CORPUS)
    assert [(order["total"], order["distinct"]) for order in found["orders"]] == [(12, 4), (11, 4)]
    assert found["pitch_classes"] == [6, 0, 0, 0, 3, 0, 0, 3, 0, 0, 0, 0]
    assert found["held_out"]["perplexity"] < found["held_out"]["unigram_perplexity"]
    same = ask(server, "comparison", model="arpeggios", other=CORPUS)
    assert (same["divergence"], same["unknown_share"]) == (0, 0)
    target = add_target(server, midi_of(*in_a_row([60, 64, 60, 64, 60, 61])), "needs.mid")
    covered = ask(server, "coverage", corpus=CORPUS, target_id=target)
    assert (covered["covered"], covered["total"]) == (2, 5)
    lacking = [(lack["symbols"], lack["count"]) for lack in covered["missing"]]
    assert lacking == [(["E4", "C4"], 2), (["C4", "C#4"], 1)]
    problem(server.http.get("/v1/sequences/statistics"), 422)
    problem(server.http.get("/v1/sequences/trials", params={"model": "arpeggios"}), 422)


def test_classes_become_categories_of_units(server, model):
    body = {"name": "arpeggio classes", "corpus": CORPUS, "model": "arpeggios", "count": 4}
    root, *below = ok(server.http.post("/v1/sequences/categories", json=body))["items"]
    assert len(units(server, corpus=f'category:"{root["name"]}"', type="note")) == 12
    [leaf] = [item for item in below if item["symbols"] == ["G4"]]
    members = units(server, corpus=f'category:"{leaf["name"]}"', type="note", fields="midi_pitch")
    assert [unit["values"]["midi_pitch"] for unit in members] == [67] * 3
    problem(server.http.post("/v1/sequences/categories", json=body), 409)


def test_a_question_mark_in_a_note_target_is_predicted(server, model):
    [gap] = ask(server, "completion", model="arpeggios", symbols="C4 ? ? 72")["gaps"]
    assert gap["candidates"][0]["symbols"] == ["E4", "G4"]
    target = add_target(server, b"duration,note\n0.3,C4\n0.3,?\n0.3,G4\n", "gap.csv")
    result = synthesise(server, target, CORPUS, "instrument")
    assert "The gap at 0.30 s is filled with E4" in result.report["warnings"][0]
    assert pitch_between(result.samples, result.rate, 0.35, 0.55) == pytest.approx(64, abs=0.2)
    assert "?" in server.http.get(f"/v1/targets/{target}/document?format=csv").text


def test_phones_are_predicted_in_a_typed_text_and_generated(server, corpus):
    phones = "pau s iy m aa t ow n pau"
    files = {
        "file": ("phones in order.wav", spoken(phones)),
        "labels": ("phones.lab", festival_labels(phones).encode()),
    }
    finished(
        server, ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))["job"]
    )
    text = ok(server.http.post("/v1/targets/texts", json={"text": "/i ? A/", "corpus": corpus}))
    assert "is filled with m" in text["warnings"][0]
    said = synthesise(server, text["target"]["id"], corpus)
    assert phones_heard(said.samples, said.rate) == "iy m aa"
    path = f"/v1/models/{train(server, corpus, corpus=corpus)['id']}/generations"
    made = ok(server.http.post(path, json={"length": 4, "opening": "m"}))
    assert (made["text"], made["target"]["kind"], made["preset"]) == ("m A t oU", "text", "speech")


def test_repair_replaces_the_damage_and_nothing_else(server, model, corpus):
    pitches = [60, 64, 67, 72, 60]
    samples = legato(pitches)
    note = units(server, corpus=CORPUS, type="note")[2]
    start, end = note["start"] + 0.06, note["end"] - 0.06
    burst = slice(round(start * RATE), round(end * RATE))
    samples[burst] = np.random.default_rng(0).uniform(-0.5, 0.5, samples[burst].shape)
    sound = add_played(server, "damaged take.wav", samples, pitches, corpus)
    body = {"sound_id": sound, "damaged": [[start, end]], "corpus": CORPUS, "predict": True}
    answer = server.http.post("/v1/repairs", json=body)
    result, patches = result_of(server, answer), answer.json()["patches"]
    assert "G4" in [patch["symbol"] for patch in patches]
    assert pitch_between(result.samples, RATE, start, end) == pytest.approx(67, abs=0.2)
    original = soundfile.read(io.BytesIO(wav(samples, RATE)), always_2d=True)[0]
    changed = np.flatnonzero(np.abs(result.samples - original).max(axis=1) > 1e-6) / RATE
    assert patches[0]["start"] - 0.05 < changed[0] < changed[-1] < patches[-1]["end"] + 0.05
    assert all(one["end"] == other["start"] for one, other in pairwise(patches))
    assert result.report["credits"][0]["sound"] == "damaged take.wav"
    problem(server.http.post("/v1/repairs", json=body | {"damaged": [[50, 51]]}), 422)
