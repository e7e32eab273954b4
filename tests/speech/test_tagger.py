"""The worked examples of Sündermann (2002), the file formats, and accuracy on real text."""

from collections import Counter

import pytest

from caterpillar.errors import UnreadableFileError
from caterpillar.speech.tagging.counts import TaggerSettings, count_tags
from caterpillar.speech.tagging.evaluation import baselines, evaluate, hold_out
from caterpillar.speech.tagging.files import read_document
from caterpillar.speech.tagging.tagger import Tagger, self_trained
from caterpillar.speech.tagging.transitions import QuantisedScores, key_of, windows
from caterpillar.speech.tagging.viterbi import best_tags

BASE = 6
COUNTS = Counter(
    key_of(run, BASE) for run in windows(["CADB".index(t) + 1 for t in "CADCDBDBDDA"], 3)
)
SCORES = QuantisedScores(COUNTS, BASE, floor=-1000)
USUAL = TaggerSettings()
CONLLU = """# newdoc id = a
# text = Don't go
1-2\tDon't\t_\t_\t_\t_\t_\t_\t_\t_
1\tDo\tdo\tAUX\tVB\tMood=Imp\t3\taux\t_\t_
2\tn't\tnot\tPART\tRB\t_\t3\tadvmod\t_\t_
2.1\tghost\t_\tX\t_\t_\t_\t_\t_\t_
3\tgo\tgo\tVERB\tVB\t_\t0\troot\t_\tSpaceAfter=No

"""


def trained(text, settings=USUAL, listed=()):
    return Tagger(
        count_tags(read_document(text.encode(), settings).sentences, settings, None, listed)
    )


def test_keys_counts_and_scores_are_those_of_the_thesis():
    assert [COUNTS[key] for key in (22, 27, 135, 51)] == [2, 2, 2, 1]
    assert [SCORES.table[key] for key in (51, 22, 3)] == [0, 110, 255]


@pytest.mark.parametrize(
    ("order", "path", "score"),
    [(1, [3, 3, 3, 1, 3], 1130), (2, [3, 4, 3, 4, 3], -35), (3, [3, 4, 3, 4, 3], 0)],
)
def test_the_worked_lattice(order, path, score):
    lattice = [dict.fromkeys(tags, 0) for tags in ([2, 3], [2, 3, 4], [3], [1, 4], [1, 2, 3, 4])]
    assert best_tags(lattice, SCORES, order, BASE, beam=100) == (path, score)


def test_an_unseen_ngram_backs_off_at_a_price():
    assert SCORES(key_of([2, 4, 3], BASE), 4, 3) == 110 - 110 - 1000
    assert SCORES(key_of([4, 4, 4], BASE), 4, 3) == 110 - 2000
    assert SCORES(key_of([4, 4, 5], BASE), 4, 3) == -3000


def test_the_baselines_of_the_thesis():
    assert baselines({1: 33015, 2: 8412, 3: 629, 4: 145}) == pytest.approx((0.218, 0.112), abs=5e-4)
    numerals = {1: 30, 2: 51, 15: 1, 24: 228, 25: 4, 51: 2}
    assert baselines(numerals) == pytest.approx((0.905, 0.793), abs=5e-4)


@pytest.mark.parametrize("weighted", [True, False])
def test_context_decides_and_a_listed_tag_needs_no_training(weighted):
    text = "we/P fish/V the/D fish/N ./.\nwe/P eat/V the/D cake/N ./."
    tagger = trained(text, TaggerSettings(weighted=weighted), [("oh", "I")])
    assert tagger.tag(["we", "fish", "the", "fish", "."]) == [*"PVDN."]
    assert tagger.tag(["oh"]) == ["I"]


def test_self_training_adds_one_copy_of_the_tags_and_no_words():
    counts = trained("we/P fish/V").counts
    adapted = self_trained(counts, [["we", "swim"]], rounds=3)
    assert (adapted.ngrams["P V"], adapted.words) == (2, counts.words)


def test_only_the_tags_of_conllu_change():
    document = read_document(CONLLU.encode(), USUAL)
    assert document.sentences[0].contractions == {"Don't": "AUX"}
    expected = CONLLU.replace("AUX", "a").replace("PART", "b").replace("VERB", "c")
    assert document.with_tags([["a", "b", "c"]]) == expected


@pytest.mark.parametrize("text", ["1/2/NUM:x :/:\r\nOh/X", "1/2\tNUM\n:\t:\n\nOh\tX\n"])
def test_words_with_tags_are_read(text):
    sentences = read_document(text.encode("utf-8-sig"), USUAL).sentences
    assert [(s.words, s.tags) for s in sentences] == [(["1/2", ":"], ["NUM", ":"]), (["Oh"], ["X"])]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CONLLU.replace("\tnot", ""), "Line 5"),
        ("a/B c/D\ne/F g", "'g' in line 2"),
        ("\n", "no words"),
    ],
)
def test_a_faulty_file_is_refused_by_its_line(text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_document(text.encode(), USUAL)


def test_held_out_documents_are_tagged_well(test_data):
    data = (test_data / "text" / "en_ewt-ud-dev.conllu").read_bytes()
    kept, held = hold_out(read_document(data, USUAL).sentences, 5, fold=2)
    assert not {one.document for one in kept} & {one.document for one in held}
    tagger = Tagger(count_tags(kept, USUAL))
    found = evaluate(tagger, held, [tagger.tag(one.words) for one in held])
    assert found.accuracy >= 0.88
    assert found.unknown_accuracy >= 0.7
