"""Alphabets, classes, distances and syllables."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from caterpillar.speech.alphabets import ARPABET
from caterpillar.speech.phones import guess_alphabet, phone_classes, phone_distance, to_xsampa
from caterpillar.speech.text.records import phones_of
from caterpillar.speech.text.syllables import syllabify

PHONES = sorted({*ARPABET.values(), "_", "o~", "kya"})


@pytest.mark.parametrize(
    ("labels", "phones"),
    [
        ("pau hh ax l ow y ah er", "_ h @ l oU j V 3`"),
        ("sil AH0 AH1 R_B NG spn SH", "_ @ V r\\ N spn S"),
        ("t͡ʃ ˈaɪ ɹ ɔ̃ ç y aː pʰ 中", "tS aI r\\ O~ C y a: p_h 中"),
        ("_ S y R o~ 9 T", "_ S y R o~ 9 T"),
        ("a i ky ts sh N cl", "a i ky ts sh N cl"),
    ],
)
def test_labels_become_xsampa_in_the_alphabet_that_they_suggest(labels, phones):
    alphabet = guess_alphabet(labels.split())
    assert [to_xsampa(label, alphabet) for label in labels.split()] == phones.split()


def test_a_phone_is_in_its_classes_and_those_above():
    assert {"plosive", "obstruent", "consonant", "labial", "voiced"} <= phone_classes("b")
    assert {"vowel", "nasal vowel", "back", "rounded"} <= phone_classes("o~")
    assert "diphthong" in phone_classes("aI")
    assert phone_classes("kya") == {"phone"}


@pytest.mark.parametrize("row", ["Z S k a", "oU U i t", "r R s _", "m n s E"])
def test_distance_grows_as_classes_differ(row):
    first, *others = row.split()
    distances = [phone_distance(first, other) for other in others]
    assert distances == sorted(set(distances))
    assert distances == [phone_distance(other, first) for other in others]


@pytest.mark.parametrize("word", ["E k . s t r\\ @", "{ t . l @ s", "s I N . 3`", "b V . t n="])
def test_a_syllable_takes_the_longest_onset_that_can_be_said(word):
    syllables = syllabify(word.replace(" .", "").split())
    assert " . ".join(" ".join(syllable.phones) for syllable in syllables) == word


@given(st.lists(st.sampled_from(PHONES)))
def test_syllables_keep_every_phone(phones):
    assert list(phones_of(syllabify(phones))) == phones
