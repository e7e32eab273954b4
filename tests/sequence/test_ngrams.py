"""The worked examples of Sündermann (2001), and what generation promises."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caterpillar.errors import UnreadableFileError
from caterpillar.sequence.alphabet_learning import parse_alphabet
from caterpillar.sequence.events import Event, one_line
from caterpillar.sequence.generation import generate, longest_copy
from caterpillar.sequence.multigram import Multigram, order_weights
from caterpillar.sequence.ngram_counts import NgramCounts
from caterpillar.sequence.ngram_model import Line, NgramModel, Settings, build_model
from caterpillar.sequence.quantising import group_sizes, level_edges
from caterpillar.sequence.statistics import zipf_fit

EXAMPLE = np.array([3, 1, 4, 3, 4, 2, 4, 2, 4, 4, 1])
VERSE = "she sells sea shells by the sea shore and the shells she sells are sea shells"


def words(*lines, base=None, **chosen):
    read = [Line(line.split()) for line in lines]
    return build_model(parse_alphabet("word", {}), read, Settings(**chosen), base=base)


def made(model, seed=0, length=200):
    return [step.symbol for step in generate(model, seed, length)]


def test_counts_and_addresses_of_the_worked_example():
    counts = NgramCounts([EXAMPLE], 4, 3)
    assert counts.of_length(1)[1].tolist() == [2, 2, 2, 5]
    assert [len(counts.of_length(order)[0]) for order in (2, 3)] == [8, 8]
    for run, address, count in [
        ((2, 4), 12, 2),
        ((4, 2), 18, 2),
        ((4, 2, 4), 76, 2),
        ((2, 3, 2), 46, 0),
    ]:
        assert counts.addresses(np.array([run])) == [address]
        assert counts.counts(np.array([run])) == [count]


def test_counts_stay_within_lines_and_outgrow_64_bits():
    line = np.arange(4991, 5001)
    counts = NgramCounts([line, line], 5000, 10)
    assert [part.tolist() for part in counts.of_length(10)] == [[line.tolist()], [2]]
    assert [part.tolist() for part in counts.after(line[:9].tolist())] == [[5000], [2]]
    assert counts.counts(np.array([[5000, 4991]])) == [0]


def test_order_weights_and_their_mixture():
    assert order_weights("low", 3) == pytest.approx(np.array([6, 3, 2]) / 11)
    assert order_weights("high", 3) == pytest.approx(np.array([2, 3, 6]) / 11)
    assert order_weights("uniform", 4) == pytest.approx([0.25] * 4)
    assert order_weights("single", 3).tolist() == [0, 0, 1]
    # The unigram is (.48, .24, .16, .12); after 3 it is (.75, .25), and after 4 3 it is (0, 1).
    lines = [[4, 3, 2], *[[3, 1]] * 3, *[[1]] * 9, *[[2]] * 5, *[[4]] * 2]
    mixed = Multigram(list(map(np.array, lines)), 4, 3, "low").following([4, 3])
    assert mixed[1:] == pytest.approx([0.4664, 0.3809, 0.0873, 0.0655], abs=5e-5)


def test_quantising_and_the_zipf_constant():
    assert list(islice(group_sizes(1000, np.pi), 10)) == [3, 4, 3, 3, 3, 3, 3, 3, 4, 3]
    assert sum(group_sizes(1000, np.pi)) == 1000
    assert level_edges(range(100), 4) == [25, 50, 75]
    assert level_edges([7, 7, 7], 4) == []
    fit = zipf_fit(np.array([3, 12, 4, 6]))
    assert (fit.constant, fit.exponent, fit.r_squared) == pytest.approx((12 / 25, -1, 1))


@settings(deadline=None, max_examples=40)
@given(
    st.lists(st.text("abcd", min_size=1, max_size=12), min_size=1, max_size=3),
    st.integers(1, 4),
    st.sampled_from(["single", "uniform", "low", "high"]),
    st.sampled_from([0, 2]),
)
def test_probabilities_sum_to_one_and_generation_never_ends_early(lines, order, weighting, classes):
    chosen = {"order": order, "weighting": weighting, "classes": classes, "min_count": 1}
    model = words(*map(" ".join, lines), **chosen)
    history = model.lines[0][-3:]
    rows = np.array([[*history, last] for last in range(len(model.symbols) + 1)])
    shares = model.predictor.probabilities(rows)
    assert (shares.min() > 0, shares.sum()) == (True, pytest.approx(1))
    assert len(made(model, length=20)) == 20


def test_a_seed_repeats_and_high_orders_copy():
    low, high = words(VERSE, order=2, weighting="low"), words(VERSE, order=5)
    assert made(low, 1) == made(low, 1) != made(low, 2)
    assert longest_copy(low, made(low)) < 8 < longest_copy(high, made(high))
    assert longest_copy(words("a b c", "d e"), ["e", "b", "c", "d", "x", "a"]) == 2


def test_extending_equals_training_on_all():
    assert words("c a", base=words("a b")) == words("a b", "c a")


@pytest.mark.parametrize(
    "change", [("[[1,2]]", "[[1,3]]"), ('"b"]', '"a"]'), ("text", "clusters"), ("text", "pitch")]
)
def test_damaged_data_is_refused(change):
    data = words("a b").model_dump_json()
    assert NgramModel.from_bytes(data.encode()).symbols == ["a", "b"]
    with pytest.raises(UnreadableFileError):
        NgramModel.from_bytes(data.replace(*change).encode())


def test_chords_rests_and_durations_become_symbols():
    notes = [(0, 0.45, 60), (0.01, 0.45, 64), (0.5, 0.75, 67), (1.75, 2, 69)]
    line = one_line(Event(a, b, {"midi_pitch": pitch}, (pitch,)) for a, b, pitch in notes)
    symbols = parse_alphabet("chord+duration", {}).symbols(line)
    assert symbols == ["E4,C4/0.5", "G4/0.25", "rest/1", "A4/0.25"]
