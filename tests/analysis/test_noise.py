from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import spearmanr
from tests.support import noise as lab
from tests.support.noise import RATE, curves_of, decibels, noise_for, noise_values
from tests.support.sounds import hits, tone

from caterpillar.analysis.curves import SAMPLE_RATE
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.analysis.semitone_bank import NOTES, filter_bank
from caterpillar.audio.resample import resample

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
FOREGROUND = parse_segmentation("foreground")


def sine(hertz, seconds, rate=RATE):
    return 0.3 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.mark.parametrize("colour", ["white", "pink"])
@pytest.mark.parametrize("level", [0, 10, 20])
def test_floor_snr_and_foreground_of_noisy_speech(test_data, colour, level):
    takes, phones = zip(*lab.utterances(test_data, 5, 300), strict=True)
    offsets = np.cumsum([0, *map(len, takes[:-1])]) / RATE
    starts, ends = (
        np.hstack([p[i] + t for p, t in zip(phones, offsets, strict=True)]) for i in (0, 1)
    )
    clean = np.concatenate(takes)
    noise = noise_for(clean, level, colour)
    curves = curves_of(clean + noise)
    floor, snr, _ = noise_values(curves, starts, ends)
    spans = (np.c_[starts, ends] * RATE).astype(int)
    true = np.array([decibels(clean[a:b]) for a, b in spans]) - decibels(noise)
    assert np.abs(floor - decibels(noise)).max() <= 3
    assert np.abs(snr - true)[true > 0].mean() <= 3
    assert spearmanr(snr, true)[0] >= 0.9
    if level:
        times, cuts = np.arange(0, ends[-1], 0.01), cut(curves, FOREGROUND)
        said = np.hstack([p[2] for p in phones])[starts.searchsorted(times, "right") - 1]
        heard = np.array(cuts.types)[cuts.starts.searchsorted(times, "right") - 1] == "segment"
        assert 2 * (said & heard).sum() / (said.sum() + heard.sum()) >= 0.95
        assert (heard[said].mean() + 1 - heard[~said].mean()) / 2 >= 0.9


@pytest.mark.parametrize(
    "sound",
    [
        sine(220, 5),
        sine(220, 5) * np.linspace(0.05, 1, 5 * RATE).clip(0.2),
        np.hstack([sine(f, 2) + sine(f * 1.26, 2) + sine(f * 1.5, 2) for f in (200, 300)]) / 2,
        resample(np.ravel(hits([0, 0.5, 1], 1.5)), SAMPLE_RATE, RATE),
        noise_for(sine(220, 3), 10),
    ],
    ids=["note", "swell", "chords", "hits", "wind"],
)
def test_a_clean_sound_is_not_its_own_background(sound):
    floor, snr, share = noise_values(curves_of(sound), [0.0, 1.0], [0.1, 1.1])
    assert not (floor > -90).any()
    assert (snr == 60).all()
    assert (share == 1).all()


def test_a_long_note_keeps_the_floor_of_the_pause_before_it():
    note = np.pad(sine(440, 15), (RATE, 0))
    curves = curves_of(note + noise_for(sine(440, 16), 25))
    _, snr, share = noise_values(curves, [0.1, 14], [0.8, 15])
    assert snr[0] < -10
    assert snr[1] == pytest.approx(25, abs=1)
    assert list(share) == [0, 1]
    cuts = cut(curves, FOREGROUND)
    assert cuts.types == ["room_tone", "segment"]
    assert cuts.starts == pytest.approx([0, 1], abs=0.08)
    assert cuts.ends[-1] == 16


def test_the_floor_follows_a_change_of_noise():
    phrases = sine(440, 24) * (np.arange(24 * RATE) // RATE % 2)
    noise = noise_for(sine(440, 24), 30) * np.repeat([1, 10], 12 * RATE)
    assert noise_values(curves_of(phrases + noise), [3.2, 21.2], [3.8, 21.8])[1] == pytest.approx(
        [30, 10], abs=1
    )


def test_a_marked_region_makes_a_loud_hum_the_background():
    curves = curves_of(sine(120, 2) / 10 + np.pad(sine(700, 1), (RATE, 0)))
    assert noise_values(curves, [1.2], [1.8])[1] == 60
    marked = replace(curves, noise_region=(0.1, 0.9))
    assert noise_values(marked, [1.2], [1.8])[1] == pytest.approx(20, abs=0.5)
    assert cut(marked, FOREGROUND).types == ["room_tone", "segment"]


@pytest.mark.parametrize("length", [1, 300, 1500, RATE])
@pytest.mark.parametrize("gain", [0, 1, 1e9])
def test_any_sound_gets_values_and_a_unit(length, gain):
    curves = curves_of(sine(440, 2)[5 : 5 + length] * gain)
    cuts = cut(curves, FOREGROUND)
    assert cuts.types == ["segment" if gain else "room_tone"]
    assert noise_values(curves, cuts.starts, cuts.ends)[1] == (60 if gain else -20)


def test_a_channel_has_the_stated_bandwidth():
    click = np.eye(1, 1 << 16, dtype=np.float32)
    for note, (analytic, _) in zip(NOTES, filter_bank(click), strict=True):
        if note in (69, 93, 117):
            gains = np.abs(np.fft.fft(analytic[0]))
            width = np.sum(gains > gains.max() * 10**-0.5) * SAMPLE_RATE / click.size
            assert 440 * 2 ** ((note - 69) / 12) / width == pytest.approx(6.52, abs=0.1)


@pytest.mark.parametrize(("note", "cents"), [(40, 31), (69, -17), (120, 44)])
def test_the_frequency_of_a_tone_is_found_within_two_cents(note, cents):
    sound = tone(440 * 2 ** ((note - 69 + cents / 100) / 12), 1)
    found = curves_of(np.ravel(sound), SAMPLE_RATE, ["semitone_detuning"]).values
    assert found["semitone_detuning"][60:110, note - NOTES[0]] == pytest.approx(cents, abs=2)


def spectrum_of(signal, rate=RATE):
    return curves_of(signal, rate, ["semitone_spectrum"]).values["semitone_spectrum"]


def test_three_semitones_up_is_three_channels_up(test_data):
    voice = lab.speech(test_data, 3)
    plain, higher = (spectrum_of(voice, r).mean(axis=0) for r in (RATE, round(RATE * 2**0.25)))
    errors = [np.abs(plain[10:80] - higher[10 + shift : 80 + shift]).mean() for shift in range(7)]
    assert np.argmin(errors) == 3
    assert errors[3] < 1


def test_the_envelope_of_a_pulse_train_shows_neither_its_pulses_nor_its_harmonics():
    spectrum = spectrum_of((np.arange(SAMPLE_RATE) % 400 == 0) * 0.5, SAMPLE_RATE)[50:120]
    assert np.ptp(spectrum, axis=0).max() < 0.5
    assert np.abs(np.diff(spectrum[0])).max() < 1.5
