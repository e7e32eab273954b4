"""Folders as people have them, and corpora and targets with next to nothing in them."""

import io
import json
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, add_target, ok, request_synthesis, result_of, synthesise, units
from tests.support.reaper import agreement_db, unzip
from tests.support.sounds import RATE, hits, noise, tone, wav

from caterpillar.alignment.hmm.observations import default_model
from caterpillar.selection.presets import PRESETS

HERTZ = 331


def saved(samples, rate=RATE, subtype=None, format="WAV"):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=format)
    return file.getvalue()


def test_a_folder_as_it_comes_off_a_drive(server, corpus, tmp_path, test_data):
    def note(rate=RATE, seconds=0.25):
        return tone(HERTZ, seconds, rate=rate)

    plain, spoilt = saved(note()), note()
    spoilt[[100, 5000]] = np.nan, 1e30
    flac = saved(note(seconds=0.6) + noise(0.6, 0.001), format="FLAC")
    good = {
        "old mac.AIF": saved(note(22254), 22254, "PCM_S8", "AIFF"),
        "phone.Wav": saved(note(8000), 8000, "ULAW"),
        "converter.wav": saved(note(1_411_200), 1_411_200, "DOUBLE"),
        "surround.wav": saved(np.tile(note(48000)[:, None], 6), 48000, "PCM_24", "WAVEX"),
        "really flac.mp3": flac + b"TAG" + bytes(125),
        "opposed.wav": saved(np.c_[note(), -note()]),
        "offset.wav": saved(note() + 0.5),
        "unfinished.wav": plain[:4] + bytes(4) + plain[8:40] + bytes(4) + plain[44:],
        "spoilt.wav": saved(spoilt, subtype="FLOAT"),
        "cut.flac": flac[: len(flac) // 2],
        "a/hit.wav": plain,
        "b/hit.wav": saved(note(32000), 32000),
        "-%s 音\\'\".wav": plain,
    }
    others = {
        "silent.wav": saved(np.zeros(4321)),
        "memo.m4a": (test_data / "formats/audio_tagged/full.m4a").read_bytes(),
        os.fsdecode(b"caf\xe9\n.wav"): plain,
        "no data.wav": plain[:36],
        "/".join(["deep" * 55] * 3) + ".wav": plain,
        "._phone.Wav": b"\0\5\26\7",
        "phone.Wav.asd": b"\6I",
    }
    for name, content in (good | others).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)

    done = server.cli("add", tmp_path, "--corpus", corpus)
    said = done.stderr.splitlines()
    assert done.returncode == 1
    assert sum(line.startswith("Failed") for line in said) == 2
    assert sum(line.startswith("Warning") for line in said) == 3
    for name, cause in {
        "no data.wav": "header is damaged",
        "deep.wav": "characters",
        "cut.flac": "cut short",
        "spoilt.wav": "set to 0: 2",
        "silent.wav": "is silent",
    }.items():
        assert any(name in line and cause in line for line in said), done.stderr
    assert "phone.Wav.asd" in done.stderr

    found = json.loads(server.cli("units", "--corpus", corpus, "--fields", "f0", "--json").stdout)
    names = {unit["sound"] for unit in found}
    assert names == {*good, "silent.wav", "memo.m4a", "caf\\xe9\ufffd.wav"}
    for name in good:
        pitches = [unit["f0"] or 0 for unit in found if unit["sound"] == name]
        assert np.median(pitches) == pytest.approx(HERTZ, rel=0.01), name
    assert np.abs(synthesise(server, note(), corpus).samples).max() > 0.1


@pytest.fixture(scope="module")
def scraps(server):
    add(server, "one sample.wav", np.array([0.31]), "one sample", segment="file")
    for name, samples in {"dc": np.full(9000, 0.4), "blip": tone(910, 0.019)}.items():
        for mode in ("file", "onset", "beat"):
            add(server, f"scrap {name}.wav", samples, "scraps", segment=mode)
    return add_target(server, np.r_[tone(251, 0.2), hits([0], 0.2)]), add_target(server, wav([0.2]))


@pytest.mark.parametrize("preset", PRESETS)
def test_next_to_nothing_gives_sound_or_a_reason(server, scraps, preset):
    for target, corpus in zip(scraps, ("one sample", "scraps"), strict=True):
        answer = request_synthesis(server, target, corpus, preset)
        if error := server.wait(ok(answer)["job"])["error"]:
            assert error["detail"].startswith(("The filters leave none", "The corpus '")), error
            assert preset in ("closest", "loops", "speech", "dubbing")
        else:
            assert len(result_of(server, answer).samples) > 0


def test_a_form_that_is_sent_twice_at_once_adds_one_sound(server, corpus):
    def send(_):
        return add(server, "twice.wav", tone(209, 0.1), corpus, segment="grain:length=3")

    with ThreadPoolExecutor() as threads:
        assert len(set(threads.map(send, range(3)))) == 1
    assert [(unit["start"], unit["end"]) for unit in units(server, corpus=corpus)] == [(0, 0.1)]


def test_json_that_windows_saved_again(server, corpus):
    def upload(path, text, encoding, **form):
        return ok(server.http.post(path, files={"file": ("a", text.encode(encoding))}, data=form))

    model = default_model().to_bytes().decode()
    upload("/v1/models/uploads", model, "utf-16", name=corpus, kind="follower")

    add(server, "labelled.wav", tone(211, 0.04), corpus)
    (unit,) = units(server, corpus=corpus)
    ok(server.http.post("/v1/descriptors", json={"name": corpus, "datatype": "symbol"}))
    for written, label in (('"flûte"', "flûte"), ("7", "7")):
        label_set = f'{{"cols": 1,\r\n"data": {{"{unit["id"]}": [{written}]}}}}'
        upload("/v1/descriptors/values", label_set, "cp1252", descriptor=corpus)
        assert len(units(server, corpus=corpus, where=f"{corpus}={label}")) == 1


def test_an_octave_up_is_the_same_in_reaper(server, corpus):
    add(server, "low.wav", tone(207, 0.6), corpus, segment="file")
    made = synthesise(server, tone(414, 0.25), corpus, transform={"max_transposition": 12})
    assert made.units[0]["transposition"] == pytest.approx(12, abs=0.05)
    answer = server.http.get(f"/v1/syntheses/{made.report['id']}/export?format=reaper")
    assert agreement_db(*unzip(answer.content), made.samples) > 50
