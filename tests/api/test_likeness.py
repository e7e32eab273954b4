"""The main job on real sounds, scored by the likeness tool that lies beside the test data."""

import json
import runpy

import numpy as np
import pytest

# Spectral error in dB and envelope correlation of gamut 1.2.1.
GAMUT = {"arctic_a0003": (11.45, 0.48), "loop_amen_full": (7.29, 0.34), "sax-phrase": (13.70, 0.52)}
# The best of any peer.
BEST_ON_SPEECH = (7.13, 0.81)


@pytest.fixture(scope="module")
def sonic_pi_corpus(server, sonic_pi):
    files = [path for path in sonic_pi.glob("*.flac") if "loop_amen" not in path.name]
    assert server.cli("add", *files, "--corpus", "sonic-pi").returncode == 0
    return "sonic-pi"


@pytest.fixture
def score(server, sonic_pi_corpus, sonic_pi, test_data, tmp_path):
    likeness = runpy.run_path(str(test_data.parent / "tools" / "likeness.py"))["likeness"]

    def synthesise_and_score(name, *options):
        target = next(
            path for folder in (sonic_pi, test_data) for path in folder.rglob(f"{name}.flac")
        )
        output = tmp_path / f"{name}.wav"
        done = server.cli("synth", target, "--corpus", sonic_pi_corpus, "-o", output, *options)
        assert done.returncode == 0, done.stderr
        return likeness(target, output)

    return synthesise_and_score


def test_the_defaults_beat_gamut_and_reach_their_own_mark(score):
    errors, envelopes, waveforms = np.array([score(name) for name in GAMUT]).T
    their_errors, their_envelopes = np.array(list(GAMUT.values())).T
    assert (errors < their_errors).all()
    assert (envelopes > their_envelopes).all()
    assert (waveforms < 0.5).all()
    assert errors.mean() <= 7.0
    assert envelopes.mean() >= 0.88


def test_closest_beats_every_peer_with_plain_layers(score, tmp_path):
    report = tmp_path / "report.json"
    error, envelope, _ = score("arctic_a0003", "--preset", "closest", "--report", report)
    assert error < BEST_ON_SPEECH[0]
    assert envelope > BEST_ON_SPEECH[1]
    units = json.loads(report.read_text())["units"]
    assert max(unit["layer"] for unit in units) < 6
    assert min(unit["duration"] for unit in units) >= 0.02
    assert not any(unit["envelope"] for unit in units)
