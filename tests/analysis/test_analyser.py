import numpy as np
import pytest
import soundfile
from docs.generate.descriptors import PAGE, RATE_TOLERANCE, render

from caterpillar.analysis.analyser import CURVE_VERSIONS, analyse, analyse_file
from caterpillar.analysis.curves import HOP, SAMPLE_RATE, save_curves
from caterpillar.analysis.frames import BLOCK_FRAMES
from caterpillar.analysis.registry import CURVES, DESCRIPTORS
from caterpillar.audio.decode import Audio
from caterpillar.errors import InvalidInputError

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")


def glide(seconds, rate=SAMPLE_RATE):
    times = np.arange(round(seconds * rate))[:, None] / rate
    phase = 2 * np.pi * (50 * times + 5 * times**2)
    return (0.2 * sum(np.sin(k * phase) / k for k in range(1, 20))).astype(np.float32)


@pytest.mark.parametrize("length", [1, 255, 256, 882, BLOCK_FRAMES * HOP, 269_000, 270_057])
@pytest.mark.parametrize("gain", [0, 1e-25, 1, 2e9])
def test_every_curve_has_a_value_for_every_frame(length, gain):
    curves = analyse(Audio(glide(6.2)[100 : 100 + length] * np.float32(gain), SAMPLE_RATE))
    assert curves.versions == CURVE_VERSIONS
    for name, curve in CURVES.items():
        values = curves.values[name]
        assert values.shape == (length // HOP + 1, curve.width)[: 1 + (curve.width > 1)]
        assert values.dtype == np.float32
        assert (np.isfinite(values) | (np.isnan(values) & curve.nullable)).all(), name
        assert curve.scale != "semitones" or not (values <= 0).any(), name


def test_a_frame_is_centred_on_its_time():
    click = np.zeros((200_000, 1), np.float32)
    click[600 * HOP] = 1
    values = analyse(Audio(click, SAMPLE_RATE)).values
    assert values["loudness"].argmax() == values["hop_power"].argmax() == 600


def test_block_boundaries_leave_no_trace():
    plain = analyse(Audio(glide(7), SAMPLE_RATE)).values
    delayed = analyse(Audio(np.pad(glide(7), ((100 * HOP, 0), (0, 0))), SAMPLE_RATE)).values
    for name, values in plain.items():
        np.testing.assert_allclose(delayed[name][100:], values, 2e-3, 1e-3, err_msg=name)


def test_a_file_gives_the_curves_of_its_samples_and_reports_progress(tmp_path):
    samples = np.hstack([glide(4, 48000), glide(4, 48000)[::-1]])
    soundfile.write(tmp_path / "sound.wav", samples, 48000, "FLOAT")
    fractions = []
    curves = analyse_file(tmp_path / "sound.wav", progress=fractions.append)
    assert (curves.duration, curves.sample_count) == (4, 192_000)
    assert save_curves(curves) == save_curves(analyse(Audio(samples, 48000)))
    assert len(set(fractions)) > 2
    assert (fractions, fractions[0], fractions[-1]) == (sorted(fractions), 0, 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_phase_between_channels_changes_only_the_width(sign):
    expected = analyse(Audio(glide(1), SAMPLE_RATE)).values
    values = analyse(Audio(np.hstack([glide(1), sign * glide(1)]), SAMPLE_RATE)).values
    for name in CURVES.keys() - {"stereo_width"}:
        np.testing.assert_allclose(values[name][20:-20], expected[name][20:-20], 0.01, 0.01)


def song(rate):
    """Notes with vibrato, then noise, all under 7 kHz, with an ensemble of sines as the noise."""
    times = np.arange(rate)[:, None] / rate
    random = np.random.default_rng(0)
    hertz, phases = random.uniform(50, 7000, 200), random.uniform(0, 7, 200)
    noise = np.sin(2 * np.pi * hertz * times + phases).mean(axis=1, keepdims=True)
    phase = 2 * np.pi * times + 0.003 * np.sin(2 * np.pi * 5 * times)
    notes = [sum(0.2 * np.sin(k * f0 * phase) / k for k in range(1, 12)) for f0 in (55, 220, 587)]
    fade = np.sin(np.pi * times) ** 2
    parts = [fade * np.hstack([n + 0.05 * noise, 0.5 * n]) for n in [*notes, noise]]
    return Audio(np.vstack(parts).astype(np.float32), rate)


@pytest.mark.parametrize("rate", [16000, 48000, 96000])
def test_the_sample_rate_does_not_matter(rate):
    expected, values = (analyse(song(r)).values for r in (SAMPLE_RATE, rate))
    audible = expected["log_energy"] > -60
    for name in DESCRIPTORS.keys() & CURVES.keys():
        one, other = values[name][audible], expected[name][audible]
        tolerance = RATE_TOLERANCE * np.nanmax(np.abs(other))
        np.testing.assert_allclose(one, other, 0, tolerance, err_msg=name)


def test_a_gain_changes_each_curve_as_declared():
    audio = song(SAMPLE_RATE)
    plain = analyse(audio).values
    louder = analyse(Audio(audio.samples * 4, SAMPLE_RATE)).values
    audible = plain["log_energy"] > -60
    for name in DESCRIPTORS.keys() & CURVES.keys():
        law, values = CURVES[name].gain_law, plain[name][audible]
        expected = values + 10 * np.log10(16) if law == "dB" else values * 16 ** (law or 0)
        tolerance = 1e-3 * np.nanmax(np.abs(expected))
        np.testing.assert_allclose(louder[name][audible], expected, 0, tolerance, err_msg=name)


def test_only_the_named_curves_are_computed():
    audio = Audio(glide(0.5), SAMPLE_RATE)
    curves = analyse(audio, ["mfcc"])
    assert list(curves.values) == list(curves.versions) == ["mfcc"]
    np.testing.assert_array_equal(curves.values["mfcc"], analyse(audio).values["mfcc"])
    with pytest.raises(InvalidInputError, match="Did you mean 'loudness'"):
        analyse(audio, ["loudnes"])


def test_declarations_are_complete():
    assert CURVES.keys() - DESCRIPTORS.keys() == {"hop_power", "log_mel"}
    for descriptor in DESCRIPTORS.values():
        assert (descriptor.compute is None) == (descriptor.source in ("unit", "given"))
        assert set(descriptor.curve_names) <= CURVES.keys()
        assert len(descriptor.element_names) == (descriptor.width if descriptor.width > 1 else 0)


def test_the_reference_page_is_current():
    assert PAGE.read_text("utf-8") == render(), "Run python docs/generate/descriptors.py"
