import numpy as np
import pytest
from benchmarks.pitch import saxophone_errors, singing_scores

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import HOP, SAMPLE_RATE
from caterpillar.audio.decode import Audio

TIMES = np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE
STEADY = slice(15, -15)
TIMBRES = {
    "sine": {1: 1},
    "sawtooth": {k: 1 / k for k in range(1, 80)},
    "pulses": dict.fromkeys(range(1, 80), 1),
    "weak fundamental": {1: 0.4, 2: 1, 3: 0.5},
    "no fundamental": dict.fromkeys(range(2, 6), 1),
}


def track(signal):
    samples = (0.5 * signal / np.abs(signal).max()).astype(np.float32)[:, None]
    values = analyse(Audio(samples, SAMPLE_RATE), ["f0", "voicing"]).values
    return values["f0"], values["voicing"]


def tone(hertz, timbre="sawtooth"):
    partials = TIMBRES[timbre].items()
    return sum(a * np.cos(2 * np.pi * k * hertz * TIMES) for k, a in partials if k * hertz < 20000)


def cents(hertz, reference):
    return np.abs(1200 * np.log2(hertz / reference))


@pytest.mark.parametrize("timbre", TIMBRES)
def test_tones_from_30_hz_to_4_khz(timbre):
    for hertz in np.geomspace(30, 4000, 24):
        f0, voicing = track(tone(hertz, timbre))
        assert cents(f0[STEADY], hertz).max() < 10, hertz
        assert 0.9 < voicing[STEADY].min() <= voicing.max() <= 1, hertz


def test_vibrato_is_followed_without_delay():
    hertz = 440 * 2 ** (np.sin(2 * np.pi * 6 * TIMES) / 24)
    f0, _ = track(np.sin(2 * np.pi * np.cumsum(hertz) / SAMPLE_RATE))
    assert cents(f0, hertz[::HOP])[STEADY].max() < 8


def test_a_leap_has_no_stray_pitch_between_its_notes():
    f0, _ = track(np.concatenate([tone(220), tone(330)]))
    voiced = f0[np.isfinite(f0)]
    assert len(voiced) > 0.9 * len(f0)
    assert np.minimum(cents(voiced, 220), cents(voiced, 330)).max() < 50


def test_noise_and_an_offset_do_not_hide_a_tone():
    noise = np.random.default_rng(0).normal(size=len(TIMES))
    f0, _ = track(tone(200) + 0.5 * noise + 3)
    assert cents(f0[STEADY], 200).max() < 20


@pytest.mark.parametrize("slope", [0, 0.5, 1], ids=["white", "pink", "brown"])
def test_noise_has_no_pitch(slope):
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=3 * SAMPLE_RATE))
    f0, voicing = track(np.fft.irfft(spectrum / (np.arange(len(spectrum)) + 10) ** slope))
    assert np.isnan(f0).all()
    assert voicing.mean() < 0.25


def test_hiss_does_not_take_the_pitch_of_a_faint_hum():
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=len(TIMES)))
    spectrum[:2000] = 0
    f0, _ = track(np.fft.irfft(spectrum) + 0.01 * tone(50, "sine"))
    assert not (f0 < 100).any()


def test_singing(test_data):
    scores = singing_scores(test_data)
    assert scores["Raw Pitch Accuracy"] >= 0.97
    assert scores["Overall Accuracy"] >= 0.93


def test_saxophone_notes_match_their_names(test_data):
    errors = saxophone_errors(test_data)
    assert len(errors) == 66
    assert {name: error for name, error in errors.items() if not abs(error) <= 60} == {}
