"""The main job on real sounds, scored by the likeness tool that lies beside the test data."""

import runpy

import pytest

# Spectral error in dB and envelope correlation of gamut 1.2.1.
GAMUT = {"arctic_a0003": (11.45, 0.48), "loop_amen_full": (7.29, 0.34), "sax-phrase": (13.70, 0.52)}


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


@pytest.mark.parametrize("name", GAMUT)
def test_the_defaults_beat_gamut(score, name):
    error, envelope, waveform = score(name)
    assert error < GAMUT[name][0]
    assert envelope > GAMUT[name][1]
    assert waveform < 0.5
