import hashlib
import io
import json

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, ok, post_sound, problem, synthesise, units
from tests.support.server import eventually
from tests.support.sounds import RATE, noise, tone, wav


def names(server, **parameters):
    return [item["name"] for item in ok(server.http.get("/v1/sounds", params=parameters))["items"]]


def stored_files(server):
    return {path for path in server.settings.home.rglob("*") if len(path.stem) == 64}


def test_sounds_are_found_by_corpus_status_name_and_hash(server, corpus):
    first = add(server, "Kick 100%.wav", tone(101), corpus)
    add(server, "snare.wav", tone(102), corpus)
    server.wait(ok(post_sound(server, "broken.wav", b"no sound", corpus))["job"])
    assert names(server, corpus=corpus, status="ready") == ["Kick 100%.wav", "snare.wav"]
    assert names(server, corpus=corpus, status="failed") == ["broken.wav"]
    assert names(server, corpus=f"{corpus} - sound:{first}") == ["snare.wav"]
    assert names(server, corpus=corpus, name_contains="kICK") == ["Kick 100%.wav"]
    assert names(server, corpus=corpus, name_contains="%") == ["Kick 100%.wav"]
    assert names(server, content_hash=hashlib.sha256(wav(tone(102))).hexdigest()) == ["snare.wav"]
    page = ok(server.http.get("/v1/sounds", params={"corpus": corpus, "limit": 1}))
    assert names(server, corpus=corpus, cursor=page["next_cursor"]) == ["snare.wav", "broken.wav"]


def test_a_change_touches_only_what_it_names(server, corpus):
    path = f"/v1/sounds/{add(server, 'a.wav', tone(103), corpus)}"
    ok(server.http.patch(path, json={"author": "Anon", "licence": "CC0-1.0", "comment": "x"}))
    sound = ok(server.http.patch(path, json={"name": "b.wav", "author": None, "comment": None}))
    shown = [sound[key] for key in ("name", "author", "licence", "comment", "bits")]
    assert shown == ["b.wav", None, "CC0-1.0", "", 24]
    assert sound["unit_counts"] == {"grain": len(units(server, corpus=corpus, where="sound=b.wav"))}
    assert "empty" in problem(server.http.patch(path, json={"name": " "}), 422)["detail"]
    problem(server.http.patch(f"/v1/sounds/{2**62}", json={"name": "c"}), 404)


@pytest.mark.parametrize("format", ["wav", "flac", "ogg"])
def test_the_original_is_untouched_and_the_audio_plays_in_ranges(server, corpus, format):
    samples, file = np.column_stack([tone(300, 2), tone(450, 2)]), io.BytesIO()
    soundfile.write(file, samples, RATE, "FLOAT", format="AIFF")
    path = f"/v1/sounds/{add(server, 'dir/é.aiff', file.getvalue(), corpus)}"
    assert server.http.get(f"{path}/original").content == file.getvalue()
    whole = server.http.get(f"{path}/audio", params={"format": format})
    played, rate = soundfile.read(io.BytesIO(whole.content))
    assert rate == RATE
    assert np.std(played - samples) < (0.01 if format == "ogg" else 1e-6)
    headers = {"Range": "bytes=10-999", "If-Range": whole.headers["etag"]}
    part = server.http.get(f"{path}/audio", params={"format": format}, headers=headers)
    assert (part.status_code, part.content) == (206, whole.content[10:1000])


def test_files_go_with_the_last_sound_that_uses_them(server, corpus):
    before = stored_files(server)
    first, second = (add(server, name, noise(seed=104), corpus) for name in ("a.wav", "b.wav"))
    ok(server.http.delete(f"/v1/sounds/{first}"))
    problem(server.http.delete(f"/v1/sounds/{first}"), 404)
    remaining = units(server, corpus=corpus, fields="loudness.std")
    assert {unit["sound"] for unit in remaining} == {"b.wav"}
    assert remaining[1]["values"]["loudness.std"] > 0
    assert server.http.get(f"/v1/sounds/{second}/audio?format=flac").is_success
    assert len(stored_files(server) - before) == 3
    ok(server.http.delete(f"/v1/sounds/{second}"))
    assert stored_files(server) == before


def test_curves_that_were_loaded_go_with_their_sound(server, corpus):
    before = stored_files(server)
    sound = add(server, "a.wav", noise(seed=109), corpus)
    ok(server.http.post("/v1/descriptors", json={"name": corpus, "curve": True}))
    for points in ("0 1\n0.4 109", "0 2\n0.4 109"):
        form = {"descriptor": corpus, "sound": sound}
        ok(server.http.post("/v1/descriptors/values", files={"file": ("f", points)}, data=form))
    assert len(stored_files(server) - before) == 4
    ok(server.http.delete(f"/v1/sounds/{sound}"))
    assert stored_files(server) == before


def test_a_synthesis_outlives_its_sounds(server, corpus):
    sound = add(server, "a.wav", tone(105), corpus)
    result = synthesise(server, tone(105), corpus)
    ok(server.http.delete(f"/v1/sounds/{sound}"))
    path = f"/v1/syntheses/{result.report['id']}"
    assert ok(server.http.get(path))["units"] == result.units
    audio = soundfile.read(io.BytesIO(server.http.get(f"{path}/audio").content), always_2d=True)
    assert np.array_equal(audio[0], result.samples)


def test_deleting_a_sound_cancels_its_analysis(server, corpus):
    before = stored_files(server)
    added = ok(post_sound(server, "long.wav", noise(120, seed=106), corpus))
    eventually(lambda: ok(server.http.get(f"/v1/jobs/{added['job']['id']}"))["progress"] > 0)
    ok(server.http.delete(f"/v1/sounds/{added['sound']['id']}"))
    assert server.wait(added["job"])["status"] == "cancelled"
    assert stored_files(server) == before
    add(server, "next.wav", tone(106), corpus)
    assert f"Job {added['job']['id']} " not in server.log.read_text()


def test_damage_is_found_and_mended_by_adding_again(server, corpus):
    path = f"/v1/sounds/{add(server, 'a.wav', tone(107), corpus)}"
    [blob] = server.settings.home.rglob(ok(server.http.get(path))["content_hash"])
    for harm, state in ((lambda: blob.write_bytes(b"x"), "damaged"), (blob.unlink, "missing")):
        harm()
        assert ok(server.http.get(f"{path}/integrity"))["integrity"] == state
        add(server, "a.wav", tone(107), corpus)
        assert ok(server.http.get(f"{path}/integrity"))["integrity"] == "intact"


def test_the_command_deletes_only_when_told_yes(server, corpus):
    add(server, f"{corpus}.wav", tone(108), corpus)
    refused = server.cli("sound", "delete", f"{corpus}.wav")
    assert (refused.returncode, "--yes" in refused.stderr) == (1, True)
    [sound] = json.loads(server.cli("sound", "list", "--corpus", corpus, "--json").stdout)
    assert server.cli("sound", "delete", sound["id"], "--yes").returncode == 0
    assert names(server, corpus=corpus) == []
