import numpy as np
import pytest

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import HOP, SAMPLE_RATE, WINDOW
from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.audio.decode import Audio

TIMES = np.arange(SAMPLE_RATE) / SAMPLE_RATE
BIN = SAMPLE_RATE / WINDOW


def sine(hertz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * hertz * TIMES)


def curves_of(signal):
    return analyse(Audio(signal.astype(np.float32)[:, None], SAMPLE_RATE))


def steady(name, signal):
    return curves_of(signal).values[name][10:-10]


def levels(signal, starts, ends):
    return DESCRIPTORS["level"].compute(curves_of(signal), np.array(starts), np.array(ends))


def click():
    """A flat spectrum in frame 80."""
    signal = np.zeros(SAMPLE_RATE)
    signal[80 * HOP] = 1
    return signal


def mel_edges(top):
    return 700 * (10 ** (np.linspace(0, 2595 * np.log10(1 + top / 700), 42) / 2595) - 1)


def test_the_energy_of_a_sine_is_half_its_squared_amplitude():
    assert steady("energy", sine(40 * BIN, 0.2)) == pytest.approx(0.02, rel=1e-5)
    assert steady("log_energy", sine(40 * BIN, 0.2)) == pytest.approx(-16.990, abs=1e-3)


def test_hop_power_is_the_mean_square_of_each_hop():
    noise = np.random.default_rng(0).normal(size=600 * HOP)
    expected = [*(noise.reshape(-1, HOP) ** 2).mean(axis=1), 0]
    assert curves_of(noise).values["hop_power"] == pytest.approx(expected, rel=1e-5)


def test_silence():
    values = curves_of(np.zeros(5000)).values
    expected = {"log_energy": -120, "log_mel": -120, "spectral_centroid": 20, "spectral_spread": 20}
    for name, value in (
        expected | dict.fromkeys(["energy", "loudness", "voicing", "mfcc"], 0)
    ).items():
        assert (values[name] == value).all(), name
    assert np.isnan(values["f0"]).all()


def test_level_measures_exactly_the_span():
    steps = np.repeat([1, 0, 0.1], [10 * HOP, 10 * HOP, 10 * HOP + 30])
    spans = np.array([(0, 10), (10, 20), (9.5, 10.5), (9.75, 12.25), (3.1, 3.2), (30, 30.117)])
    expected = [0, -120, -3.0103, -10, 0, -20]
    assert levels(steps, *(spans.T * HOP / SAMPLE_RATE)) == pytest.approx(expected, abs=1e-3)


def test_level_of_a_sound_shorter_than_a_hop():
    assert levels(np.full(50, 0.1), [0], [50 / SAMPLE_RATE]) == pytest.approx([-20], abs=1e-3)


@pytest.mark.parametrize(("decibels", "sones"), [(-60, 1), (-50, 2), (0, 64)])
def test_loudness_doubles_every_ten_decibels(decibels, sones):
    assert steady("loudness", sine(1000, 10 ** (decibels / 20))) == pytest.approx(sones, rel=0.01)


def test_loudness_follows_the_ear():
    def loudness(*hertz):
        return steady("loudness", sum(sine(f, len(hertz) ** -0.5) for f in hertz)).mean()

    assert loudness(50) < loudness(200) < loudness(1000) < loudness(3300)
    assert loudness(15000) < loudness(1000) / 4
    assert loudness(500, 1000, 2000) > 1.5 * loudness(950, 1000, 1050)


def test_centroid_and_spread_of_two_sines():
    low, high = 50 * BIN, 250 * BIN
    signal = sine(low, 0.6) + sine(high, 0.2)
    assert steady("spectral_centroid", signal) == pytest.approx(0.75 * low + 0.25 * high, rel=1e-3)
    spread = (high - low) * np.sqrt(0.75 * 0.25)
    assert steady("spectral_spread", signal) == pytest.approx(spread, rel=1e-3)


def test_centroid_and_spread_of_a_flat_spectrum():
    values = curves_of(click()).values
    assert values["spectral_centroid"][80] == pytest.approx(22050 / 2, rel=1e-3)
    assert values["spectral_spread"][80] == pytest.approx(22050 / np.sqrt(12), rel=1e-3)


def test_mfcc_of_a_flat_spectrum_is_the_cosine_transform_of_the_band_widths():
    edges = mel_edges(8000)
    cosines = np.sqrt(2 / 40) * np.cos(np.pi * np.outer(np.arange(1, 21), np.arange(40) + 0.5) / 40)
    expected = cosines @ (10 * np.log10(edges[2:] - edges[:-2]))
    assert curves_of(click()).values["mfcc"][80] == pytest.approx(expected, abs=0.1)


def test_mfcc_ignores_level_and_what_is_too_faint_or_too_high():
    tone = sine(440, 0.5) + sine(1320, 0.1)
    for same in [tone * 1e-5, tone + sine(5000, 1e-4), tone + sine(10000)]:
        assert steady("mfcc", same) == pytest.approx(steady("mfcc", tone), abs=0.07)
    assert np.abs(steady("mfcc", tone + sine(5000, 1e-2)) - steady("mfcc", tone)).max() > 3


@pytest.mark.parametrize("band", [10, 25, 39])
def test_log_mel_has_the_power_of_a_sine_in_its_band(band):
    bands = steady("log_mel", sine(mel_edges(16000)[band + 1], 0.2))
    assert (bands.argmax(axis=1) == band).all()
    assert bands[:, band] == pytest.approx(-17, abs=0.5)
