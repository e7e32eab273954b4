import numpy as np
import pytest
from tests.support.sounds import RATE, hits, tone

from caterpillar.analysis.analyser import analyse
from caterpillar.audio.types import Audio
from caterpillar.selection.likeness import CURVE_NAMES, mismatch
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.weight_search import search_weights, weights_of, with_weights


def between(*signals):
    return mismatch(*(analyse(Audio(signal[:, None], RATE), CURVE_NAMES) for signal in signals))


def test_a_quieter_copy_with_a_tail_is_no_mismatch():
    beat = hits([0.1, 0.4], 0.8)
    errors = between(beat, np.concatenate([beat, np.zeros(9000)]) / 10)
    assert errors.spectrum < 0.1
    assert errors.envelope < 0.01


def test_spectrum_and_envelope_each_notice_their_own_fault():
    other_pitch = between(tone(400), tone(3000))
    assert other_pitch.spectrum > 3 > 0.1 > other_pitch.envelope
    half_as_loud_later = between(tone(400), tone(400) * np.repeat([1, 0.5], RATE // 4))
    assert half_as_loud_later.envelope == pytest.approx(3, abs=0.15)
    assert 38 < between(tone(400), np.zeros(100)).envelope <= 40


def test_the_search_raises_lowers_and_switches_weights_and_ends():
    def errors_with(weights):
        wrong = np.log(weights["up"] / 8) ** 2 + np.log((weights["on"] + 0.01) / 0.41) ** 2
        return np.full(5, wrong + weights["off"])

    *_, best = search_weights({"up": 1, "on": 0, "off": 0.1, "idle": 3}, errors_with, seed=0)
    assert best == {"up": 8, "on": 0.4, "off": 0, "idle": 3}


def test_a_gain_on_one_example_that_others_pay_for_is_not_taken():
    def errors_with(weights):
        return np.array([-5.0, 1, 1, 1]) * np.log(weights["a"])

    assert list(search_weights({"a": 1}, errors_with, seed=0))[-1] == {"a": 1}


def test_weights_go_back_to_their_places_in_the_recipe():
    recipe = Recipe.model_validate({"weights": {"f0.end": 2}, "join": {"features": {"f0.min": 1}}})
    weights = weights_of(recipe, ["f0.end", "mfcc"])
    assert with_weights(recipe, weights) == recipe
    changed = with_weights(recipe, dict.fromkeys(weights, 5))
    assert changed.weights == {"f0.end": 5, "mfcc": 5}
    assert (changed.join.features, changed.join.penalty) == ({"f0.min": 5}, 5)
