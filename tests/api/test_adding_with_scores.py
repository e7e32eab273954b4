from collections import Counter
from dataclasses import replace

import pytest
from tests.support.calls import finished, ok, problem, units
from tests.support.playing import RATE, play, starts, tune_score, with_rubato
from tests.support.scores import midi_of, musicxml, score_of, xml_note
from tests.support.server import run_cli
from tests.support.sounds import wav

from caterpillar.formats.scores import read_score, write_midi

TUNE = tune_score(10)
TAKE = wav(play(with_rubato(TUNE)).samples, RATE)
OTHER = write_midi(tune_score(10, seed=3))


def send(server, corpus, score, sound=TAKE, labels=None, **fields):
    files = {"file": (corpus, sound), "score": ("score.mid", score)}
    files |= {"labels": ("labels.txt", labels)} if labels else {}
    return server.http.post("/v1/sounds", files=files, data={"corpus": corpus, **fields})


def added(server, *arguments, **fields):
    return finished(server, ok(send(server, *arguments, **fields))["job"])


def notes(server, sound_id, **query):
    return ok(server.http.get(f"/v1/sounds/{sound_id}/notes", params=query))["items"]


def types(server, corpus):
    return Counter(unit["type"] for unit in units(server, corpus=corpus))


def test_notes_and_their_parts_have_what_the_score_says(server, corpus):
    staccato = "<notations><articulations><staccato/></articulations></notations>"
    sung = "<lyric><text>la</text></lyric>"
    marks = zip("CEDG", [sung, staccato, "", ""], strict=True)
    xml = musicxml("".join(xml_note(step, 1, more) for step, more in marks))
    played = with_rubato(read_score(xml))
    sound_id = added(server, corpus, xml, wav(play(played).samples, RATE))["sound_id"]
    found = notes(server, sound_id)
    assert [note["start"] for note in found] == pytest.approx(starts(played), abs=0.02)
    assert [(n["label"], n["midi_pitch"], n["lyrics"], n["articulations"]) for n in found[:2]] == [
        ("C4", 60, "la", []),
        ("E4", 64, None, ["staccato"]),
    ]
    assert min(note["confidence"] for note in found) > 0.6
    assert types(server, corpus) == Counter(
        note=4, attack=4, sustain=4, release=4, seminote=8, dinote=3
    )
    assert len(units(server, corpus=corpus, where="midi_pitch=62")) == 7
    [falling] = units(server, corpus=corpus, where="midi_interval=-2", fields="label")
    assert (falling["type"], falling["values"]["label"]) == ("dinote", "E4-D4")
    assert len(units(server, corpus=f"{corpus} & staccato")) == 6
    assert server.http.get(f"/v1/sounds/{sound_id}/score").content == xml
    assert send(server, corpus, xml, wav(play(played).samples, RATE)).status_code == 200


def test_the_voices_of_chords_overlap_and_each_has_its_dinotes(server, corpus):
    score = score_of((0, 1, 48), (1, 2, 53), (0, 0.5, 67), (0.5, 1, 71), (1, 2, 69), (2, 3, 72))
    result = added(server, corpus, write_midi(score), wav(play(with_rubato(score)).samples, RATE))
    found = {note["midi_pitch"]: note for note in notes(server, result["sound_id"])}
    assert found[48]["start"] < found[71]["start"] < found[48]["end"] == found[53]["start"]
    assert (found[71]["polyphony"], found[72]["polyphony"]) == (2, 1)
    dinotes = units(server, corpus=corpus, type="dinote", fields="label")
    assert {unit["values"]["label"] for unit in dinotes} == {"C3-F3", "G4-B4", "B4-A4", "A4-C5"}


def test_a_score_of_another_piece_loses_nothing(server, corpus):
    result = added(server, corpus, OTHER)
    assert "another piece" in result["warnings"][0]
    assert set(types(server, corpus)) == {"grain"}
    assert notes(server, result["sound_id"]) == []
    assert server.http.get(f"/v1/sounds/{result['sound_id']}/score").content == OTHER
    job = server.wait(ok(send(server, corpus, OTHER, segment="score"))["job"])
    assert job["error"]["type"] == "urn:caterpillar:score-mismatch"
    added(server, f"{corpus}b", OTHER, labels=b"0\t1\ta\n")
    assert types(server, f"{corpus}b") == {"segment": 1}


def test_a_corrected_score_replaces_the_notes_and_a_wrong_one_does_not(server, corpus):
    sound_id = added(server, corpus, write_midi(TUNE), segment="score:parts=no")["sound_id"]
    louder = replace(TUNE, notes=tuple(replace(note, velocity=111) for note in TUNE.notes))
    added(server, corpus, write_midi(louder), segment="score:parts=no")
    assert types(server, corpus) == {"note": 10}
    assert "keeps its old notes" in added(server, corpus, OTHER)["warnings"][0]
    assert [note["midi_velocity"] for note in notes(server, sound_id)] == [111] * 10
    assert len(notes(server, sound_id, limit=3)) == 3
    problem(server.http.get(f"/v1/sounds/{sound_id}/notes?segmentation=0"), 404)


def test_a_note_that_is_moved_keeps_its_pitch(server, corpus):
    sound_id = added(server, corpus, write_midi(TUNE))["sound_id"]
    note = notes(server, sound_id)[3]
    ok(server.http.patch(f"/v1/units/{note['id']}", json={"start": note["start"] + 0.01}))
    assert notes(server, sound_id)[3] == note | {"start": note["start"] + 0.01}


def test_scores_that_cannot_be_used(server, corpus):
    assert "cannot be read as a score" in added(server, corpus, b"MThd")["warnings"][0]
    problem(send(server, corpus, b"MThd", segment="score"), 422)
    problem(send(server, corpus, midi_of((0, 1, 60)), segment="score:method=guess"), 422)
    drums = write_midi(score_of((0, 1, 36), is_drum=True))
    assert "only drums" in added(server, corpus, drums)["warnings"][0]


def test_add_finds_the_score_of_each_sound(server, corpus, tmp_path):
    files = {"a.wav": TAKE, "A.MID": write_midi(TUNE), "b.wav": TAKE, "b.xml": b"<metadata/>"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    done = run_cli(None, "add", tmp_path, "--corpus", corpus, CATERPILLAR_URL=server.url)
    assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
    assert {unit["sound"] for unit in units(server, corpus=corpus, type="note")} == {"a.wav"}
    assert {unit["sound"] for unit in units(server, corpus=corpus, type="grain")} == {"b.wav"}
