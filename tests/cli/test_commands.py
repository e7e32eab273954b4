"""The commands, run as a user runs them."""

import json
import re
import socket

import numpy as np
import pytest
import soundfile
from tests.support.server import run_cli, running_server

from caterpillar.settings import Settings

RATE = 22_050


def write_tone(path, frequency):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.4 * np.sin(2 * np.pi * frequency * np.arange(RATE) / RATE), RATE)
    return path


def refused(run):
    """The message of a command that must fail in an orderly way."""
    assert run.returncode == 1, run.stderr
    assert "Traceback" not in run.stderr
    return run.stderr


def output(run):
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def server(module_settings):
    with running_server(module_settings) as running:
        yield running


@pytest.fixture(scope="module")
def tones(server, tmp_path_factory):
    """A folder that has been added as the corpus 'tones'."""
    folder = tmp_path_factory.mktemp("tones")
    write_tone(folder / "low" / "tone.wav", 200)
    write_tone(folder / "high [b]" / "tone.wav", 600)
    assert "2 sounds analysed" in output(server.cli("add", folder, "--corpus", "tones"))
    return folder


def test_adding_again_does_no_work(server, tones):
    assert "2 already analysed" in output(server.cli("add", tones, "--corpus", "tones"))


def test_add_goes_on_past_failures_and_lists_them(server, tmp_path):
    (tmp_path / "broken.wav").write_text("not a sound")
    (tmp_path / "notes.pdf").write_text("words")
    write_tone(tmp_path / "good.flac", 330)
    run = server.cli("add", ".", "absent.wav", "--corpus", "mixed", cwd=tmp_path)
    message = refused(run)
    assert re.search(r"Failed: broken.wav: \S+", message)
    assert re.search(r"Failed: absent.wav: .*No such file", message)
    assert re.search(r"Skipping 1 file.*\n  notes.pdf", message)
    assert re.search(r"1 sound analysed.*2 failed", run.stdout)
    units = json.loads(output(server.cli("units", "--corpus", "mixed", "--json")))
    assert {unit["sound"] for unit in units} == {"good.flac"}


def test_a_wrong_option_is_reported_once(server, tones):
    message = refused(server.cli("add", tones, "--corpus", "tones", "--segment", "grian"))
    assert message.count("Error") == 1
    assert "Failed" not in message
    assert "onset" in message


def test_units_are_flat_objects_or_a_table(server, tones):
    query = ("units", "--corpus", "tones", "--where", "f0.mean>400", "--fields", "f0.mean")
    units = json.loads(output(server.cli(*query, "--json")))
    assert list(units[0]) == ["id", "sound", "type", "start", "end", "f0.mean"]
    assert {unit["sound"] for unit in units} == {"high [b]/tone.wav"}
    assert np.median([unit["f0.mean"] for unit in units]) == pytest.approx(600, rel=0.02)
    header, *lines = output(server.cli(*query)).splitlines()
    assert header.split() == list(units[0])
    assert [int(line.split()[0]) for line in lines] == [unit["id"] for unit in units]


def test_a_problem_is_shown_with_its_fix(server, tones):
    assert "Did you mean 'tones'?" in refused(server.cli("units", "--corpus", "tonse"))


def test_a_file_named_in_place_of_a_sound_is_explained(server, tones, tmp_path):
    typed = server.cli("sound", "show", tones / "low" / "tone.wav")
    assert re.search(r"Did you mean '(low|high \[b\])/tone.wav'", refused(typed))
    unknown = write_tone(tmp_path / "never added.wav", 200)
    assert "`caterpillar add`" in refused(server.cli("sound", "show", unknown))


def test_a_histogram_of_nothing_says_so(server, tones):
    run = server.cli("corpus", "histogram", "tones", "f0", "--where", "duration>9")
    assert (output(run), run.stderr) == ("", "There are no such units.\n")


def test_synth_writes_sound_and_report_by_a_recipe(server, tones, tmp_path):
    write_tone(tmp_path / "target.wav", 590)
    (tmp_path / "recipe.json").write_text('{"weights": {"f0.mean": 3}}', encoding="utf-16")
    options = ("-o", "out.FLAC", "--recipe", "recipe.json", "--report", "report.json")
    output(server.cli("synth", "target.wav", "--corpus", "tones", *options, cwd=tmp_path))
    written = soundfile.info(tmp_path / "out.FLAC")
    assert (written.format, written.duration) == ("FLAC", pytest.approx(1, abs=0.05))
    report = json.loads((tmp_path / "report.json").read_text())
    assert list(report["recipe"]["weights"].values()) == [3]
    assert report["units"][len(report["units"]) // 2]["sound"] == "high [b]/tone.wav"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.mp3", ".flac"), ("absent/out.wav", "Create the folder"), ("in.wav", "overwrite")],
)
def test_synth_checks_its_output_before_any_work(tmp_path, name, cause):
    write_tone(tmp_path / "in.wav", 200)
    home = tmp_path / "home"
    run = run_cli(Settings(home=home), "synth", "in.wav", "--corpus", "c", "-o", name, cwd=tmp_path)
    assert cause in refused(run)
    assert not home.exists()


def test_synth_names_a_target_that_is_not_audio(server, tones, tmp_path):
    (tmp_path / "words.wav").write_text("not a sound")
    run = server.cli("synth", "words.wav", "--corpus", "tones", "-o", "out.wav", cwd=tmp_path)
    assert "words.wav" in refused(run)
    assert not (tmp_path / "out.wav").exists()


def test_commands_work_in_process_beside_a_server(server, tones):
    query = ("units", "--corpus", "tones", "--json")
    assert output(run_cli(server.settings, *query)) == output(server.cli(*query))


def test_a_client_of_a_server_loads_no_heavy_module(server, tones):
    query = ("units", "--corpus", "tones", "--server", server.url)
    run = run_cli(None, *query, PYTHONPROFILEIMPORTTIME="1")
    assert "low/tone.wav" in output(run)
    loaded = set(re.findall(r"\| +(\w+)$", run.stderr, re.MULTILINE))
    assert "httpx" in loaded
    assert not loaded & {"numpy", "scipy", "sqlalchemy", "psycopg2", "fastapi"}


def test_a_server_that_is_away_is_named():
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        message = refused(run_cli(None, "units", "--corpus", "c", "--server", address))
    assert f"http://{address} does not answer" in message


def test_serve_refuses_other_addresses_and_a_port_in_use(server):
    assert "loopback only" in refused(server.cli("serve", "--host", "0.0.0.0"))
    assert "is in use" in refused(server.cli("serve", "--port", server.url.rpartition(":")[2]))


def test_the_demo_runs_from_nothing_and_leaves_nothing_running(empty_home, tmp_path):
    run = run_cli(Settings(home=empty_home), "demo", cwd=tmp_path)
    assert "caterpillar add" in output(run)
    assert "Traceback" not in run.stderr
    target, result = (soundfile.read(tmp_path / f"demo-{x}.wav") for x in ("target", "result"))
    assert len(result[0]) / result[1] == pytest.approx(len(target[0]) / target[1], abs=0.1)
    assert 0.05 < np.abs(result[0]).max() <= 1
    assert (empty_home / "database" / "data" / "PG_VERSION").exists()
    assert not (empty_home / "database" / "data" / "postmaster.pid").exists()
