from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from benchmarks.alignment import recording
from tests.support.playing import RATE, play, starts, tune, tune_score, with_rubato
from tests.support.scores import score_of

from caterpillar.alignment.aligner import align
from caterpillar.alignment.dtw import passes
from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.fit import ScoreMismatchError, check_fit, remarks
from caterpillar.alignment.methods import DEFAULT_MIN_FIT
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError


def assert_found(alignment, played, seconds=0.02):
    assert alignment.onsets == pytest.approx(starts(played), abs=seconds)
    check_fit(alignment, DEFAULT_MIN_FIT, "")


@pytest.mark.parametrize("path_type", ["I", "III", "V"])
def test_rubato_between_long_silences(path_type):
    played = with_rubato(tune_score(), lead=6)
    alignment = align(play(played, tail=5), tune_score(), path_type=path_type)
    assert_found(alignment, played)
    assert [n.end for n in alignment.notes] == pytest.approx([n.end for n in played], abs=0.08)
    assert alignment.fit > 0.85
    assert remarks(alignment) == []


@pytest.mark.parametrize("stretch", [0.4, 3])
def test_the_written_tempo_does_not_matter(stretch):
    played = with_rubato(tune_score(12), lead=0, stretch=stretch)
    assert_found(align(play(played, tail=0.01), tune_score(12)), played)


def test_repeated_notes_played_unevenly():
    times = np.cumsum([0.3, 0.3, 0.42, 0.24, 0.36, 0.25, 0.4, 0.3, 0.3])
    played = score_of(*((a, b, 64) for a, b in pairwise(times))).notes
    score = score_of(*((index, index + 1, 64) for index in range(8)))
    assert_found(align(play(played), score), played)


def test_each_note_of_a_chord_has_its_own_onset():
    chords = [(at / 2, at / 2 + 0.5, p + 2 * (at % 3)) for at in range(8) for p in (55, 66)]
    score = score_of(*chords)
    played = [replace(n, start=n.start + 0.035 * (n.pitch > 62)) for n in with_rubato(score)]
    assert_found(align(play(played), score), played, 0.014)


@pytest.mark.parametrize("cents", [-42, 30, -101, -1200])
def test_tuning(cents):
    played = with_rubato(tune_score())
    alignment = align(play(played, cents), tune_score())
    assert alignment.tuning_cents == pytest.approx(cents, abs=4)
    assert_found(alignment, played, 0.025)


def test_a_passage_that_is_not_played():
    notes = tune(44)
    cut = notes[30][0] - notes[14][0]
    played = with_rubato(score_of(*notes[:14], *((a - cut, b - cut, p) for a, b, p in notes[30:])))
    alignment = align(play(played), score_of(*notes))
    kept = np.delete(alignment.onsets, range(14, 30))
    assert evaluate(kept, starts(played)).within_50_ms > 0.92
    assert {(note.is_played, note.confidence) for note in alignment.notes[15:29]} == {(False, 0)}
    assert "not played: 1" in remarks(alignment)[0]


def test_a_passage_that_is_not_written():
    notes = tune(30)
    extra = tune(16, seed=5, start=notes[15][0])
    added = extra[-1][1] - extra[0][0]
    later = [(a + added, b + added, pitch) for a, b, pitch in notes[15:]]
    played = with_rubato(score_of(*notes[:15], *extra, *later))
    alignment = align(play(played), score_of(*notes))
    assert evaluate(alignment.onsets, starts(played[:15] + played[31:])).within_50_ms > 0.92
    [passage] = alignment.extra_passages
    assert passage == pytest.approx((played[15].start, played[30].end), abs=0.7)


def test_an_excerpt_of_a_long_score():
    score = tune_score(300)
    played = with_rubato(replace(score, notes=score.notes[200:230]), lead=0)
    played = [
        replace(n, start=n.start - played[0].start, end=n.end - played[0].start) for n in played
    ]
    alignment = align(play(played), score)
    assert alignment.onsets[200:230] == pytest.approx(starts(played), abs=0.03)
    assert np.isfinite(alignment.onsets).sum() <= 32
    check_fit(alignment, DEFAULT_MIN_FIT, "")


def test_pruned_passes_find_what_an_unpruned_one_does(monkeypatch):
    played = with_rubato(tune_score(80))
    monkeypatch.setattr(passes, "MOST_UNPRUNED_FRAMES", 70)
    assert_found(align(play(played), tune_score(80)), played)


def test_a_wrong_note_has_little_confidence():
    played = with_rubato(tune_score())
    played[10] = replace(played[10], pitch=played[10].pitch + 1)
    confidences = [note.confidence for note in align(play(played), tune_score()).notes]
    assert confidences.pop(10) < 0.2
    assert min(confidences) > 0.5


def test_a_short_note_ends_where_it_falls_silent():
    played = [replace(note, end=note.start + 0.1) for note in with_rubato(tune_score(), stretch=2)]
    alignment = align(play(played), tune_score())
    assert_found(alignment, played)
    assert [n.end for n in alignment.notes] == pytest.approx([n.end for n in played], abs=0.05)


@pytest.mark.parametrize("count", [1, 2])
def test_tiny_scores(count):
    played = with_rubato(tune_score(count), stretch=3)
    assert_found(align(play(played), tune_score(count)), played)


@pytest.mark.parametrize(
    "audio",
    [
        play(with_rubato(tune_score(seed=1))),
        Audio(np.random.default_rng(0).normal(0, 0.1, (4 * RATE, 1)).astype(np.float32), RATE),
        play(with_rubato(score_of((0, 0.1, 60)), lead=0), tail=0.01),
    ],
    ids=["another tune", "noise", "a blip"],
)
def test_another_piece_is_reported(audio):
    with pytest.raises(ScoreMismatchError, match="another piece"):
        check_fit(align(audio, tune_score()), DEFAULT_MIN_FIT, "")


def test_what_cannot_be_aligned():
    audio = play(tune_score(3).notes)
    for arguments, cause in [
        ((Audio(audio.samples * 0, RATE), tune_score()), "silent"),
        ((Audio(audio.samples[:9], RATE), tune_score()), "too short"),
        ((audio, score_of((0, 1, 36), is_drum=True)), "only drums"),
        ((audio, tune_score(), "dwt"), "Did you mean 'dtw'"),
    ]:
        with pytest.raises(InvalidInputError, match=cause):
            align(*arguments)


def test_a_real_piano(test_data):
    audio, score, onsets = recording(test_data / "alignment" / "mozart_k265_var1", "*.musicxml")
    result = evaluate(align(audio, score).onsets, onsets)
    assert result.mean_error_of_all <= 0.02
    assert result.within_50_ms >= 0.96


def test_a_real_violin_with_double_stops(test_data):
    folder = test_data / "alignment" / "estimated_violin_john-garner_bwv1002_mov7"
    audio, score, onsets = recording(folder, "*.mxl")
    assert evaluate(align(audio, score).onsets, onsets).within_100_ms >= 0.9
