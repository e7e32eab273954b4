import numpy as np
import pytest
from benchmarks.alignment_training import initial_weights, loss_and_gradients

from caterpillar.alignment.bands import LOWEST_PITCH, WINDOW, semitone_bands
from caterpillar.alignment.dtw.warping import PATH_STEPS, Problem, cheapest_path
from caterpillar.alignment.peak_structure import harmonic_profiles, spectral_peaks
from caterpillar.alignment.signal import SAMPLE_RATE

SYMBOLS = 200


def path_of(played, written, path_type="I", width=None):
    """Frames are symbols, at a distance of 0 if they are the same and else of 1."""
    codes, rows = np.eye(SYMBOLS, dtype=np.float32), np.arange(len(played))
    lows = np.clip(rows - (width or SYMBOLS), 0, None)
    highs = np.clip(rows + (width or SYMBOLS), None, len(written))
    waiting = np.full(len(played), 0.6)
    return cheapest_path(
        Problem(1 - codes[played], codes[written], waiting, 1, lows, highs), path_type
    )


@pytest.mark.parametrize("path_type", PATH_STEPS)
@pytest.mark.parametrize("width", [None, 30])
def test_the_path_follows_a_slower_performance(path_type, width):
    played = np.sort(np.r_[0:120, 3:120:6])
    path = path_of(played, np.arange(120), path_type, width)
    assert path.columns.tolist() == played.tolist()
    assert not path.is_waiting.any()
    assert path.skips == []


@pytest.mark.parametrize(("path_type", "waits"), [("I", 0), ("V", 0), ("III", 1)])
def test_a_type_limits_the_slope(path_type, waits):
    played = np.repeat(np.arange(20), 3)
    path = path_of(played, np.arange(20), path_type)
    assert (path.is_waiting | (path.columns != played)).any() == waits


@pytest.mark.parametrize("path_type", PATH_STEPS)
def test_gaps_on_either_side(path_type):
    played = np.r_[0:30, 150:190, 30:50, 90:120]
    path = path_of(played, np.arange(120), path_type)
    # The path resumes where it left off, and takes one frame for that.
    assert np.flatnonzero(path.is_waiting).tolist() == list(range(30, 69))
    assert path.skips == [(50, 90)]


def test_the_peak_structure_matches_the_pitch_that_sounds():
    phase = 2 * np.pi * 440 * 2 ** (0.3 / 12) * np.arange(WINDOW) / SAMPLE_RATE
    frame = sum(np.sin(k * phase) / k for k in range(1, 5)).astype(np.float32)[None]
    bands = semitone_bands(frame, tuning_cents=30)
    assert bands.argmax() + LOWEST_PITCH == 69
    peaks = spectral_peaks(bands)[0]
    cosines = harmonic_profiles() @ peaks / np.linalg.norm(peaks)
    assert cosines.argmax() == 69
    assert cosines[69] > 0.85
    assert cosines[70] < 0.2


def test_the_training_follows_the_true_gradient():
    random = np.random.default_rng(0)
    weights = {name: values.astype(float) for name, values in initial_weights(5, random).items()}
    inputs, fractions = random.normal(size=(3, 37, 5)), random.random(3)
    loss, gradients = loss_and_gradients(weights, inputs, fractions)
    for name, values in weights.items():
        nudge = 1e-7 * random.normal(size=values.shape)
        moved, _ = loss_and_gradients(weights | {name: values + nudge}, inputs, fractions)
        assert moved - loss == pytest.approx((gradients[name] * nudge).sum(), rel=1e-3)
