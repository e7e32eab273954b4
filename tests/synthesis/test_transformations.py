import json

import numpy as np
import pytest
from tests.support.parts import between, part, play
from tests.support.sounds import RATE, hits, level_db, noise, peak_hertz, tone

from caterpillar.api.schemas.played import PlayedUnit
from caterpillar.synthesis.placement import placement_report, reported_placement


def grains_for(target, sound, positions, length=0.05):
    return [
        part(
            sound,
            at,
            n * length,
            length,
            target_level=level_db(between(target, n * length, (n + 1) * length)),
        )
        for n, at in enumerate(positions)
    ]


@pytest.mark.parametrize("gain", ["match", "envelope", "none"])
@pytest.mark.parametrize("duration", ["target", "fit", "ring", "natural"])
def test_a_target_at_full_scale_comes_back_exactly(source, gain, duration):
    target = hits([0, 0.3, 0.55], 1) + tone(220, 1, 0.02)
    target /= np.abs(target).max()
    parts = grains_for(target, source(target), np.arange(20) * 0.05)
    rendering = play(parts, 1, target, gain=gain, duration=duration, max_stretch=2, max_shift=0.01)
    assert level_db(rendering.audio.samples[:, 0] - target) < level_db(target) - 60


def test_an_envelope_follows_the_level_within_units_and_across_neighbours(source):
    swell = 0.55 + 0.45 * np.sin(2 * np.pi * 4 * np.arange(RATE) / RATE)
    target, sound = tone(1000, 1) * swell, source(np.full(2 * RATE, 0.1))
    parts = grains_for(target, sound, 0.1 + np.arange(4) * 0.25, 0.25)
    followed, matched = (
        between(play(parts, 1, target, gain=gain).audio.samples[:, 0], 0.02, 0.98)
        for gain in ("envelope", "match")
    )
    wanted = between(swell, 0.02, 0.98) * 0.3 / 2**0.5
    assert np.abs(followed - wanted).max() < 0.012 < 0.08 < np.abs(matched - wanted).max()
    assert np.abs(np.diff(followed)).max() < 2 * np.abs(np.diff(wanted)).max()


@pytest.mark.parametrize("gain", ["match", "envelope"])
def test_gain_is_bounded_with_a_warning(source, gain):
    target = noise(0.2)
    parts = grains_for(target, source(np.full(RATE, 0.001)), [0.1, 0.15, 0.2, 0.25])
    rendering = play(parts, 0.2, target, gain=gain, max_gain_db=20)
    assert rendering.audio.samples.max() == pytest.approx(0.01, rel=1e-3)
    assert "max_gain_db" in rendering.warnings[0]


def test_a_fitted_gain_replaces_level_matching(source):
    chosen = part(source(noise()), 0.1, 0, target_level=-10, gain_db=-7)
    assert play([chosen]).placements[0].gain_db == -7


@pytest.mark.parametrize(("semitones", "seconds"), [(12, 0.2), (-12, 0.5)])
def test_transposition_changes_the_speed(source, semitones, seconds):
    sound = source(tone(440, 1, rate=22050), 22050)
    note = part(sound, 0.1, 0, 0.5, 0.4, semitones=semitones, has_clean_edges=True)
    rendering = play([note], rate=RATE)
    hertz = peak_hertz(rendering.audio.samples, RATE)
    assert hertz == pytest.approx(440 * 2 ** (semitones / 12), rel=2e-3)
    assert rendering.placements[0].duration == pytest.approx(seconds)


@pytest.mark.parametrize(("bound", "seconds"), [(1.5, 0.3), (3, 0.6), (16, 1)])
def test_stretching_is_bounded_and_keeps_pitch_and_level(source, bound, seconds):
    original = np.c_[tone(440, 1), tone(440, 1)]
    samples = play([part(source(original), 0.1, 0, 1, 0.2)], max_stretch=bound).audio.samples
    assert peak_hertz(samples, RATE) == pytest.approx(440, rel=3e-3)
    for start in np.arange(0.01, seconds - 0.03, 0.02):
        level = level_db(between(samples, start, start + 0.02))
        assert level == pytest.approx(level_db(original), abs=1)
    assert not between(samples, seconds + 0.011, 1).any()


@pytest.mark.parametrize("length", [0.12, 0.3, 0.9])
def test_a_stretched_hit_keeps_its_attack_on_time(source, length):
    original = hits([0.1, 0.3], 0.6)
    hit = part(source(original), 0.1, 0.1, length, 0.2, has_clean_edges=True)
    samples = play([hit], 1.2, duration="fit", max_stretch=8).audio.samples[:, 0]
    assert between(samples, 0, 0.13) == pytest.approx(between(original, 0, 0.13), abs=1e-4)
    assert np.abs(between(samples, 0.1 + length * 0.8, 1.2)).max() < 0.03


@pytest.mark.parametrize(
    ("mode", "starts", "lengths", "stretch", "total"),
    [
        ("target", [0, 0.2], [0.2, 0.2], 1, 0.4),
        ("fit", [0, 0.2], [0.2, 0.2], 0.5, 0.4),
        ("ring", [0, 0.2], [0.5, 0.5], 1, 0.7),
        ("natural", [0, 0.5], [0.5, 0.5], 1, 1.0),
    ],
)
def test_what_becomes_of_long_units(source, mode, starts, lengths, stretch, total):
    sound = source(tone(300, 1))
    rendering = play(
        [part(sound, 0.1, at, 0.2, 0.5) for at in (0, 0.2)], duration=mode, max_stretch=2
    )
    assert [unit.start for unit in rendering.placements] == pytest.approx(starts)
    assert [unit.duration for unit in rendering.placements] == pytest.approx(lengths)
    assert rendering.placements[0].stretch == stretch
    assert rendering.audio.duration == pytest.approx(total)
    assert level_db(between(rendering.audio.samples, total - 0.05, total)) > -20


@pytest.mark.parametrize("loud", [1, 10])
def test_one_peak_is_turned_down_but_many_lower_the_whole(source, loud):
    sound = source(hits([0], 0.2))
    gains = [12 if n < loud else -6 for n in range(20)]
    parts = [
        part(sound, 0, n * 0.2, 0.2, has_clean_edges=True, gain_db=gain)
        for n, gain in enumerate(gains)
    ]
    rendering = play(parts)
    changes = np.array([unit.gain_db for unit in rendering.placements]) - gains
    assert np.abs(rendering.audio.samples).max() == pytest.approx(0.997, abs=1e-4)
    if loud == 1:
        assert not changes[1:].any()
        assert not rendering.warnings
    else:
        assert changes == pytest.approx(changes[0])
        assert f"lowered by {-changes[0]:.1f} dB" in rendering.warnings[0]


def test_no_parts_give_silence():
    rendering = play([], 0.5, max_shift=0.01, duration="natural")
    assert rendering.audio.duration == 0.5
    assert not rendering.audio.samples.any()


def test_a_report_holds_the_whole_placement(source):
    sound = source(noise(1))
    parts = [part(sound, 0.3, n / 10, own=0.05, semitones=2, target_level=-20) for n in range(2)]
    for unit in play(parts, target=hits([0], 0.2), gain="envelope", max_stretch=4).placements:
        report = placement_report(unit)
        assert json.loads(PlayedUnit(**report).model_dump_json()) == report
        assert reported_placement(report, sound) == unit
