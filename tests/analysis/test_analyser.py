import numpy as np
import pytest
import soundfile

from caterpillar.analysis.analyser import CURVE_VERSIONS, analyse, analyse_file
from caterpillar.analysis.curves import HOP, SAMPLE_RATE, save_curves
from caterpillar.analysis.frames import BLOCK_FRAMES
from caterpillar.analysis.registry import CURVES, DESCRIPTORS
from caterpillar.audio.decode import Audio
from caterpillar.errors import InvalidInputError

pytestmark = pytest.mark.filterwarnings("error")


def glide(seconds, rate=SAMPLE_RATE):
    times = np.arange(round(seconds * rate))[:, None] / rate
    phase = 2 * np.pi * (50 * times + 5 * times**2)
    return (0.2 * sum(np.sin(k * phase) / k for k in range(1, 20))).astype(np.float32)


@pytest.mark.parametrize("length", [1, 255, 256, 882, BLOCK_FRAMES * HOP, 138_000, 138_985])
@pytest.mark.parametrize("gain", [0, 1e-25, 1, 2e9])
def test_every_curve_has_a_value_for_every_frame(length, gain):
    curves = analyse(Audio(glide(4)[100 : 100 + length] * np.float32(gain), SAMPLE_RATE))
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


@pytest.mark.parametrize(
    "same_sound",
    [
        Audio(glide(1, 16000), 16000),
        Audio(glide(1, 96000), 96000),
        Audio(np.hstack([glide(1), glide(1)]), SAMPLE_RATE),
        Audio(np.hstack([glide(1), -glide(1)]), SAMPLE_RATE),
    ],
)
def test_rate_and_phase_between_channels_do_not_matter(same_sound):
    expected, values = analyse(Audio(glide(1), SAMPLE_RATE)).values, analyse(same_sound).values
    for name in DESCRIPTORS.keys() & CURVES.keys():
        np.testing.assert_allclose(values[name][20:-20], expected[name][20:-20], 0.01, 0.01)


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
        assert (descriptor.compute is None) == (descriptor.source == "unit")
        assert set(descriptor.curve_names) <= CURVES.keys()
        assert len(descriptor.element_names) == (descriptor.width if descriptor.width > 1 else 0)
