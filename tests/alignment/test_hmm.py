"""The HMM offline: right and faulty performances, and training."""

import json

import numpy as np
import pytest
from tests.support.melodies import in_turn, melody, onsets, play
from tests.support.scores import score_of

from caterpillar.alignment.aligner import align
from caterpillar.alignment.hmm.lessons import Example, draw_lessons
from caterpillar.alignment.hmm.observations import ObservationModel, default_model
from caterpillar.alignment.hmm.training import fit_model, untrained_model
from caterpillar.errors import InvalidInputError, UnreadableFileError

NOTES = melody(20)


def aligned(played, notes=NOTES, **options):
    return align(play(played), score_of(*notes), "hmm", **options)


def example(played, notes):
    return Example(play(played), score_of(*notes), *np.array(played).T[:2])


@pytest.mark.parametrize("stretch", [0.5, 1.6])
def test_onsets_are_found_at_another_tempo(stretch):
    played = in_turn(NOTES, 1.0, stretch)
    assert aligned(played).onsets == pytest.approx(onsets(played), abs=0.025)


def test_repeated_notes_chords_and_rests():
    notes = [(0, 0.3, 60), (0.3, 0.6, 60), (0.6, 0.9, 60), (1.4, 1.7, 67), (1.4, 2.4, 55)]
    notes += [(1.7, 2.0, 69), (2.0, 2.4, 71)]
    played = [(0.2 + 1.2 * start, 0.17 + 1.2 * end, pitch) for start, end, pitch in notes]
    alignment = aligned(played, notes)
    assert alignment.onsets == pytest.approx(onsets(played), abs=0.025)
    assert alignment.notes[2].end == pytest.approx(played[2][1], abs=0.1)
    assert alignment.notes[3].end > played[-1][0] + 0.3


def test_a_wrong_note_keeps_its_place_with_little_confidence():
    played = in_turn(NOTES)
    played[9] = (*played[9][:2], played[9][2] + 1)
    alignment = aligned(played)
    assert alignment.onsets == pytest.approx(onsets(played), abs=0.06)
    assert np.argmin([note.confidence for note in alignment.notes]) == 9


def test_an_extra_note_moves_no_other():
    played = in_turn([*NOTES[:10], (0, 0.4, 85), *NOTES[10:]])
    assert aligned(played).onsets == pytest.approx(np.delete(onsets(played), 10), abs=0.025)


@pytest.mark.parametrize("count", [1, 25])
def test_notes_that_are_left_out_are_not_played(count):
    notes = melody(24 + count, seed=2)
    played = in_turn(notes[:12] + notes[12 + count :])
    expected = np.insert(onsets(played), 12, [np.nan] * count)
    found = aligned(played, notes).onsets
    if count > 3:
        # It may take the first note after a long jump to notice the jump.
        found, expected = np.delete([found, expected], 12 + count, axis=1)
    assert found == pytest.approx(expected, abs=0.03, nan_ok=True)


def test_a_passage_played_twice_counts_once():
    played = in_turn(NOTES[:15] + NOTES[3:])
    found = aligned(played).onsets
    assert (np.diff(found) > 0).all()
    for time, (_, _, pitch) in zip(found, NOTES, strict=True):
        assert pitch == played[np.abs(onsets(played) - time).argmin()][2]


def test_training_from_nothing_learns_to_align_another_melody():
    random, notes = np.random.default_rng(0), melody(80, seed=1)
    lessons = draw_lessons(example(in_turn(notes), notes), random, 10_000)
    start, played = untrained_model(random), in_turn(NOTES, 0.7, 1.2)
    fit = fit_model(start, lessons, random, passes=30, rate=0.01)
    assert fit.loss_after < fit.loss_before / 3
    assert aligned(played, model=fit.model).onsets == pytest.approx(onsets(played), abs=0.03)
    assert aligned(played, model=start).onsets != pytest.approx(onsets(played), abs=0.03)


def test_notes_of_unknown_time_teach_nothing():
    known, random = example(in_turn(NOTES), NOTES), np.random.default_rng(0)
    known.starts[:] = np.nan
    lessons = draw_lessons(known, random, 10_000)
    assert len(lessons) == 0
    with pytest.raises(InvalidInputError, match="too few"):
        fit_model(default_model(), lessons, random, passes=1)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"format": "other"}, "not a follower"),
        ({"version": 99}, "another version"),
        ({"state_biases": [1, 2]}, "state_biases"),
        ({"hidden_weights": {"a": 1}}, "hidden_weights"),
        ({"state_biases": [None] * 9}, "state_biases"),
    ],
)
def test_a_damaged_model_is_refused(change, complaint):
    document = json.loads(default_model().to_bytes()) | change
    with pytest.raises(UnreadableFileError, match=complaint):
        ObservationModel.from_bytes(json.dumps(document).encode())
