import numpy as np
import pytest
from tests.support.drums import beat, hit
from tests.support.sounds import RATE, hits, noise, tone

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.analysis.values import unit_values
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError


def curves_of(samples):
    return analyse(Audio(samples[:, None], RATE), ["log_mel", "hop_power"])


def values(name, samples, spans=None):
    starts, ends = np.array(spans or [(0, len(samples) / RATE)], float).T
    return unit_values(curves_of(samples), starts, ends, [(name, "mean")])[name, "mean"].squeeze()


def cuts_of(samples, text):
    return cut(curves_of(samples), parse_segmentation(text))


@pytest.mark.parametrize(("played", "told"), [(93.7, 93.7), (70, 140), (174, 87)])
def test_a_loops_length_gives_its_exact_tempo(played, told):
    assert values("tempo", beat(played, bars=2)) == pytest.approx(told, abs=0.005)


def test_a_length_in_whole_beats_per_minute_tells_the_tempo_of_a_drone():
    assert values("tempo", tone(110, 8 * 60 / 103)) == pytest.approx(103, abs=0.005)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(2 * RATE),
        tone(110, 4),
        noise(5.3),
        hit("kick"),
        np.ones(1),
        hits(np.random.default_rng(0).uniform(0, 9, 30), 9.3),
    ],
    ids=["silence", "round length", "noise", "one hit", "one sample", "random hits"],
)
def test_a_sound_without_a_pulse_has_no_tempo_and_no_sure_beats(samples):
    assert np.isnan(values("tempo", samples))
    cuts = cuts_of(samples, "beat:levels=2")
    assert not cuts.confidence.any()
    assert cuts.ends[-1] == len(samples) / RATE


def test_beats_and_bars_are_tracked_in_a_recording_that_starts_anywhere():
    recording = beat(111, bars=5)[round(0.7 * RATE) : -9000]
    assert values("tempo", recording) == pytest.approx(111, rel=0.005)
    for count, first in ((1, 2), (4, 4)):
        cuts = cuts_of(recording, f"beat:beats={count}")
        true = np.arange(first, 20, count) * 60 / 111 - 0.7
        assert np.all((true - 0.012 < cuts.starts[1:]) & (cuts.starts[1:] <= true))
        assert (cuts.confidence > 0).tolist() == [False, *[True] * (len(true) - 1), False]


def test_each_part_of_a_long_sound_has_its_own_tempo():
    mix = np.concatenate([np.tile(beat(96), 13), np.tile(beat(130), 17)])
    assert values("tempo", mix, [(10, 11), (50, 51)]) == pytest.approx([96, 130], rel=0.005)


@pytest.mark.parametrize(("tempo", "other"), [(150, 0.8), (100, 0.3)])
def test_a_second_level_is_at_half_or_double_tempo_and_has_its_own_links(tempo, other):
    cuts = cuts_of(beat(tempo, bars=2), "beat:levels=2")
    lengths = np.round(cuts.ends - cuts.starts, 3)
    assert set(lengths) == {60 / tempo, other}
    assert len(cuts.next_pairs) == len(cuts) - 2
    assert np.array_equal(*lengths[cuts.next_pairs.T])


def test_a_known_tempo_overrules_the_octave():
    assert len(cuts_of(beat(174, bars=2), "beat:tempo=174")) == 8


@pytest.mark.parametrize("setting", ["beats=1.5", "tempo=5", "levels=3"])
def test_impossible_settings_are_refused(setting):
    with pytest.raises(InvalidInputError, match=setting.partition("=")[0]):
        parse_segmentation(f"beat:{setting}")


def test_attack_bands_hear_only_the_start():
    bands = values("attack_bands", np.concatenate([tone(900, 0.12), tone(10_000, 1)]))
    assert bands[3] == pytest.approx(1, abs=0.01)
    assert np.delete(bands, 3).max() < 0.25


def test_attack_bands_discount_what_still_rings():
    late = np.concatenate([np.zeros(RATE // 4), tone(10_000, 0.25, level=0.15)])
    bands = values("attack_bands", tone(900, 0.5) + late, [(0.245, 0.5)])
    assert bands[6] > bands[3] + 0.1


def test_rise_and_decay_follow_the_envelope():
    time = np.arange(RATE // 2) / RATE
    falling = tone(2000) * 10 ** (-150 * time / 20)
    assert values("decay_rate", falling, [(0, 0.5), (0, 0.1)]) == pytest.approx(150, rel=0.02)
    assert values("rise_time", falling) == 0
    swelling = tone(2000) * np.minimum(time / 0.1, 1)
    assert values("rise_time", swelling) == pytest.approx(0.05, abs=0.006)
