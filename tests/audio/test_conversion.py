import numpy as np
import pytest

from caterpillar.audio.channels import mix_down, to_channels
from caterpillar.audio.decode import Audio, probe, read_audio
from caterpillar.audio.encode import encode
from caterpillar.audio.resample import resample, resample_blocks
from caterpillar.errors import InvalidInputError


def sine(hertz=440, rate=44100):
    return (0.5 * np.sin(2 * np.pi * hertz * np.arange(rate) / rate)).astype(np.float32)[:, None]


@pytest.mark.parametrize("rate", [8000, 48000, 96000])
def test_resampling_keeps_pitch_level_and_time(rate):
    whole = resample(sine(rate=rate), rate, 44100)
    np.testing.assert_allclose(whole[1000:-1000], sine()[1000:-1000], atol=1e-4)
    pieces = resample_blocks(np.array_split(sine(rate=rate), 7), 1, rate, 44100)
    np.testing.assert_allclose(np.concatenate(list(pieces)), whole, atol=1e-6)


def test_an_equal_rate_changes_nothing():
    np.testing.assert_array_equal(resample(sine(), 44100, 44100), sine())


def test_opposite_channels_do_not_cancel():
    np.testing.assert_array_equal(mix_down(np.hstack([sine(), -sine()])), sine())
    np.testing.assert_array_equal(to_channels(np.hstack([sine(), -sine()]), 1), sine())


def test_unrelated_channels_are_averaged():
    mixed = mix_down(np.hstack([sine(440), sine(700)]))
    np.testing.assert_allclose(mixed, (sine(440) + sine(700)) / 2, atol=1e-7)


def test_mono_sits_in_the_centre_at_its_own_level():
    np.testing.assert_array_equal(to_channels(sine(), 2), np.hstack([sine(), sine()]))


def test_quad_and_stereo_keep_their_sides():
    stereo = np.hstack([sine(440), sine(700)])
    np.testing.assert_array_equal(to_channels(np.hstack([stereo, stereo]), 2), stereo)
    np.testing.assert_array_equal(to_channels(stereo, 4), np.hstack([stereo, 0 * stereo]))


@pytest.mark.parametrize(("format", "error"), [("wav", 2**-22), ("flac", 2**-22), ("ogg", 0.05)])
def test_encoded_audio_reads_back(tmp_path, format, error):
    audio = Audio(np.hstack([sine(440, 48000), sine(700, 48000)]), 48000)
    path = tmp_path / "blob"
    path.write_bytes(encode(audio, format))
    assert (probe(path).format, probe(path).sample_rate) == (format, 48000)
    assert np.std(read_audio(path).samples - audio.samples) < error


def test_a_wav_holds_only_a_header_and_clipped_samples():
    wav = encode(Audio(np.array([[2], [-2]], np.float32), 44100), "wav")
    assert wav[44:] == bytes.fromhex("ffff7f 000080")


@pytest.mark.parametrize(
    ("format", "rate", "channels"), [("wma", 44100, 1), ("flac", 44100, 9), ("ogg", 384000, 2)]
)
def test_what_a_format_cannot_hold_is_refused(format, rate, channels):
    with pytest.raises(InvalidInputError, match=format):
        encode(Audio(to_channels(sine(), channels), rate), format)
