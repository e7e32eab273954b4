import io
import json

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, ok, problem, units
from tests.support.sounds import RATE, glide, noise, tone, wav

NOTES = (220, 110, 440, 233)


@pytest.fixture(scope="module")
def notes(server):
    for hertz in NOTES:
        add(server, f"{hertz}.wav", tone(hertz, 0.3), "inspected", segment="file")
    for seed in (31, 32):
        add(server, f"noise{seed}.wav", noise(0.3, seed=seed), "inspected", segment="file")
    return {unit["sound"][:-4]: unit["id"] for unit in units(server, corpus="inspected")}


@pytest.fixture(scope="module")
def grains(server):
    add(server, "rise.wav", glide(300, 600), "inspected-grains", category="rising")
    return units(server, corpus="inspected-grains")


def names(items):
    return [item["sound"][:-4] for item in items]


@pytest.mark.parametrize(
    ("sort", "voiced"),
    [("f0", ["110", "220", "233", "440"]), ("type,-f0.max", ["440", "233", "220", "110"])],
)
def test_sorted_pages_put_missing_values_last(server, notes, sort, voiced):
    seen, parameters = [], {"corpus": "inspected", "sort": sort, "limit": 1}
    while True:
        page = ok(server.http.get("/v1/units", params=parameters))
        seen += page["items"]
        if page["next_cursor"] is None:
            break
        parameters["cursor"] = page["next_cursor"]
    assert names(seen) == [*voiced, "noise31", "noise32"]
    problem(server.http.get("/v1/units", params={**parameters, "sort": ""}), 422)


def test_units_like_a_unit(server, notes):
    def similar(name, **parameters):
        url = f"/v1/units/{notes[name]}/similar"
        return ok(server.http.get(url, params={"corpus": "inspected", **parameters}))["items"]

    assert names(similar("noise31", limit=1)) == ["noise32"]
    by_pitch = similar("220", by="f0", where="f0>0")
    spread = np.std(12 * np.log2(NOTES))
    assert [item["distance"] * spread for item in by_pitch] == pytest.approx([1, 12, 12], abs=0.05)
    assert names(similar("220", by="f0", radius=0.5)) == ["233"]
    assert similar("220", where="f0>5000") == []


def test_units_like_a_sound_file(server, notes, tmp_path):
    (tmp_path / "example.wav").write_bytes(wav(tone(430, 1, 0.01)))
    options = ["--like", tmp_path / "example.wav", "--limit", 2, "--json"]
    first, second = json.loads(server.cli("units", "--corpus", "inspected", *options).stdout)
    assert first["sound"] == "440.wav"
    assert first["distance"] < second["distance"]


def test_a_unit_comes_with_its_relatives_and_all_its_values(server, grains):
    unit = ok(server.http.get(f"/v1/units/{grains[3]['id']}"))
    assert (unit["previous"], unit["next"]) == ([grains[2]["id"]], [grains[4]["id"]])
    assert (unit["corpora"], unit["categories"]) == (["inspected-grains"], ["rising"])
    assert (unit["values"]["unit_type"], len(unit["values"]["mfcc"])) == ("grain", 20)
    values = ok(server.http.get(f"/v1/units/{unit['id']}", params={"fields": "f0.*"}))["values"]
    assert len(values) == 35
    assert values["f0.mean"] == unit["values"]["f0"]
    problem(server.http.get("/v1/units/999999999"), 404)


def test_a_units_audio_is_its_samples(server, grains):
    answer = server.http.get(f"/v1/units/{grains[3]['id']}/audio")
    samples, rate = soundfile.read(io.BytesIO(answer.content))
    assert rate == RATE
    assert samples == pytest.approx(glide(300, 600)[3 * 2048 : 4 * 2048], abs=1e-6)


def test_curves_are_on_the_sounds_time_axis(server, grains):
    urls = (f"/v1/units/{grains[9]['id']}/curves", f"/v1/sounds/{grains[9]['sound_id']}/curves")
    for url, extra in zip(urls, ({}, {"start": 0.2, "end": 0.8, "max_frames": 10}), strict=True):
        answer = ok(server.http.get(url, params={"descriptors": "f0,mfcc", **extra}))
        f0 = answer["curves"]["f0"]
        times = answer["start"] + np.arange(len(f0)) / answer["frame_rate"]
        assert 8 <= len(f0) <= 10
        assert f0 == pytest.approx(300 * 2**times, rel=0.01)
        assert np.shape(answer["curves"]["mfcc"]) == (len(f0), 20)
    assert (
        "f0" in problem(server.http.get(urls[0], params={"descriptors": "level"}), 404)["allowed"]
    )
