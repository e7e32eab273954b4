"""A text as the utterance that a voice is to say."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from caterpillar.speech.phones import SILENCE, phone_distance
from caterpillar.speech.text.records import Sentence, Word, phones_of
from caterpillar.speech.text.syllables import is_nucleus, syllabify
from caterpillar.speech.voice.matching import match_symbols
from caterpillar.speech.voice.utterance import SyllableSpan, Utterance, WordSpan

Habits = Mapping[str, Sequence[Sequence[str]]]
"""By word, the ways in which a voice has said it, the commonest first."""

_GAP_COST = 0.4
# Summed phone distances: an accent stays below both, unlike another word of that spelling.
_MOST_CHANGE = 0.7
_MOST_LEANING = 0.25


def in_own_accent(word: Word, habits: Habits) -> Word:
    """As the voice has said the word, if that is near what the dictionary gives for this place."""
    if word.origin == "typed" or word.text not in habits:
        return word
    own = min(habits[word.text], key=lambda phones: _apart(phones, word.phones))
    change, *others = (_apart(own, phones_of(each)) for each in word.pronunciations)
    is_near = change <= min(_MOST_CHANGE, min(others, default=change) + _MOST_LEANING)
    if not (is_near or word.origin == "guessed"):
        return word
    stresses = [syllable.stress for syllable in word.syllables for _ in syllable.phones]
    places = match_symbols(own, word.phones, phone_distance, _GAP_COST)
    marks = [
        stresses[place] if place is not None and is_nucleus(phone) else None
        for phone, place in zip(own, places, strict=True)
    ]
    return replace(word, pronunciations=(syllabify(own, marks), *word.pronunciations))


def utterance_of(sentences: Sequence[Sentence]) -> Utterance:
    """With a pause at either end and at each break, and two between sentences."""
    phones, spans = [], []
    for number, sentence in enumerate(sentences):
        phones.append(SILENCE)
        for word in sentence.words:
            syllables = []
            for syllable in word.syllables:
                place = range(len(phones), len(phones) + len(syllable.phones))
                phones += syllable.phones
                if syllable.phones != (SILENCE,):
                    syllables.append(SyllableSpan(place, syllable.stress > 0))
            if syllables:
                spans.append(WordSpan(word.text, tuple(syllables), number, word.tag))
            if word.break_after != "none" and phones[-1] != SILENCE:
                phones.append(SILENCE)
    return Utterance(phones, spans)


def _apart(one: Sequence[str], other: Sequence[str]) -> float:
    places = match_symbols(one, other, phone_distance, _GAP_COST)
    pairs = [(a, other[b]) for a, b in zip(one, places, strict=True) if b is not None]
    left_out = len(one) + len(other) - 2 * len(pairs)
    return sum(phone_distance(*pair) for pair in pairs) + _GAP_COST * left_out
