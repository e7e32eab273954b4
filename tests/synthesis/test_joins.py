import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from tests.support.parts import between, part, play
from tests.support.sounds import RATE, level_db, noise, tone


def mono(rendering):
    return rendering.audio.samples[:, 0]


def test_a_join_is_a_crossfade_of_ten_milliseconds(source):
    high, low = source(np.full(RATE, 0.5)), source(np.full(RATE, 0.1))
    samples = mono(play([part(high, 0.3, 0), part(low, 0.3, 0.1)]))
    times = np.arange(len(samples)) / RATE
    expected = np.interp(times, [0.095, 0.105], [0.5, 0.1])
    assert between(samples, 0.02, 0.18) == pytest.approx(between(expected, 0.02, 0.18), abs=2e-3)


@pytest.mark.parametrize("crossfade", [0, 0.01, 0.1, 2])
@pytest.mark.parametrize("has_clean_edges", [False, True])
def test_natural_neighbours_are_not_faded(source, crossfade, has_clean_edges):
    original = noise(0.4)
    sound = source(original)
    parts = [part(sound, n / 10, n / 10, has_clean_edges=has_clean_edges) for n in range(4)]
    rendering = play(parts, crossfade=crossfade, max_shift=0.01)
    assert mono(rendering) == pytest.approx(original, abs=1e-6)


@pytest.mark.parametrize(("semitones", "length"), [(7, 0.05), (-5, 0.05), (0, 0.08), (3, 0.08)])
def test_neighbours_that_are_transformed_alike_sound_like_one_unit(source, semitones, length):
    sound = source(noise(1.5))
    options = {"max_stretch": length / 0.05}
    pieces = [
        part(sound, 0.1 + n * 0.05, n * length, length, 0.05, semitones=semitones) for n in range(8)
    ]
    whole = [part(sound, 0.1, 0, 8 * length, 0.4, semitones=semitones)]
    one, many = mono(play(whole, **options)), mono(play(pieces, **options))
    assert level_db(one - many) < level_db(one) - 60


def test_a_hit_keeps_its_attack_and_lets_no_next_hit_in(source):
    sound = source(np.repeat([0, 0.2, 0.9], RATE // 10))
    samples = mono(play([part(sound, 0.1, at, has_clean_edges=True) for at in (0.1, 0.2)], 0.4))
    assert samples[[RATE // 10, RATE // 5]] == pytest.approx(0.2, abs=1e-3)
    assert samples.max() == pytest.approx(0.2, abs=1e-3)


@pytest.mark.parametrize("crossfade", [0.02, 0.05])
@pytest.mark.parametrize(
    ("material", "shape"), [(noise(9), "equal_power"), (tone(200, 9), "linear")]
)
def test_the_level_neither_dips_nor_swells_at_joins(source, material, shape, crossfade):
    sound = source(material)
    parts = [part(sound, 0.2 + n * 0.1, n * 0.05, 0.05) for n in range(60)]
    rendering = play(parts, crossfade=crossfade)
    joins = [between(mono(rendering), p.start - 0.0025, p.start + 0.0025) for p in parts[1:]]
    assert level_db(np.concatenate(joins)) == pytest.approx(level_db(material), abs=0.3)
    assert {unit.fade_in.shape for unit in rendering.placements[1:]} == {shape}


def click_db(source, fields, **transform):
    """How far the worst join's energy above 5 kHz exceeds that beside the joins."""
    random = np.random.default_rng(1)
    sounds = [
        source(tone(hertz, 1, 0.2, partials=(1, 0.5, 0.3)) + noise(1, 2e-4, hertz))
        for hertz in (131, 196, 277, 440)
    ]
    parts = [
        part(sounds[random.integers(4)], random.uniform(0.1, 0.7), n * 0.08, 0.08, **fields)
        for n in range(40)
    ]
    samples = mono(play(parts, target=noise(3.2), **transform))
    high = sosfiltfilt(butter(8, 5000, "high", fs=RATE, output="sos"), samples)
    at, beside = (
        [
            level_db(between(high, p.start + offset - 0.012, p.start + offset + 0.012))
            for p in parts[1:-1]
        ]
        for offset in (0, 0.04)
    )
    return max(at) - max(beside)


@pytest.mark.parametrize(
    ("fields", "transform"),
    [
        ({}, {}),
        ({"has_clean_edges": True}, {}),
        ({"semitones": 4.5}, {"max_shift": 0.005}),
        ({"own": 0.05}, {"max_stretch": 2}),
        ({"own": 0.05, "has_clean_edges": True}, {"max_stretch": 2}),
        ({"own": 0.05}, {}),
        ({"own": 0.15}, {"duration": "ring"}),
        ({"target_level": -20}, {"gain": "envelope"}),
    ],
)
def test_joins_do_not_click(source, fields, transform):
    assert click_db(source, fields, **transform) < 3


def test_without_a_crossfade_they_do(source):
    assert click_db(source, {}, crossfade=0) > 20


@pytest.mark.parametrize("semitones", [0, 5])
def test_a_shift_brings_the_waveforms_into_phase(source, semitones):
    sound, random = source(tone(150, 2)), np.random.default_rng(2)
    parts = [
        part(sound, random.uniform(0.1, 1.5), n * 0.05, 0.05, semitones=semitones)
        for n in range(20)
    ]

    def impurity(rendering):
        samples = between(mono(rendering), 0.02, 0.95)
        phase = 2 * np.pi * 150 * 2 ** (semitones / 12) * np.arange(len(samples)) / RATE
        residue = np.linalg.lstsq(np.c_[np.sin(phase), np.cos(phase)], samples)[1][0]
        return residue / np.sum(samples**2)

    shifted = play(parts, max_shift=0.004)
    assert impurity(play(parts)) > 0.5
    assert impurity(shifted) < 0.01
    for unit, chosen in zip(shifted.placements, parts, strict=True):
        assert abs(unit.source_start - chosen.source_start) <= 0.004
