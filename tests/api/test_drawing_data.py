"""What the explorer is drawn from: points, waveforms, spectrograms, excerpts, and its own files."""

import io
import json

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, add_target, ok, problem, synthesise, units
from tests.support.sounds import RATE, noise, peak_hertz, tone

from caterpillar.analysis.projection import principal_plane
from caterpillar.audio import pictures


def arrays(answer):
    assert answer.headers["content-type"] == "application/vnd.caterpillar.arrays", answer.text
    start = 4 + int.from_bytes(answer.content[:4], "little")
    header, found = json.loads(answer.content[4:start]), {}
    for name, array in header["arrays"].items():
        assert (start + array["offset"]) % 8 == 0
        found[name] = np.ndarray(
            array["shape"], array["type"], answer.content, start + array["offset"]
        )
    return header, found


def test_points_hold_what_the_list_of_units_does(server, corpus):
    sounds = {
        add(server, "tone.wav", tone(440), corpus): "tone.wav",
        add(server, "hiss.wav", noise(), corpus, segment="grain:length=0.1"): "hiss.wav",
        add(server, "whole.wav", tone(900), corpus, segment="file"): "whole.wav",
    }
    query = {"corpus": corpus, "fields": "f0,mfcc,loudness.slope,unit_type,label"}
    header, found = arrays(server.http.get("/v1/points", params=query | {"spans": 1, "timbre": 1}))
    listed = units(server, **query)

    assert header["sounds"] == {str(id): name for id, name in sounds.items()}
    for name in ("id", "sound_id", "start", "end"):
        assert found[name].tolist() == [unit[name] for unit in listed]
    for name in ("f0", "mfcc", "loudness.slope", "label"):
        expected = np.array([unit["values"][name] for unit in listed], np.float32)
        np.testing.assert_allclose(found[f"values/{name}"], expected, rtol=1e-6)
    types = [header["texts"]["unit_type"][int(code)] for code in found["values/unit_type"]]
    assert types == [unit["type"] for unit in listed]
    centred = found["values/mfcc"] - found["values/mfcc"].mean(axis=0)
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    np.testing.assert_allclose(np.abs(found["timbre"]), np.abs(left * sizes)[:, :2], atol=0.01)

    nothing = {"corpus": corpus, "where": "f0>9000", "timbre": 1, "fields": "label"}
    assert arrays(server.http.get("/v1/points", params=nothing))[1]["timbre"].shape == (0, 2)
    wide = ",".join(f"mel_spectrum.{name}" for name in ("min", "max", "std", "mean"))
    assert "160 numbers" in problem(server.http.get(f"/v1/points?fields={wide}"), 422)["detail"]


def test_the_projection_does_not_depend_on_order_or_missing_rows():
    points = np.random.default_rng(0).standard_normal((500, 3)) * [1, 9, 3]
    for given in (points, np.vstack([points[::-1], [np.nan] * 3])):
        np.testing.assert_allclose(principal_plane(given).axes, [[0, -1, 0], [0, 0, -1]], atol=0.1)


@pytest.mark.parametrize("format", ["WAV", "OGG"])
def test_pictures_and_excerpts_show_the_stretch_asked_for(server, corpus, format):
    file = io.BytesIO()
    samples = np.concatenate([tone(300, 0.5, 0.1, 16000), tone(3000, 0.5, 0.5, 16000)])
    soundfile.write(file, np.column_stack([samples, -samples]), 16000, format=format)
    path = f"/v1/sounds/{add(server, 'two tones', file.getvalue(), corpus)}"

    peaks = arrays(server.http.get(f"{path}/waveform?columns=10"))[1]["peaks"]
    np.testing.assert_allclose(peaks[[2, 7]], [[-0.1, 0.1, 0.0707], [-0.5, 0.5, 0.354]], rtol=0.1)

    header, found = arrays(server.http.get(f"{path}/spectrogram?columns=2&rows=200&end=99"))
    assert (header["end"], header["hertz"]) == (1, [30, 8000])
    hertz = np.geomspace(*header["hertz"], 200)[found["levels"].argmax(axis=1)]
    assert hertz == pytest.approx([300, 3000], rel=0.05)
    assert found["levels"].max(axis=1) + header["floor_db"] == pytest.approx([-20, -6], abs=2)

    excerpt, rate = soundfile.read(io.BytesIO(server.http.get(f"{path}/excerpt?start=0.6").content))
    assert excerpt.shape == (6400, 2)
    assert peak_hertz(excerpt[:, 0], rate) == pytest.approx(3000, abs=2)
    for stretch in ("start=1", "start=1e300", "start=0.5&end=0.2"):
        assert problem(server.http.get(f"{path}/waveform?{stretch}"), 422)["allowed"] == "0 to 1 s"


def test_targets_and_syntheses_have_pictures_and_excerpts_too(server, corpus):
    add(server, "high.wav", tone(2000), corpus)
    target = add_target(server, tone(300, 0.4, 0.1))
    result = synthesise(server, target, corpus).report["id"]

    for path, hertz in ((f"/v1/targets/{target}", 300), (f"/v1/syntheses/{result}", 2000)):
        header, found = arrays(server.http.get(f"{path}/waveform?columns=1"))
        samples, _ = soundfile.read(io.BytesIO(server.http.get(f"{path}/audio").content))
        assert (header["end"], found["peaks"][0, 2]) == pytest.approx((0.4, samples.std()), 0.01)
        header, found = arrays(server.http.get(f"{path}/spectrogram?columns=1"))
        strongest = np.geomspace(*header["hertz"], 256)[found["levels"].argmax()]
        assert strongest == pytest.approx(hertz, rel=0.05)
        audio = io.BytesIO(server.http.get(f"{path}/excerpt?start=0.1&end=0.3").content)
        assert peak_hertz(*soundfile.read(audio)) == pytest.approx(hertz, rel=0.02)

    table = add_target(server, b"start,end,f0\n0,1,220\n", "table.csv")
    refusal = problem(server.http.get(f"/v1/targets/{table}/waveform"), 404)
    assert "not a recording" in refusal["detail"]


@pytest.mark.parametrize(("count", "columns"), [(5, 100), (1_200_000, 1), (1_200_000, 3000)])
def test_a_waveform_is_the_same_however_it_is_read(count, columns):
    samples = np.random.default_rng(0).standard_normal((count + 7, 2), np.float32)
    peaks = pictures.waveform(lambda spans: [samples[a:b] for a, b in spans], 7, count + 7, columns)
    parts = samples[7:].reshape(min(count, columns), -1).astype(np.float64)
    expected = [parts.min(axis=1), parts.max(axis=1), np.sqrt(np.square(parts).mean(axis=1))]
    np.testing.assert_allclose(peaks.T, expected, rtol=1e-6)


def test_the_spectrogram_of_an_hour_reads_only_its_windows():
    lengths = []

    def read(spans):
        lengths.extend(end - start for start, end in spans)
        return [tone(1000, (end - start) / RATE, 1)[:, None] for start, end in spans]

    levels = pictures.spectrogram(read, 0, 3600 * RATE, RATE, 300, 64)
    assert levels.max(axis=1) == pytest.approx(np.zeros(300), abs=1.5)
    assert sum(lengths) == 300 * 2048


def test_the_explorer_is_served_with_a_strict_policy(server):
    for path, kind in (("/?from=a-link", "text/html"), ("/web/main.js", "text/javascript")):
        headers = server.http.get(path).raise_for_status().headers
        assert headers["content-type"].startswith(kind)
        assert "default-src 'none'" in headers["content-security-policy"]
        assert "unsafe" not in headers["content-security-policy"]
    problem(server.http.get("/web/nothing.js"), 404)
    assert "/v1/points" in ok(server.http.get("/openapi.json"))["paths"]
