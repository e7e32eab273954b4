import numpy as np
import pytest

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import FRAME_RATE, HOP, SAMPLE_RATE, WINDOW, Curves
from caterpillar.analysis.registry import CURVES, DESCRIPTORS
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
    expected |= {"spectral_rolloff": 20, "spectral_fill": -60}
    for name, curve in CURVES.items():
        value = np.nan if curve.nullable else expected.get(name, 0)
        np.testing.assert_array_equal(values[name], value, name)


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


def test_spectral_fill_of_a_flat_spectrum_is_the_mean_share_of_a_band():
    edges = mel_edges(8000)
    expected = np.mean(10 * np.log10((edges[2:] - edges[:-2]) / 2 / 22050))
    assert curves_of(click()).values["spectral_fill"][80] == pytest.approx(expected, abs=0.1)


def test_the_main_pitch_is_that_of_most_of_the_energy():
    curves = curves_of(np.concatenate([sine(440, 0.5), sine(660, 0.1), sine(660, 0.1), sine(1, 0)]))
    quarter, compute = curves.duration / 4, DESCRIPTORS["main_pitch"].compute
    found = compute(curves, np.array([0, 1.2, 3.2]) * quarter, np.array([4, 4, 4]) * quarter)
    assert found == pytest.approx([69, 76.02, np.nan], abs=0.03, nan_ok=True)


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


def test_mel_spectrum_is_the_power_of_each_sine_in_its_band():
    edges = mel_edges(8000)
    bands = steady("mel_spectrum", sine(edges[21], 0.2) + sine(edges[36], 0.1) + sine(10000))
    assert bands[:, 19:22].sum(axis=1) == pytest.approx(0.02, rel=0.005)
    assert bands[:, 35] == pytest.approx(0.005, rel=0.05)
    assert bands.sum(axis=1) == pytest.approx(0.025, rel=0.005)


def noise(exponent=0.0):
    """With a power density of frequency to the `exponent`."""
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=3 * SAMPLE_RATE))
    return np.fft.irfft(spectrum * np.maximum(np.arange(len(spectrum)), 90) ** (exponent / 2))


def partials(f0, amplitudes):
    return sum(sine(k * f0, amplitude) for k, amplitude in enumerate(amplitudes, 1))


def test_rates_of_change():
    fading = sine(40 * BIN) * 10 ** (-30 * TIMES / 20)
    assert steady("delta_log_energy", fading) == pytest.approx(-30, abs=0.05)
    rising = np.sin(2 * np.pi * (300 * TIMES + 50 * TIMES**2))
    assert steady("delta_f0", rising).mean() == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize(("hertz", "note"), [(440, 69), (261.63, 60), (452.89, 69.5)])
def test_pitch_is_a_midi_number(hertz, note):
    assert steady("pitch", sine(hertz)) == pytest.approx(note, abs=0.02)


@pytest.mark.parametrize("hertz", [20 * BIN, 400 * BIN])
def test_crossings_and_autocorrelation_of_a_sine(hertz):
    assert steady("zero_crossing_rate", sine(hertz)) == pytest.approx(2 * hertz, abs=BIN + 4)
    expected = np.cos(2 * np.pi * hertz / SAMPLE_RATE)
    assert steady("autocorrelation", sine(hertz, 0.1)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [
        ("zero_crossing_rate", SAMPLE_RATE / 2, 100),
        ("autocorrelation", 0, 0.01),
        ("spectral_flatness", np.exp(-np.euler_gamma), 0.01),
        ("spectral_rolloff", 0.85 * 22050, 100),
        ("spectral_flux", np.sqrt(1 - np.pi / 4), 0.01),
        ("percussiveness", 0.5, 0.02),
        ("harmonic_energy_ratio", 0, 0),
    ],
)
def test_white_noise(name, expected, within):
    assert steady(name, noise()).mean() == pytest.approx(expected, abs=within)


def test_a_click_and_a_tone_are_the_extremes():
    values = curves_of(click()).values
    for name in ["spectral_flatness", "percussiveness"]:
        assert values[name][80] == pytest.approx(1, abs=1e-3)
    assert values["spectral_flux"][76] == 1
    assert values["spectral_tilt"][80] == pytest.approx(0, abs=0.01)
    assert values["spectral_rolloff"][80] == pytest.approx(0.85 * 22050, abs=30)
    for name in ["spectral_flatness", "percussiveness", "spectral_flux"]:
        assert steady(name, sine(1000)) == pytest.approx(0, abs=0.005), name


@pytest.mark.parametrize("exponent", [-2, -1, 1])
def test_tilt_of_coloured_noise(exponent):
    assert steady("spectral_tilt", noise(exponent)).mean() == pytest.approx(3 * exponent, abs=0.3)


def test_dissymmetry_and_rolloff_of_two_sines():
    low, high = 50 * BIN, 250 * BIN
    expected = (high - low) * np.cbrt(0.75 * 0.25 * 0.5)
    dull, bright = sine(low, 0.6) + sine(high, 0.2), sine(low, 0.2) + sine(high, 0.6)
    assert steady("spectral_dissymmetry", dull) == pytest.approx(expected, rel=2e-3)
    assert steady("spectral_dissymmetry", bright) == pytest.approx(-expected, rel=2e-3)
    assert steady("spectral_rolloff", dull) == pytest.approx(low, abs=1.5 * BIN)
    assert steady("spectral_rolloff", bright) == pytest.approx(high, abs=1.5 * BIN)


@pytest.mark.parametrize(("hertz", "bark"), [(1000, 8.511), (4000, 17.259)])
def test_sharpness_and_timbral_width_of_a_sine(hertz, bark):
    """One sine excites the bands by Schroeder's spreading function alone."""
    band = np.arange(1, 25)
    above = band - 0.5 - bark + 0.474
    sones = 2 ** ((7.5 * above - 17.5 * np.sqrt(1 + above**2)) / 10)
    weight = np.where(band < 15, 1, 0.066 * np.exp(0.171 * band))
    sharpness = 0.11 * np.average(band * weight, weights=sones)
    assert steady("sharpness", sine(hertz)) == pytest.approx(sharpness, rel=0.01)
    width = 1 - sones.max() / sones.sum()
    assert steady("timbral_width", sine(hertz)) == pytest.approx(width, abs=0.005)


@pytest.mark.parametrize("f0", [41.2, 82.4, 110, 333, 1200])
def test_harmonic_descriptors_of_known_partials(f0):
    values = curves_of(partials(f0, [0.3, 0.1, 0.2, 0.1, 0.25, 0.05])).values
    expected = {
        "harmonic_energy_ratio": 1,
        "harmonic_parity": 0.25,
        "harmonic_deviation": 0,
        "tristimulus": [0.3, 0.4, 0.3],
    }
    for name, value in expected.items():
        assert np.abs(values[name][20:-20] - value).max() < 0.01, name


def test_what_lies_between_the_partials_is_not_harmonic():
    signal = partials(300, [0.3, 0.3, 0.3]) + sine(20.5 * 300, 0.3)
    assert steady("harmonic_energy_ratio", signal) == pytest.approx(0.75, abs=0.01)


def test_harmonic_deviation_of_one_sharp_partial():
    signal = sine(400, 0.8) + sine(10.1 * 400, 0.2)
    f0 = steady("f0", signal)
    expected = 0.8 * (400 / f0 - 1) + 0.2 * (4040 / f0 - 10)
    assert expected.min() > 0.01
    assert steady("harmonic_deviation", signal) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("octave", [0.5, 1, 4])
def test_chroma_of_a_chord(octave):
    chord = sine(261.63 * octave, 0.2) + sine(329.63 * octave, 0.1) + sine(392 * octave, 0.1)
    shares = {"c": 4 / 6, "e": 1 / 6, "g": 1 / 6}
    expected = [shares.get(name, 0) for name in DESCRIPTORS["chroma"].element_names]
    assert np.abs(steady("chroma", chord)[10:-10] - expected).max() < 0.01


def place(left, right):
    values = analyse(Audio(np.column_stack([left, right]).astype(np.float32), SAMPLE_RATE)).values
    return [values[name][10:-10].mean() for name in ("stereo_position", "stereo_width")]


@pytest.mark.parametrize("pan", [-1, -0.4, 0, 1])
def test_a_panned_source_has_its_position_and_no_width(pan):
    angle = (pan + 1) * np.pi / 4
    assert place(sine(440, np.cos(angle)), sine(440, np.sin(angle))) == pytest.approx(
        [pan, 0], abs=1e-3
    )


def test_unrelated_and_opposite_channels_are_wide():
    assert place(sine(20 * BIN), sine(30 * BIN)) == pytest.approx([0, 1], abs=1e-3)
    assert place(sine(440), -sine(440)) == pytest.approx([0, 2], abs=1e-3)


def transition_widths(curves, starts, ends):
    return DESCRIPTORS["transition_width"].compute(curves, np.array(starts), np.array(ends))


def test_transition_width_of_a_glide_a_step_and_three_notes():
    times = np.arange(round(6 * FRAME_RATE)) / FRAME_RATE
    notes = np.interp(times, [0.4, 0.8, 1.5, 1.501, 1.9, 1.901], [60, 64, 64, 67, 67, 72])
    notes += np.where(times > 3, 0.2 * np.sin(2 * np.pi * 6 * times), 0)
    notes[600] += 12
    notes[times > 5] = np.nan
    curves = Curves(6, 1, {"f0": (440 * 2 ** ((notes - 69) / 12)).astype(np.float32)}, {})
    widths = transition_widths(curves, [0, 1, 1, 3, 5.1], [1.2, 1.8, 2.5, 5.5, 6])
    assert widths == pytest.approx([0.3, 0, 0.4, 0, np.nan], abs=0.006, nan_ok=True)


def test_the_window_widens_a_played_step_by_three_frames_at_most():
    phase = 2 * np.pi * np.cumsum(np.where(TIMES < 0.5, 440, 587.3)) / SAMPLE_RATE
    assert transition_widths(curves_of(np.sin(phase)), [0.1], [0.9])[0] < 0.02
