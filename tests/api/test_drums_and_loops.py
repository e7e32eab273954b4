import io

import mido
import numpy as np
import pytest
from tests.support.calls import add, add_target, result_of, synthesise
from tests.support.drums import BAR, beat, hit
from tests.support.sounds import tone

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.attacks import find_attacks
from caterpillar.audio.types import Audio


@pytest.fixture(scope="module")
def kit(server):
    for drum in ("kick", "snare", "hat"):
        add(server, drum, hit(drum, variant=1), "unlabelled_kit")
    return "unlabelled_kit"


@pytest.fixture(scope="module")
def loops(server):
    for tempo in (90, 148):
        add(server, f"at {tempo}", beat(tempo, bars=2, variant=1), "two_loops")
    return "two_loops"


def attacks(result):
    samples = np.pad(result.samples, ((result.rate // 10, 0), (0, 0)))
    curves = analyse(Audio(samples, result.rate), ["log_mel", "hop_power"]).values
    return find_attacks(curves["log_mel"], curves["hop_power"], threshold=2)[0] - 0.1


def drum_score(server, keys):
    file, data = mido.MidiFile(ticks_per_beat=480), io.BytesIO()
    track = file.add_track()
    for key in keys:
        track.append(mido.Message("note_on", channel=9, note=key, velocity=90))
        track.append(mido.Message("note_off", channel=9, note=key, time=240))
    file.save(file=data)
    return add_target(server, data.getvalue(), "drums.mid")


def test_a_beat_is_played_on_another_kit_with_whole_hits_on_time(server, kit):
    result = synthesise(server, beat(120), kit, "drums")
    assert tuple(unit["sound"] for unit in result.units) == BAR
    assert [unit["duration"] for unit in result.units] == pytest.approx([0.4] * 8)
    assert [unit["start"] for unit in result.units] == pytest.approx(np.arange(8) / 4, abs=0.01)


def test_a_drum_score_goes_by_timbre_until_a_category_says_otherwise(server, kit, corpus):
    score = drum_score(server, [36, 42, 38, 42])
    played = synthesise(server, score, kit, "drums").units
    assert [unit["sound"] for unit in played] == ["kick", "hat", "snare", "hat"]
    add(server, "beep", tone(800, 0.3), corpus, category="snare")
    played = synthesise(server, score, f"{kit} + {corpus}", "drums").units
    assert [unit["sound"] for unit in played] == ["kick", "hat", "beep", "hat"]


@pytest.mark.parametrize(
    ("tempo", "source", "stretch"),
    [(97, "at 90", 90 / 97), (135, "at 148", 148 / 135)],
)
def test_the_loop_of_the_nearest_tempo_is_stretched_onto_the_grid(
    server, loops, tempo, source, stretch
):
    result = synthesise(server, beat(tempo, bars=2), loops, "loops")
    assert {unit["sound"] for unit in result.units} == {source}
    assert [unit["stretch"] for unit in result.units] == pytest.approx([stretch] * 8, abs=0.001)
    # Even in the source, an attack is marked up to 14 ms before it starts.
    assert attacks(result) == pytest.approx(np.arange(16) * 30 / tempo - 0.007, abs=0.01)


def test_a_fast_loop_serves_a_slow_target_at_half_time(server, loops):
    result = synthesise(server, beat(81, bars=2), 'sound:"at 148"', "loops")
    assert [unit["stretch"] for unit in result.units] == pytest.approx([74 / 81] * 8, abs=0.001)


def test_whole_bars_are_chosen_on_request(server, loops):
    result = synthesise(server, beat(100, bars=2), loops, "loops", segment="beat:beats=4")
    assert [unit["duration"] for unit in result.units] == pytest.approx([2.4, 2.4])


def test_a_target_without_a_pulse_is_warned_of_and_takes_a_given_tempo(server, loops):
    assert (
        "no steady pulse" in synthesise(server, tone(200, 1), loops, "loops").report["warnings"][0]
    )
    recipe = {"target": {"duration": 2.4, "segment": "beat:tempo=100"}}
    free = {"corpus": loops, "preset": "loops", "recipe": recipe}
    result = result_of(server, server.http.post("/v1/syntheses", json=free))
    assert [unit["start"] for unit in result.units] == pytest.approx([0, 0.6, 1.2, 1.8])
