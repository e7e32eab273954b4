"""The live follower, without a server."""

import numpy as np
import pytest
from tests.support.melodies import RATE, in_turn, melody, onsets, play
from tests.support.scores import score_of

from caterpillar.alignment.hmm.follower import Follower
from caterpillar.alignment.reference import read_reference, reference_onsets
from caterpillar.audio.decode import read_audio
from caterpillar.formats.scores import read_score

NOTES = melody(20)


def followed(samples, notes=NOTES, **options):
    return Follower(score_of(*notes), RATE, **options).hear(samples)


def announced(positions):
    return [position.notes[0] for position in positions if position.is_new]


def test_each_note_is_announced_soon_with_the_tempo():
    played = in_turn(NOTES, stretch=1.25)
    positions = followed(play(played))
    assert announced(positions) == list(range(20))
    latencies = [position.time for position in positions if position.is_new] - onsets(played)
    assert latencies.min() > 0
    assert latencies.max() < 0.07
    assert positions[-1].tempo == pytest.approx(120 / 1.25, rel=0.05)
    for position in positions[len(positions) // 2 : -4]:
        assert position.score_time == pytest.approx((position.time - 0.3) / 1.25, abs=0.06)


def test_blocks_of_any_size_give_the_same_positions():
    samples, score = play(in_turn(NOTES[:8]), rate=48000), score_of(*NOTES)
    whole, follower = Follower(score, 48000).hear(samples), Follower(score, 48000)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 300))
    pieces = [each for block in np.split(samples, [0, *cuts]) for each in follower.hear(block)]
    assert announced(pieces) == list(range(8))
    assert [(p.time, p.notes) for p in pieces] == [(p.time, p.notes) for p in whole]


def test_it_waits_through_silence_and_a_long_pause():
    assert followed(np.zeros(RATE, np.float32)) == []
    played = in_turn([*NOTES[:6], (0, 4, None), *NOTES[6:10]])
    positions = followed(play(played))
    assert announced(positions) == list(range(10))
    waiting = [p.score_time for p in positions if played[6][0] + 1 < p.time < played[6][1]]
    assert len(waiting) > 20
    assert np.array(waiting) == pytest.approx(NOTES[6][0])


def test_confidence_falls_during_a_wrong_note():
    notes = [*NOTES[:10], (0, 0.6, 86), *NOTES[11:]]
    played = in_turn(notes)
    positions = followed(play(played))
    assert announced(positions)[-8:] == list(range(12, 20))
    assert max(p.confidence for p in positions if 0.3 < p.time - played[10][0] < 0.6) < 0.2


@pytest.mark.parametrize("resumed", [5, 250])
def test_it_finds_a_player_who_jumps(resumed):
    notes = melody(300)
    played = in_turn(notes[:15] + notes[resumed : resumed + 14])
    assert announced(followed(play(played), notes))[-6:] == list(range(resumed + 8, resumed + 14))


def test_it_starts_where_it_is_told_in_the_tuning_it_is_told():
    samples = play(in_turn(NOTES[12:]), cents=-100)
    positions = followed(samples, start=NOTES[12][0], tuning_cents=-100)
    assert announced(positions) == list(range(12, 20))


def test_it_follows_a_real_piano(test_data):
    folder = test_data / "alignment" / "mozart_k265_var1"
    audio, score = read_audio(folder / "audio.mp3"), read_score((folder / "score.mid").read_bytes())
    reference = reference_onsets(score.notes, read_reference((folder / "notes.csv").read_bytes()))
    positions = Follower(score, audio.sample_rate).hear(audio.samples.mean(axis=1))
    prompt = {
        note
        for position in positions
        for note in position.notes
        if position.is_new and abs(position.time - reference[note]) < 0.1
    }
    assert len(prompt) > 0.93 * len(score.notes)
