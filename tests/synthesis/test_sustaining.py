import numpy as np
import pytest
from tests.support.instruments import RATE, levels, note, pitch_between
from tests.support.parts import part, play
from tests.support.sounds import noise

from caterpillar.synthesis.mixing import mix, shaped_clip
from caterpillar.synthesis.placement import placement_report, reported_placement
from caterpillar.synthesis.takes import OutputFormat, read_takes

SUSTAIN = {"duration": "sustain", "max_stretch": 1000, "crossfade": 0.03, "max_shift": 0.012}


def whole(sound, start, length, **fields):
    return part(sound, 0, start, length, sound.duration, has_clean_edges=True, **fields)


def half(sound, side, source_start, start, length, **fields):
    return part(sound, source_start, start, length, 0.1, has_clean_edges=True, half=side, **fields)


@pytest.mark.parametrize("pitch", [36, 60.3, 88])
def test_a_short_note_is_held_evenly_without_its_silence(source, pitch):
    sound = source(note(pitch, 0.4, before=0.3, after=0.5), RATE)
    samples = play([whole(sound, 0.2, 5)], 5.5, **SUSTAIN).audio.samples
    assert np.ptp(levels(samples, RATE, 0.21, 5.18, window=0.1)) < 1
    assert np.abs(samples[: round(0.18 * RATE)]).max() == 0
    assert pitch_between(samples, RATE, 0.2, 5.2) == pytest.approx(pitch, abs=0.03)
    steepest = np.abs(np.diff(note(pitch), 2)).max()
    assert np.abs(np.diff(samples[RATE // 2 : 5 * RATE, 0], 2)).max() < 1.2 * steepest


def test_a_held_note_keeps_its_attack_sample_for_sample(source):
    recorded = note(57, 0.8)
    recorded[:2000] += noise(2000 / RATE, rate=RATE)
    samples = play([whole(source(recorded, RATE), 0, 3)], **SUSTAIN).audio.samples[:, 0]
    assert samples[50:4000] == pytest.approx(recorded[50:4000], abs=1e-6)


def test_noise_is_held_at_its_level(source):
    sound = source(noise(0.5, rate=RATE), RATE)
    samples = play([whole(sound, 0, 4)], **SUSTAIN).audio.samples
    assert np.ptp(levels(samples, RATE, 0.05, 3.95, window=0.05)) < 2


@pytest.mark.parametrize(("fields", "bound", "lasts"), [({"is_held": False}, 9, 0.3), ({}, 2, 0.6)])
def test_a_stroke_is_not_held_and_a_note_only_within_the_bound(source, fields, bound, lasts):
    parts = [whole(source(note(60, 0.3), RATE), 0, 2, **fields)]
    (unit,) = play(parts, **SUSTAIN | {"max_stretch": bound}).placements
    assert unit.duration == pytest.approx(lasts, abs=0.01)


def test_a_dying_note_is_struck_equally_hard_however_long_it_is_held(source):
    sound = source(note(60, 3) * np.exp(-np.arange(3 * RATE) / RATE), RATE)
    parts = [whole(sound, 0, 0.3, target_level=-20), whole(sound, 1, 2.5, target_level=-20)]
    short, long = play(parts, **SUSTAIN).placements
    assert long.gain_db == pytest.approx(short.gain_db, abs=0.5)


@pytest.mark.parametrize("length", [0.04, 0.1, 0.7])
@pytest.mark.parametrize("offset", [0, 0.0011, 0.0023])
def test_halves_meet_in_phase_and_a_bridge_steps_on_time(source, length, offset):
    time = np.arange(RATE) / RATE
    stepping = 0.2 * np.sin(2 * np.pi * np.cumsum(np.where(time < 0.5 + offset, 220, 330)) / RATE)
    sound = source(stepping, RATE)
    parts = [
        half(sound, "opening", 0.1, 0, length),
        half(sound, "closing", 0.4 + offset, length, length, is_bridged=True),
        half(sound, "opening", 0.5 + offset, 2 * length, length, is_bridged=True),
        half(sound, "closing", 0.8, 3 * length, length),
    ]
    samples = play(parts, **SUSTAIN).audio.samples
    assert np.ptp(levels(samples, RATE, 0.01, 4 * length - 0.015, window=1 / 55)) < 0.7
    assert np.abs(np.diff(samples[200:-300, 0], 2)).max() < 0.01
    step = 2 * length
    assert pitch_between(samples, RATE, step - 0.03, step) == pytest.approx(57, abs=0.3)
    assert pitch_between(samples, RATE, step + 0.005, step + 0.035) == pytest.approx(64, abs=0.3)


def test_the_halves_of_a_dying_note_go_on_dying(source):
    sound = source(note(69, 1) * np.exp(-4 * np.arange(RATE) / RATE), RATE)
    parts = [
        half(sound, "opening", 0.1, 0, 0.1, target_level=-20),
        half(sound, "closing", 0.5, 0.1, 0.1, target_level=-20),
    ]
    samples = play(parts, **SUSTAIN).audio.samples
    assert np.diff(levels(samples, RATE, 0.01, 0.19, window=0.025)).max() < 0.3


def test_the_report_is_enough_to_play_held_notes_again(source):
    sound = source(note(60, 0.5), RATE)
    rendering = play([whole(sound, 0, 2, semitones=1.5), whole(sound, 2, 0.2)], **SUSTAIN)
    again = [reported_placement(placement_report(unit), sound) for unit in rendering.placements]
    form = OutputFormat(RATE, 1, 2.2)
    clips = [shaped_clip(*pair, form) for pair in zip(again, read_takes(again, form), strict=True)]
    assert np.array_equal(mix(again, clips, form).samples, rendering.audio.samples)


@pytest.mark.parametrize("recorded", [np.zeros(5000), np.full(3, 0.1), note(60, 0.004)])
@pytest.mark.parametrize("side", [None, "opening", "closing"])
def test_silent_and_tiny_units_are_played(source, recorded, side):
    parts = [whole(source(recorded, RATE), 0.1, 0.5, half=side, target_level=-20)]
    assert np.isfinite(play(parts, **SUSTAIN).audio.samples).all()
