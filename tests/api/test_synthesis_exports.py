import csv
import io
import json
import uuid

import numpy as np
import pytest
import rpp
import soundfile
from matplotlib.image import imread
from tests.support.calls import add, ok, problem, request_synthesis, synthesise
from tests.support.reaper import agreement_db, items, unzip
from tests.support.sounds import glide, hits, tone, wav

from caterpillar.formats.sdif import read_markers, read_sdif

TARGET = np.concatenate([glide(180, 450, 0.5), tone(620, 0.3, 0.05, partials=(1, 0.5, 0.3))])
ODD_NAME = 'keys/"Größe", 2.wav'


@pytest.fixture(scope="module")
def tones(server):
    corpus = f"exports_{uuid.uuid4().hex[:8]}"
    add(server, "rise.wav", glide(150, 500, 0.6), corpus)
    bright = tone(620, 0.4, 0.1, 48000, (1, 0.5, 0.3))
    add(server, ODD_NAME, np.c_[bright, 0.5 * bright], corpus, rate=48000)
    return corpus


@pytest.fixture(scope="module")
def result(server, tones):
    made = synthesise(server, TARGET, tones)
    assert {unit["sound"] for unit in made.units} == {"rise.wav", ODD_NAME}
    return made


def export(server, result, format):
    answer = server.http.get(f"/v1/syntheses/{result.report['id']}/export?format={format}")
    assert answer.is_success, answer.text
    return answer.content


@pytest.mark.parametrize(
    "recipe",
    [
        {},
        {"transform": {"max_transposition": 7, "gain": "envelope", "max_shift": 0.004}},
        {"transform": {"max_stretch": 4}, "target": {"segment": "grain:length=0.15"}},
        {"transform": {"duration": "natural"}, "target": {"segment": "grain:length=0.15"}},
        {"layers": {"count": 3}, "output": {"sample_rate": 32000, "channels": 1}},
    ],
)
def test_the_reaper_project_plays_the_render(server, tones, recipe):
    made = synthesise(server, TARGET, tones, **recipe)
    project, files = unzip(export(server, made, "reaper"))
    assert len(items(project)) == len(made.units)
    assert agreement_db(project, files, made.samples) > 50


def test_a_project_can_be_made_after_its_sounds_are_deleted(server, corpus):
    sound = add(server, "hits.wav", hits([0, 0.2], 0.4, seed=301), corpus, segment="onset")
    made = synthesise(server, hits([0, 0.15, 0.3], 0.5), corpus)
    ok(server.http.delete(f"/v1/sounds/{sound}"))
    assert agreement_db(*unzip(export(server, made, "reaper")), made.samples) > 50


def test_labels_mark_each_unit(server, result):
    rows = [line.split("\t") for line in export(server, result, "labels").decode().splitlines()]
    expected = sorted(result.units, key=lambda unit: unit["start"])
    for (start, end, text), unit in zip(rows, expected, strict=True):
        assert float(start) == pytest.approx(unit["start"], abs=1e-6)
        assert float(end) - float(start) == pytest.approx(unit["duration"], abs=2e-6)
        assert text == f"{unit['sound']} @ {unit['source_start']:.3f}"


def test_the_table_has_sources_and_cost_terms(server, result):
    rows = csv.DictReader(io.StringIO(export(server, result, "csv").decode("utf-8-sig")))
    for row, unit in zip(rows, result.units, strict=True):
        assert (int(row["unit"]), row["sound"]) == (unit["unit"], unit["sound"])
        for key in ("source_start", "source_end", "start", "gain_db", "join_cost"):
            assert float(row[key]) == pytest.approx(unit[key], abs=1e-6)
        terms = [float(value or 0) for key, value in row.items() if key.startswith("cost:")]
        assert sum(terms) == pytest.approx(unit["target_cost"], rel=1e-3, abs=1e-4)


def test_json_is_the_report(server, result):
    document = json.loads(export(server, result, "json"))
    for key in ("id", "recipe", "total_cost", "units"):
        assert document[key] == result.report[key]


def test_sdif_has_a_marker_and_a_row_for_each_unit(server, result):
    data = export(server, result, "sdif")
    expected = sorted(result.units, key=lambda unit: unit["start"])
    assert [text for _, _, text in read_markers(data)] == [unit["sound"] for unit in expected]
    document = read_sdif(data)
    frames = [frame for frame in document.frames if frame.signature == "XSEL"]
    for frame, unit in zip(frames, expected, strict=True):
        row = dict(zip(document.columns("XSEL"), frame.matrices[0].data[0], strict=True))
        assert (frame.time, row["Unit"]) == (unit["start"], unit["unit"])
        assert row["SourceStart"] == pytest.approx(unit["source_start"])


def test_the_plot_shows_target_and_selection(server, result):
    pixels = imread(io.BytesIO(export(server, result, "png")))[..., :3] * 255
    below_legend = pixels[len(pixels) // 8 : len(pixels) // 2]
    for colour in ((0xE6, 0x9F, 0x00), (0x14, 0x32, 0x5C)):
        assert (np.abs(below_legend - colour).max(axis=2) < 30).sum() > 100


@pytest.mark.parametrize("format", ["reaper", "labels", "sdif", "csv", "json", "png"])
def test_a_silent_result_exports_too(server, tones, format):
    made = synthesise(server, np.zeros(4410), tones)
    assert made.units == []
    assert bool(export(server, made, format)) == (format != "labels")


def test_what_cannot_be_exported_says_why(server, tones, result):
    answer = server.http.get(f"/v1/syntheses/{result.report['id']}/export?format=aaf")
    assert "reaper" in problem(answer, 422)["detail"]
    problem(server.http.get(f"/v1/syntheses/{2**40}/export?format=csv"), 404)
    failing = ok(request_synthesis(server, TARGET, tones, filters=["f0>19000"]))
    server.wait(failing["job"])
    answer = server.http.get(f"/v1/syntheses/{failing['synthesis']['id']}/export?format=csv")
    assert "failed" in problem(answer, 409)["detail"]


def test_synth_exports_by_the_files_endings(server, tones, tmp_path):
    (tmp_path / "in.wav").write_bytes(wav(TARGET))
    command = ("synth", "in.wav", "--corpus", tones, "-o", "out.wav")
    refused = server.cli(*command, "--export", "out.aaf", cwd=tmp_path)
    assert ".rpp" in refused.stderr
    assert not (tmp_path / "out.wav").exists()

    names = ("my song.RPP", "out.flac", "out.txt")
    run = server.cli(*command, *(f"--export={name}" for name in names), cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    render = soundfile.read(tmp_path / "out.wav", always_2d=True)[0]
    assert np.allclose(soundfile.read(tmp_path / "out.flac", always_2d=True)[0], render, atol=1e-6)
    project = rpp.loads((tmp_path / "my song.RPP").read_text("utf-8"))
    files = {f"media/{path.name}": path.read_bytes() for path in (tmp_path / "media").iterdir()}
    assert agreement_db(project, files, render) > 50
    assert len((tmp_path / "out.txt").read_text("utf-8").splitlines()) == len(items(project))
