import numpy as np
import pytest
from tests.support.scores import midi_of, score_of

from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.reference import read_reference, reference_onsets
from caterpillar.errors import InvalidInputError

NOTES = score_of((0, 1, 60), (0, 1, 64), (1, 2, 60)).notes


def test_the_measures():
    result = evaluate([1.01, 1.97, 3.5, np.nan, 5], [1, 2, 3, 4, np.nan])
    assert (result.marks, result.miss_rate, result.false_rate) == (4, 0.25, 0.25)
    assert (result.error_rate, result.within_50_ms) == (0.5, 0.5)
    offsets = (result.mean_offset, result.offset_deviation, result.mean_error)
    assert offsets == pytest.approx((0.01, 0.02, 0.02))
    assert result.mean_error_of_all == pytest.approx(0.18)


@pytest.mark.parametrize(
    "content",
    [
        b"score_time,midi_pitch,start\n1,60,1.5\n0,64,0.25\n0,60,0.5\n",
        "Score Onset Beats;Pitch;Onset\r\n0;64;0,25\r\n0;60;0,5\r\n2;60;1,5\r\n".encode("utf-16"),
        b"0.5\t1\tC4\n0.25\t1\tE4\n1.5\t2\tC4\n",
        midi_of((0.25, 1, 64), (0.5, 1, 60), (1.5, 2, 60)),
    ],
    ids=["by seconds", "by beats", "in order", "a performance"],
)
def test_references_meet_their_notes(content):
    assert reference_onsets(NOTES, read_reference(content)).tolist() == [0.5, 0.25, 1.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"score_time,midi_pitch,start\n0.5,60,1\n", "that the score lacks"),
        (b"start\n1\n2\n", "has 2 notes, and the score 3"),
        (b"start,pitch\n", "no notes"),
        (b"when,pitch\n1,60\n", "no column 'start'"),
    ],
)
def test_a_reference_of_another_score_is_refused(content, cause):
    with pytest.raises(InvalidInputError, match=cause):
        reference_onsets(NOTES, read_reference(content))
