"""A text as the utterance that a voice is to say."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from caterpillar.speech.phones import SILENCE, phone_distance
from caterpillar.speech.text.records import Sentence, Word, phones_of
from caterpillar.speech.text.syllables import is_nucleus, syllabify
from caterpillar.speech.voice.matching import match_symbols
from caterpillar.speech.voice.utterance import SyllableSpan, Utterance, WordSpan

Habits = Mapping[str, Sequence[Sequence[str]]]
"""By word, the ways in which a voice has said it, the commonest first."""

_PAUSES = {"none": 0, "phrase": 1, "sentence": 2}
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


def utterance_of(sentences: Sequence[Sentence], pauses: Sequence[int] | None = None) -> Utterance:
    """Each of `pauses` is the number of words before a pause.

    By default there is one at either end and at each break, and there are two between sentences.
    """
    words = [(number, word) for number, each in enumerate(sentences) for word in each.words]
    counts = Counter(pauses or ())
    if pauses is None:
        for said, (_, word) in enumerate(words, 1):
            counts[said] = _PAUSES[word.break_after]
        counts[0] = counts[len(words)] = 1
    phones, spans = [SILENCE] * counts[0], []
    for said, (sentence, word) in enumerate(words, 1):
        syllables = []
        for syllable in word.syllables:
            place = range(len(phones), len(phones) + len(syllable.phones))
            phones += syllable.phones
            if SILENCE not in syllable.phones:
                syllables.append(SyllableSpan(place, syllable.stress > 0))
        if syllables:
            spans.append(WordSpan(word.text, tuple(syllables), sentence, word.tag))
        phones += [SILENCE] * counts[said]
    return Utterance(phones, spans)


def _apart(one: Sequence[str], other: Sequence[str]) -> float:
    places = match_symbols(one, other, phone_distance, _GAP_COST)
    pairs = [(a, other[b]) for a, b in zip(one, places, strict=True) if b is not None]
    left_out = len(one) + len(other) - 2 * len(pairs)
    return sum(phone_distance(*pair) for pair in pairs) + _GAP_COST * left_out
