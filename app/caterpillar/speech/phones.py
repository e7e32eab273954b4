"""Phones in X-SAMPA: their IPA classes, and how far one is from another."""

import re
from dataclasses import dataclass
from functools import lru_cache

from caterpillar.speech.alphabets import (
    SILENCE,
    Alphabet,
    guess_alphabet,
    is_silence,
    read_label,
    to_xsampa,
)
from caterpillar.speech.ipa_chart import (
    BACKNESSES,
    CLASS_PARENTS,
    CONSONANTS,
    HEIGHTS,
    PLACES,
    ROOT_CLASS,
    VOWELS,
    Consonant,
    Vowel,
)

__all__ = [
    "CLASS_PARENTS", "ROOT_CLASS", "SILENCE", "Alphabet", "direct_classes", "guess_alphabet",
    "is_silence", "is_vowel", "phone_classes", "phone_distance", "read_label", "to_xsampa",
]  # fmt: skip

_LETTERS = "|".join(map(re.escape, sorted([*VOWELS, *CONSONANTS], key=len, reverse=True)))
_LETTER = re.compile(rf"({_LETTERS})((?:_.\\?|:\\?|=(?!\\)|[~`'/])*)")
# The kinds of r lie far apart on the chart, yet stand in for each other.
_RHOTICS = frozenset({"r", "r\\", "r\\`", "r`", "4", "R", "R\\"})
# The vowel that a sonorant sounds most like.
_NEAREST_VOWEL = {"j": "i", "w": "u", "H": "y", "r\\": "3`", "r\\`": "3`", "l=": "U", "5": "U"}


@dataclass(frozen=True)
class _Shape:
    """A phone taken apart: one consonant, or the vowels that it glides through."""

    consonant: Consonant | None
    vowels: tuple[Vowel, ...]
    marks: str


@lru_cache(maxsize=4096)
def _shape(phone: str) -> _Shape | None:
    parts = _LETTER.findall(phone)
    if not parts or "".join(letter + marks for letter, marks in parts) != phone:
        return None
    letters, marks = [part[0] for part in parts], "".join(part[1] for part in parts)
    if letters[0] in VOWELS:
        letters = [{"j": "I", "w": "U"}.get(letter, letter) for letter in letters]
        if all(letter in VOWELS for letter in letters):
            return _Shape(None, tuple(VOWELS[letter] for letter in letters), marks)
    elif len(set(letters)) == 1:
        return _Shape(CONSONANTS[letters[0]], (), marks)
    return None


def is_vowel(phone: str) -> bool:
    shape = _shape(phone)
    return shape is not None and bool(shape.vowels)


def direct_classes(phone: str) -> tuple[str, ...]:
    """The narrowest classes of a phone, all keys of `CLASS_PARENTS`; none for an unknown label."""
    if phone == SILENCE:
        return ("silence",)
    shape = _shape(phone)
    if shape is None:
        return ()
    if shape.consonant:
        manner, place, voiced = shape.consonant
        return manner, place, "voiced" if voiced and "_0" not in shape.marks else "voiceless"
    height, backness, rounded = shape.vowels[0]
    marked = {"~": "nasal vowel", "`": "rhotic vowel", ":": "long vowel"}
    return (
        "diphthong" if len(set(shape.vowels)) > 1 else "monophthong",
        height,
        backness,
        "rounded" if rounded else "unrounded",
        "voiced",
        *(name for mark, name in marked.items() if mark in shape.marks),
    )


@lru_cache(maxsize=4096)
def phone_classes(phone: str) -> frozenset[str]:
    """Every class of a phone, up to `ROOT_CLASS`."""
    found = {ROOT_CLASS}
    for name in direct_classes(phone):
        while name not in found:
            found.add(name)
            name = CLASS_PARENTS[name]
    return frozenset(found)


@lru_cache(maxsize=65536)
def phone_distance(one: str, other: str) -> float:
    """0 for the same phone, to 1 for silence, unknown labels, or a vowel against an obstruent.

    Two vowels or two consonants are at most 0.8 apart. One step on the chart costs about 0.15.
    """
    if one == other:
        return 0.0
    if one in _RHOTICS and other in _RHOTICS:
        return 0.15
    first, second = _shape(one), _shape(other)
    if first is None or second is None:
        return 1.0
    if first.consonant and second.consonant:
        apart = _between_consonants(first.consonant, second.consonant)
    elif first.vowels and second.vowels:
        ends = (_between_vowels(first.vowels[end], second.vowels[end]) for end in (0, -1))
        apart = sum(ends) / 2 + 0.1 * (len(first.vowels) != len(second.vowels))
        apart += sum(0.15 for mark in "~`" if (mark in first.marks) != (mark in second.marks))
    else:
        vowel, consonant = (one, other) if first.vowels else (other, one)
        if consonant in _NEAREST_VOWEL:
            return min(0.9, 0.35 + phone_distance(vowel, _NEAREST_VOWEL[consonant]))
        return 0.9 if "sonorant" in phone_classes(consonant) else 1.0
    return min(0.8, 0.05 + apart)


def _between_vowels(one: Vowel, other: Vowel) -> float:
    return (
        0.07 * abs(HEIGHTS.index(one.height) - HEIGHTS.index(other.height))
        + 0.1 * abs(BACKNESSES.index(one.backness) - BACKNESSES.index(other.backness))
        + 0.1 * (one.rounded != other.rounded)
    )


def _between_consonants(one: Consonant, other: Consonant) -> float:
    if one.manner == other.manner:
        manner = 0.0
    elif {CLASS_PARENTS[one.manner], one.manner} & {CLASS_PARENTS[other.manner], other.manner}:
        manner = 0.2
    else:
        manner = 0.4
    steps = abs(PLACES.index(one.place) - PLACES.index(other.place))
    place = min(0.25, 0.07 + 0.04 * steps) if steps else 0.0
    return manner + place + 0.12 * (one.voiced != other.voiced)
