import numpy as np
import pytest
import soundfile
from scipy.linalg import convolution_matrix, eigh
from scipy.signal import fftconvolve
from tests.support import noise as lab
from tests.support.noise import RATE, decibels, likeness, track

from caterpillar.audio.cleaning import files
from caterpillar.audio.cleaning.cancelling import cancel, find_delay
from caterpillar.audio.cleaning.focusing import LOADING, focusing_filter
from caterpillar.audio.cleaning.wpe import dereverberate
from caterpillar.audio.decode import read_audio
from caterpillar.errors import InvalidInputError

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")


def random(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape) / 10


def cleaned(folder, samples, dereverb=None, backing=None):
    soundfile.write(folder / "take.wav", samples, RATE, "FLOAT")
    files.clean_file(folder / "take.wav", folder / "out", dereverb, backing)
    return read_audio(folder / "out").samples


@pytest.mark.parametrize(("room", "gain"), [("echoes", 0.01), (0.6, 0.01), (None, -0.02)])
def test_prediction_brings_speech_nearer_to_the_dry(test_data, tmp_path, monkeypatch, room, gain):
    monkeypatch.setattr(files, "_PIECE_SECONDS", 7)
    dry = lab.speech(test_data, 12, 300)
    wet = lab.in_room(dry, room) if room else dry
    assert likeness(dry, cleaned(tmp_path, wet, "wpe")[:, 0]) >= likeness(dry, wet) + gain


def test_what_cannot_be_predicted_keeps_its_samples():
    noise = random(2 * RATE).astype(np.float32)
    assert decibels(dereverberate(noise, RATE) - noise) < decibels(noise) - 10


@pytest.mark.parametrize("samples", [np.zeros(RATE), random(1), random(4000, 9) * 30])
def test_any_sound_keeps_its_shape_and_does_not_clip(tmp_path, samples):
    result = cleaned(tmp_path, samples, "wpe")
    assert result.shape == samples.reshape(len(samples), -1).shape
    assert np.sum(np.abs(result) > 0.999) <= 1


@pytest.mark.parametrize(("loudness", "least"), [(0, 50), (1, 15), (30, 3)])
def test_a_backing_track_is_cancelled(test_data, loudness, least):
    known, voice = lab.speech(test_data, 35, 350), lab.speech(test_data, 30, 300)
    bleed = fftconvolve(known, lab.room("echoes"))[2 * RATE :][: len(voice)]
    voice *= loudness * np.std(bleed) / np.std(voice)
    left = np.concatenate(list(cancel(track(bleed + voice), track(known), RATE)))[:, 0]
    assert decibels(bleed) - decibels(left - voice) >= least


def test_a_stereo_backing_that_starts_late_at_another_rate(tmp_path):
    times = np.arange(3 * 22050)[:, None, None] / 22050
    hertz = np.random.default_rng(0).uniform(50, 6000, (2, 100))

    def music(times):
        return np.sin(2 * np.pi * hertz * times + hertz).mean(axis=2) * np.sin(
            times[:, 0] * np.pi / 3
        )

    soundfile.write(tmp_path / "backing.wav", music(times), 22050, "FLOAT")
    heard = music(np.arange(3 * RATE)[:, None, None] / RATE) @ [[1, 0.2], [-0.4, 0.7]]
    take = np.pad(heard, ((5000, 3000), (0, 0)))
    assert decibels(cleaned(tmp_path, take, backing=tmp_path / "backing.wav")) < decibels(take) - 40


def test_a_loop_is_matched_from_its_start_and_a_stranger_is_refused():
    loop = np.tile(random(5000), 12)
    assert find_delay(track(np.pad(loop, (300, 0))), track(loop)) == 300
    with pytest.raises(InvalidInputError, match="cannot be found"):
        find_delay(track(random(RATE, seed=1)), track(loop))


def test_the_focuser_agrees_with_a_dense_solver():
    signal, weights, taps = random(600), np.abs(random(600, seed=1)), 24
    matrix = convolution_matrix(signal, taps)
    whole, rows = matrix.T @ matrix, slice(taps - 1, len(signal))
    pulsed = matrix[rows].T @ (weights[rows, None] * matrix[rows])
    expected = eigh(pulsed, whole + LOADING * whole[0, 0] * np.eye(taps))[1][:, -1]
    found = focusing_filter(signal, weights, taps)
    expected *= np.sign(found @ expected) / np.linalg.norm(expected)
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_focusing_keeps_the_level_of_a_voice_and_refuses_noise(test_data, tmp_path):
    voice = lab.speech(test_data, 1) / 10
    assert decibels(cleaned(tmp_path, voice, "focus")) == pytest.approx(decibels(voice), abs=0.1)
    with pytest.raises(InvalidInputError, match="needs a voice"):
        cleaned(tmp_path, random(RATE), "focus")
