import numpy as np
import pytest

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.characteristics import characterise
from caterpillar.synthesis.demo_sounds import PHRASE, demo_corpus, demo_target


@pytest.fixture(scope="module")
def corpus():
    return demo_corpus()


def seconds(audio):
    return len(audio.samples) / audio.sample_rate


def test_the_corpus_is_a_minute_of_three_families(corpus):
    assert {name.split("/")[0] for name in corpus} == {"plucked", "bowed", "struck"}
    assert 55 < sum(map(seconds, corpus.values())) < 65


def test_sounds_are_the_same_each_time(corpus):
    for name, again in demo_corpus().items():
        np.testing.assert_array_equal(again.samples, corpus[name].samples)
    np.testing.assert_array_equal(demo_target().samples, demo_target().samples)


def test_nothing_clips_or_clicks_at_its_edges(corpus):
    for audio in [*corpus.values(), demo_target()]:
        assert 0.3 < np.abs(audio.samples).max() < 0.9
        assert np.abs(audio.samples[[0, -1]]).max() < 1e-4


def test_the_target_plays_its_phrase_in_tune_and_rests():
    target = demo_target()
    assert 5 <= seconds(target) <= 6
    assert not target.samples[
        round(2.4 * target.sample_rate) : round(2.8 * target.sample_rate)
    ].any()
    starts, lengths, pitches, _ = np.array(PHRASE).T
    f0 = characterise(
        analyse(target).values["f0"], starts + 0.06, starts + lengths - 0.06, ["mean"]
    )
    assert 69 + 12 * np.log2(f0.ravel() / 440) == pytest.approx(pitches, abs=0.1)
