"""Phones as people write them, in a text between slashes or in a dictionary."""

import re
import unicodedata
from collections.abc import Iterable

from caterpillar.speech.ipa_chart import CONSONANTS, VOWELS
from caterpillar.speech.phones import Alphabet, direct_classes, guess_alphabet, read_label
from caterpillar.speech.text.records import GAP, Pronunciation
from caterpillar.speech.text.syllables import is_nucleus, syllabify

# A phone and its stress: 1 primary, 2 secondary, 0 none.
Stressed = tuple[str, int]

_TYPED_GLOTTAL_STOP = "?_0"
_STRESS = {'"': 1, "'": 1, "ˈ": 1, "%": 2, "ˌ": 2}
_DIPHTHONGS = ("aI", "aU", "eI", "oU", "OI", "@U", "OY")
# Written without spaces, `ts` is more often two phones than one.
_LETTERS = {*VOWELS, *CONSONANTS, *_DIPHTHONGS} - {"ts", "dz", "pf"}
_XSAMPA_PHONE = re.compile(
    rf"(?:{'|'.join(map(re.escape, sorted(_LETTERS, key=len, reverse=True)))})"
    r"(?:_.\\?|:\\?|[=~`])*|\S"
)
_IPA_MARKS = r"[\u0300-\u035b\u035d-\u0360ːˑ˞ʰʷʲˠˤʼ]*"
_IPA_PHONE = re.compile(
    rf"(?:[aeɔ]ɪ|[aoə]ʊ|ɔʏ|tʃ|dʒ|\S){_IPA_MARKS}(?:[\u035c\u0361]\S{_IPA_MARKS})?"
)


def split_labels(written: str, alphabet: Alphabet) -> list[str]:
    """The labels of a transcription that has spaces between its phones, or none at all."""
    labels = written.split()
    if len(labels) != 1 or alphabet == "arpabet" or read_label(written, alphabet)[0] == "_":
        return labels
    if alphabet == "ipa":
        return _IPA_PHONE.findall(unicodedata.normalize("NFD", labels[0]))
    return _XSAMPA_PHONE.findall(labels[0])


def read_labels(labels: Iterable[str], alphabet: Alphabet) -> list[Stressed]:
    """A stress mark may stand before its vowel or before its syllable. Dots are left out."""
    phones, pending = [], 0
    for label in labels:
        if label in _STRESS or label in ".‿":
            pending = _STRESS.get(label, pending)
            continue
        phone, stress = read_label(label, alphabet)
        pending = stress or pending
        if is_nucleus(phone) or (stress and not direct_classes(phone)):
            phones.append((phone, pending))
            pending = 0
        else:
            phones.append((phone, 0))
    return phones


def in_syllables(phones: Iterable[Stressed]) -> Pronunciation:
    pairs = list(phones)
    return syllabify([phone for phone, _ in pairs], [stress for _, stress in pairs])


def read_typed(written: str) -> list[Pronunciation]:
    """The words typed between two slashes, with ` | ` between them. `?` is a gap."""
    alphabet = guess_alphabet(label for label in written.split() if label not in "?|.")
    words = []
    for part in re.split(r"\|(?!\\)", written):
        labels = [GAP if label == "?" else label for label in split_labels(part, alphabet)]
        labels = ["?" if label in (_TYPED_GLOTTAL_STOP, "ʔ") else label for label in labels]
        words.append(in_syllables(read_labels(labels, alphabet)))
    return [word for word in words if word]
