import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation import MODES, cut, parse_segmentation
from caterpillar.errors import InvalidInputError

SECONDS = st.floats(0.005, 0.5)


def cut_duration(duration, text):
    return cut(Curves(duration, round(duration * 44100), {}, {}), parse_segmentation(text))


@pytest.mark.parametrize(
    ("text", "canonical"),
    [
        *((name, name) for name in MODES),
        (" Grain : HOP = .05 , length=1e-1", "grain:length=0.1,hop=0.05"),
        ("Labels: parts=TRUE, tier=Phones, type=segment", "labels:tier=phones,parts=yes"),
        ("onset:parts=no", "onset"),
        ("grain:length=1,hop=1", "grain:length=1"),
        (f"grain:length={2048 / 44100}", "grain"),
        ("onset:min_length=0.2,threshold=3", "onset:threshold=3,min_length=0.2"),
    ],
)
def test_text_is_canonical(text, canonical):
    assert str(parse_segmentation(text)) == canonical
    assert {parse_segmentation(text)} == {parse_segmentation(canonical)}


@given(SECONDS, SECONDS)
def test_text_parses_back_exactly(length, hop):
    text = str(parse_segmentation("grain").with_parameters(length=length, hop=hop))
    assert parse_segmentation(text).parameters == {"length": length, "hop": hop}


def test_hop_follows_length_unless_given():
    grain = parse_segmentation("grain")
    assert grain.parameters == {"length": 2048 / 44100, "hop": 2048 / 44100}
    assert grain.with_parameters(length=0.2).parameters["hop"] == 0.2
    assert grain.with_parameters(hop=0.01).with_parameters(length=0.2).parameters["hop"] == 0.01
    with pytest.raises(InvalidInputError, match="hop must be a number"):
        grain.with_parameters(hop=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "grain, onset, file"),
        ("onsets", "Did you mean 'onset'"),
        ("grain:lenght=1", "Did you mean 'length'"),
        ("file:length=1", "takes parts"),
        ("grain:parts=yes", "no parameter 'parts'"),
        ("onset:parts=maybe", "yes or no"),
        ("labels:type=representant", "representant"),
        ("grain:0.1", "name=value"),
        ("grain:hop=1,hop=2", "twice"),
        ("grain:length=100", "from 0.005 to 60 seconds, not '100'"),
        ("grain:length=10,hop=0.01", "overlap more than 100 deep"),
        ("grain:length=50ms", "not '50ms'"),
        ("onset:threshold=nan", "not 'nan'"),
    ],
)
def test_bad_text_is_explained(text, message):
    with pytest.raises(InvalidInputError, match=message):
        parse_segmentation(text)


@settings(deadline=None)
@given(st.integers(1, 500_000), st.sampled_from([8000, 44100, 96000]), SECONDS)
def test_grains_tile_the_file(samples, rate, length):
    cuts = cut_duration(samples / rate, f"grain:length={length}")
    assert (cuts.starts[0], cuts.ends[-1]) == (0, samples / rate)
    np.testing.assert_array_equal(cuts.starts[1:], cuts.ends[:-1])
    np.testing.assert_allclose(np.diff(cuts.starts), length, atol=1.01 / 44100)
    assert (cuts.ends > cuts.starts).all()
    assert cuts.next_pairs.tolist() == [[unit, unit + 1] for unit in range(len(cuts) - 1)]


def test_a_whole_number_of_grains_leaves_no_sliver():
    assert cut_duration(10 * 2048 / 44100, "grain").types == ["grain"] * 10


@pytest.mark.parametrize(("hop", "step"), [(0.05, 2), (0.025, 4)])
def test_an_overlapping_grain_is_continued_by_the_one_that_starts_at_its_end(hop, step):
    cuts = cut_duration(1, f"grain:length=0.1,hop={hop}")
    assert len(cuts) == 1 / hop
    assert cuts.next_pairs.tolist() == [[unit, unit + step] for unit in range(len(cuts) - step)]


@pytest.mark.parametrize("hop", [0.03, 0.25])
def test_grains_that_do_not_meet_are_not_linked(hop):
    assert cut_duration(1, f"grain:length=0.1,hop={hop}").next_pairs.shape == (0, 2)


def test_the_file_is_one_unit():
    cuts = cut_duration(1.25, "file")
    assert (cuts.starts.tolist(), cuts.ends.tolist()) == ([0], [1.25])
    assert (cuts.types, cuts.labels, cuts.confidence.tolist()) == (["whole"], [None], [1])
    assert cuts.next_pairs.shape == cuts.parent_pairs.shape == (0, 2)
