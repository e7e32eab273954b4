"""Merges what was heard with what was written (thesis 17.5.2).

The labelled phones always stand. Each is matched with a phone of the transcript's pronunciation,
and takes from it what labels lack: its word, its sentence and its stress.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels import Label
from caterpillar.speech.phones import SILENCE, phone_distance
from caterpillar.speech.text.records import Sentence
from caterpillar.speech.text.syllables import is_nucleus, syllabify
from caterpillar.speech.voice.matching import match_symbols
from caterpillar.speech.voice.timed import TimedPhone
from caterpillar.speech.voice.utterance import SyllableSpan, Utterance, WordSpan

Reader = Callable[[str], Sequence[Sentence]]

_GAP_COST = 0.6
_NEAR = 0.35
_LEAST_AGREEMENT = 0.6
# In seconds. Without a transcript, a longer pause ends a sentence.
_SENTENCE_PAUSE = 0.7
_PUNCTUATION = '.,;:!?"“”()«» '


@dataclass(frozen=True)
class _Written:
    """A phone of the transcript."""

    phone: str
    stress: int
    sentence: int
    word: int
    text: str
    tag: str | None


def reconcile(
    phones: Sequence[TimedPhone], words: Sequence[Label], transcript: str | None, read: Reader
) -> tuple[Utterance, list[str]]:
    """With warnings. `phones` lie end to end; `words` are the labels of a tier of words."""
    spoken = [index for index, phone in enumerate(phones) if phone.phone != SILENCE]
    heard, warnings = [phones[index].phone for index in spoken], []
    partners: dict[int, _Written] = {}
    if transcript:
        try:
            partners = dict(zip(spoken, _partners(heard, transcript, read), strict=True))
        except InvalidInputError as error:
            warnings.append(f"{error} The transcript was not used.")
    sentences = {index: partner.sentence for index, partner in partners.items()}
    if words and not partners:
        # Words of another language still have their times, and only lack their stress.
        with suppress(InvalidInputError):
            text = " ".join(word.text for word in words)
            partners = dict(zip(spoken, _partners(heard, text, read), strict=True))

    owners: dict[int, tuple[int, str]] = {i: (p.word, p.text) for i, p in partners.items()}
    if words:
        owners = _owners_by_time(phones, spoken, words)
    pauses = np.cumsum([p.phone == SILENCE and p.end - p.start > _SENTENCE_PAUSE for p in phones])
    spans = []
    for (is_pause, owner), group in groupby(
        range(len(phones)), lambda index: (phones[index].phone == SILENCE, owners.get(index))
    ):
        if not is_pause:
            own = list(group)
            middle = own[len(own) // 2]
            spans.append(
                WordSpan(
                    owner[1] if owner else None,
                    _syllables(phones, own, partners),
                    sentences.get(middle, int(pauses[middle])),
                    partners[middle].tag if partners else None,
                )
            )
    return Utterance([phone.phone for phone in phones], spans), warnings


def _partners(heard: Sequence[str], text: str, read: Reader) -> list[_Written]:
    """A phone that is not in the text goes with the one before it."""
    words = [(n, word) for n, sentence in enumerate(read(text)) for word in sentence.words]
    written = [
        _Written(phone, syllable.stress, sentence, number, word.text, word.tag)
        for number, (sentence, word) in enumerate(words)
        for syllable in word.syllables
        for phone in syllable.phones
    ]
    places = match_symbols(heard, [each.phone for each in written], phone_distance, _GAP_COST)
    near = sum(
        place is not None and phone_distance(phone, written[place].phone) <= _NEAR
        for phone, place in zip(heard, places, strict=True)
    )
    if (share := near / max(len(heard), len(written))) < _LEAST_AGREEMENT:
        raise InvalidInputError(f"Only {share:.0%} of the phones agree with the transcript.")
    reached = np.maximum.accumulate([place or 0 for place in places])
    return [written[place] for place in reached]


def _owners_by_time(
    phones: Sequence[TimedPhone], spoken: Sequence[int], words: Sequence[Label]
) -> dict[int, tuple[int, str]]:
    middles = [(phones[index].start + phones[index].end) / 2 for index in spoken]
    places = np.searchsorted([word.start for word in words], middles, "right") - 1
    return {
        index: (place, words[place].text.strip(_PUNCTUATION) or words[place].text)
        for index, middle, place in zip(spoken, middles, places.tolist(), strict=True)
        if place >= 0 and (middle < words[place].end or words[place].end == words[place].start)
    }


def _syllables(
    phones: Sequence[TimedPhone], own: Sequence[int], partners: dict[int, _Written]
) -> tuple[SyllableSpan, ...]:
    def stress(index: int) -> int | None:
        if phones[index].stress is not None or not partners:
            return phones[index].stress
        return partners[index].stress if is_nucleus(phones[index].phone) else None

    spans, first = [], own[0]
    for syllable in syllabify([phones[index].phone for index in own], list(map(stress, own))):
        spans.append(SyllableSpan(range(first, first + len(syllable.phones)), syllable.stress > 0))
        first += len(syllable.phones)
    return tuple(spans)
