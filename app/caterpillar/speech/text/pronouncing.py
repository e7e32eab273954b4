"""The pronunciations of one word: looked up, derived from a known stem, spelled or guessed."""

import re
import unicodedata

from caterpillar.errors import InvalidInputError
from caterpillar.speech.phones import phone_classes
from caterpillar.speech.text.lexicon import Entry, Lexicon
from caterpillar.speech.text.records import Origin, Pronunciation
from caterpillar.speech.text.transcriptions import Stressed, in_syllables

LONGEST_WORD = 100
_SIBILANTS = {"s", "z", "S", "Z", "tS", "dZ"}
_CLITICS = {"'ll": (("@", 0), ("l", 0)), "'d": (("d", 0),), "'ve": (("@", 0), ("v", 0))}
# Penn Treebank tags by their first letters, as universal tags.
_UNIVERSAL = {"NN": "NOUN", "VB": "VERB", "JJ": "ADJ", "RB": "ADV", "PR": "NOUN", "AU": "VERB"}


def pronounce(
    word: str, lexicon: Lexicon, tag: str | None = None
) -> tuple[tuple[Pronunciation, ...], Origin]:
    """Every way to say a word, with the best for its tag first, and where they come from."""
    entries, origin = _entries(word.lower(), lexicon)
    if tag:
        entries = sorted(entries, key=lambda entry: _misfit(entry.tag, tag))
    return tuple(dict.fromkeys(in_syllables(entry.phones) for entry in entries)), origin


def name_letters(letters: str, lexicon: Lexicon) -> Pronunciation:
    """Letters said by their names, with the main stress on the last."""
    phones: list[Stressed] = []
    for letter in letters.lower():
        entries = _entries(letter, lexicon)[0]
        name = next((entry for entry in entries if entry.tag == "letter"), entries[0])
        phones = [(phone, 2 if stress else 0) for phone, stress in phones] + list(name.phones)
    return in_syllables(phones)


def with_s(phones: tuple[Stressed, ...]) -> tuple[Stressed, ...]:
    """With the ending of an English plural or possessive."""
    last = phones[-1][0]
    if last in _SIBILANTS:
        return (*phones, ("I", 0), ("z", 0))
    return (*phones, ("s" if "voiceless" in phone_classes(last) else "z", 0))


def _entries(word: str, lexicon: Lexicon) -> tuple[list[Entry], Origin]:
    if len(word) > LONGEST_WORD:
        raise InvalidInputError(
            f"The word '{word[:20]}…' has {len(word)} letters.", allowed={"most": LONGEST_WORD}
        )
    plain = _without_accents(word) if lexicon.is_english else word
    if entries := lexicon.entries(word) or lexicon.entries(plain):
        return entries, "dictionary"
    if lexicon.is_english and (entries := _derived(plain, lexicon)):
        return entries, "derived"
    if not re.search(r"\d", plain) and (phones := lexicon.guess(plain)):
        return [Entry(phones)], "guessed"
    raise InvalidInputError(
        f"The dictionary cannot say '{word}'.",
        received=word,
        fix="Write it in the dictionary's letters, add it, or type its phones between slashes.",
    )


def _derived(word: str, lexicon: Lexicon) -> list[Entry]:
    for ending in ("'s", *_CLITICS, "s"):
        stem = word.removesuffix(ending)
        if stem == word or (ending == "s" and (len(stem) < 3 or stem.endswith("s"))):
            continue
        return [
            Entry(e.phones + _CLITICS[ending] if ending in _CLITICS else with_s(e.phones), e.tag)
            for e in lexicon.entries(stem)
        ]
    return []


def _without_accents(word: str) -> str:
    word = word.translate(str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l"}))
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))


def _misfit(listed: str | None, wanted: str) -> int:
    if listed is None:
        return 3
    if listed == wanted:
        return 0
    if (listed, wanted) == ("VBD", "VBN"):
        return 1
    return 2 if _UNIVERSAL.get(listed[:2], listed) == _UNIVERSAL.get(wanted[:2], wanted) else 4
