"""MMI classes after Klusáček (2012), and the worked examples of gap prediction."""

from itertools import combinations

import numpy as np
import pytest
from scipy.special import xlogy

from caterpillar.sequence.alphabet_learning import parse_alphabet
from caterpillar.sequence.filling import fill_gaps, hidden_ranker
from caterpillar.sequence.gap_model import GapModel, Guess, Pruning
from caterpillar.sequence.gap_trials import deviation, evaluate, pair_coverage, trials
from caterpillar.sequence.multigram import ClassMultigram, Multigram, surprise
from caterpillar.sequence.mutual_information import Merger, class_numbers, class_tree, leaves
from caterpillar.sequence.ngram_model import Line, Settings, build_model
from caterpillar.speech.phones import SILENCE, is_vowel, phone_classes, to_xsampa

HIDDEN = {"p", "t", "k", "f", "s", "x", "S", "sil"}
WORDS = [word.split("-") for word in ("m-A-r-s", "p-A-r-t", "s-p-A-r-k", "d-A-r-k")]
PADDED = [["sil", *word, "sil"] for word in WORDS]
RANKING = ["t", "sil", "s", "x", "k", "p", "f", "S"]


def model_of(lines, **chosen):
    return build_model(parse_alphabet("phone", {}), list(map(Line, lines)), Settings(**chosen))


@pytest.fixture(scope="module")
def utterances(test_data):
    paths = sorted((test_data / "speech/cmu_arctic_slt/lab").glob("*.lab"))
    return [[to_xsampa(label, "arpabet") for label in p.read_text().split()[3::3]] for p in paths]


def information(table):
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return (xlogy(table, table) - xlogy(table, expected)).sum() / np.log(2)


def test_incremental_losses_equal_brute_force():
    random = np.random.default_rng(0)
    merger = Merger(random.poisson(4, (12, 12)) * (random.random((12, 12)) < 0.5), classified=9)
    for _ in merger.merges():
        for one, other in combinations(np.flatnonzero(merger.is_open), 2):
            table = merger.bigrams.copy()
            for side in (table, table.T):
                side[one], side[other] = side[one] + side[other], 0
            loss = information(merger.bigrams) - information(table)
            assert merger.losses[one, other] == pytest.approx(loss, abs=1e-6)
    assert merger.is_open.sum() == 1


def test_classes_of_phones_tell_vowels_from_consonants_and_predict(utterances):
    model = model_of(utterances)
    tree = class_tree(model.merges, 3)
    assert all(
        sorted(tree[w]) == sorted(tree[*w, 1] + tree[*w, 2]) for w in tree.keys() - leaves(tree)
    )
    vowels = [[is_vowel(p) for p in model.decoded(group)] for group in leaves(tree).values()]
    assert len(vowels) == 3
    assert sum(max(sum(v), len(v) - sum(v)) for v in vowels) >= 0.9 * sum(map(len, vowels))

    learned = model_of(utterances[:450])
    size, held_out = len(learned.symbols), [learned.encoded(line) for line in utterances[450:]]
    classes = class_numbers(learned.merges, size, 3)
    shuffled = np.append(0, np.random.default_rng(0).permutation(classes[1:]))
    own, chance, unigram = (
        surprise(predictor, held_out).mean()
        for predictor in (
            ClassMultigram(learned.sequences, classes, 2, "single"),
            ClassMultigram(learned.sequences, shuffled, 2, "single"),
            Multigram(learned.sequences, size, 1),
        )
    )
    assert own < min(chance, unigram)


def test_full_context_probabilities():
    def shares(before, after, variant="full", model=None):
        guesses = (model or GapModel(WORDS, HIDDEN)).guesses(tuple(before), tuple(after), variant)
        return {
            "-".join(g.symbols if g.is_forward else g.symbols[::-1]): g.probability for g in guesses
        }

    assert shares("Ar", "") == shares("lAr", "") == {"k": 0.5, "s": 0.25, "t": 0.25}
    assert shares("dAr", "") == {"k": 1}
    assert shares("", "A") == {"p": 1, "s-p": 0.5}
    assert shares("dAr", "", "partial") == {"k": 0.5, "s": 0.25, "t": 0.25}
    assert shares("Ar", "", model=GapModel(WORDS, HIDDEN, Pruning(0.3))) == {"k": 0.5}
    assert GapModel(PADDED, HIDDEN).shares["sil"] == 8 / 15


def test_coverage_and_deviation():
    pairs = [
        (False, ("A",), ("p",)),
        (True, ("r",), ("k",)),
        (True, ("r",), ("k", "sil")),
        (False, ("A", "r"), ("p",)),
        (True, ("r", "A"), ("k",)),
    ]
    covered = [pair_coverage(PADDED, HIDDEN, pairs[:count]) for count in range(1, 6)]
    assert covered == pytest.approx([0.16, 0.32, 0.40, 0.44, 0.48])
    assert deviation(1 / 6, 0, 1) == pytest.approx(300)


@pytest.mark.parametrize(
    ("gap", "guesses", "expected"),
    [
        ("t-sil", "", 3),
        ("sil-s", "", 5),
        ("sil-S", "", 10),
        ("sil-S", "t< sil<", 11),
        ("t-sil", "t< t> k> s> k< s< x< x> f< f> p> p< sil<", 8),
        ("t-k", "t-s> t> t-s-p> t-k>", 2),
    ],
)
def test_trials(gap, guesses, expected):
    listed = [Guess(g[-1] == ">", tuple(g[:-1].split("-")), 1) for g in guesses.split()]
    assert trials(tuple(gap.split("-")), listed, RANKING) == expected


def test_full_context_needs_fewest_trials_on_held_out_utterances(utterances):
    phones = {phone for line in utterances for phone in line}
    hidden = {phone for phone in phones if phone == SILENCE or "voiceless" in phone_classes(phone)}
    found = evaluate(utterances[:450], hidden, Pruning(), utterances[450:]).trials
    assert found["full"] < min(found["uninformed"], found["partial"])


def test_gaps_are_filled_from_both_sides():
    model = model_of([list("abcd"), list("abcd"), list("abef"), list("xbeg")], order=3)
    filled = ["".join(fill_gaps(model, line, 1)[0]) for line in ("ab?d", "ab?f", "?bcd", "x??g")]
    assert filled == ["abcd", "abef", "abcd", "xbeg"]
    words = model_of(WORDS)
    _, [gap] = fill_gaps(words, "Ar?", 2, hidden_ranker(words, HIDDEN, "full"))
    assert [(c.symbols, c.probability) for c in gap.candidates] == [(["k"], 0.5), (["s"], 0.25)]
