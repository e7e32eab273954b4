"""The units of a labelled recording: sentences, words, syllables, phones and their halves.

As with dinotes, a diphone is the parent of its two semiphones, and the child of no phone.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from caterpillar.analysis.segmentation import Cuts
from caterpillar.analysis.segmentation.unit_types import (
    DIPHONE,
    PHONE,
    SEMIPHONE,
    SENTENCE,
    SYLLABLE,
    WORD,
)
from caterpillar.speech.voice.categories import categories_of
from caterpillar.speech.voice.timed import TimedPhone
from caterpillar.speech.voice.utterance import Utterance, Values, WordSpan, place_in

_OF_DIPHONES = ("word", "phonetic_word", "phonetic_syllable", "part_of_speech", "stress")


@dataclass(frozen=True)
class SpeechUnits:
    cuts: Cuts
    values: list[Values]
    """For each unit, by the descriptor's name."""
    categories: dict[str, list[int]]
    """The phones in each. Their semiphones follow by inheritance."""


def speech_units(phones: Sequence[TimedPhone], utterance: Utterance) -> SpeechUnits:
    """`phones` lie end to end, and are those of `utterance`."""
    draft = _Draft(phones)
    wholes = [
        draft.add(PHONE, range(2 * index, 2 * index + 2), phones[index].phone, values)
        for index, values in enumerate(utterance.phone_values())
    ]
    described = utterance.semiphone_values()
    halves = [
        draft.add(SEMIPHONE, range(index, index + 1), phones[index // 2].phone, values)
        for index, values in enumerate(described)
    ]
    draft.parents += [(half, wholes[index // 2]) for index, half in enumerate(halves)]
    for index in range(1, len(halves) - 1, 2):
        first, second = described[index : index + 2]
        shared = {n: first[n] for n in _OF_DIPHONES if n in first and first[n] == second.get(n)}
        name = str(first["diphone"])
        diphone = draft.add(DIPHONE, range(index, index + 2), name, shared | {"diphone": name})
        draft.parents += [(halves[index], diphone), (halves[index + 1], diphone)]
    for words in utterance.sentences:
        _add_sentence(draft, utterance, words, wholes)

    order = np.argsort([unit.halves.start for unit in draft.units], kind="stable")
    places, units = np.argsort(order).astype(np.int64), [draft.units[index] for index in order]
    cuts = Cuts(
        starts=draft.edges[[unit.halves.start for unit in units]],
        ends=draft.edges[[unit.halves.stop for unit in units]],
        types=[unit.type for unit in units],
        confidence=np.array([draft.confidence[unit.halves].min() for unit in units], np.float32),
        labels=[unit.label for unit in units],
        next_pairs=places[np.array(draft.links(), np.int64).reshape(-1, 2)],
        parent_pairs=places[np.array(draft.parents, np.int64).reshape(-1, 2)],
    )
    categories = defaultdict(list)
    for phone, whole in zip(phones, wholes, strict=True):
        for name in categories_of(phone.phone):
            categories[name].append(int(places[whole]))
    return SpeechUnits(cuts, [unit.values for unit in units], dict(categories))


@dataclass(frozen=True)
class _Unit:
    type: str
    halves: range
    label: str | None
    values: Values


class _Draft:
    def __init__(self, phones: Sequence[TimedPhone]) -> None:
        starts = [time for p in phones for time in (p.start, (p.start + p.end) / 2)]
        self.edges = np.array([*starts, phones[-1].end])
        self.confidence = np.repeat([phone.confidence for phone in phones], 2)
        self.units: list[_Unit] = []
        self.parents: list[tuple[int, int]] = []

    def add(self, kind: str, halves: range, label: str | None, values: Values) -> int:
        self.units.append(_Unit(kind, halves, label, values))
        return len(self.units) - 1

    def links(self) -> list[tuple[int, int]]:
        by_type = defaultdict(list)
        for index, unit in enumerate(self.units):
            by_type[unit.type].append(index)
        return [
            (one, other)
            for indices in by_type.values()
            for one, other in pairwise(indices)
            if self.units[one].halves.stop == self.units[other].halves.start
        ]


def _add_sentence(
    draft: _Draft, utterance: Utterance, words: Sequence[WordSpan], phones: Sequence[int]
) -> None:
    def halves(first: range, last: range) -> range:
        return range(2 * first.start, 2 * last.stop)

    text = " ".join(word.text for word in words if word.text) or None
    sentence = draft.add(SENTENCE, halves(words[0].phones, words[-1].phones), text, {})
    count, number = sum(len(word.syllables) for word in words), 0
    for place, word in enumerate(words):
        parent, own = sentence, utterance.word_values(word)
        if word.text is not None:
            values = own | place_in("sentence", place, len(words))
            parent = draft.add(WORD, halves(word.phones, word.phones), word.text, values)
            draft.parents.append((parent, sentence))
        for index, syllable in enumerate(word.syllables):
            values = own | utterance.syllable_values(syllable) | place_in("sentence", number, count)
            values |= {} if word.text is None else place_in("word", index, len(word.syllables))
            span, number = syllable.phones, number + 1
            unit = draft.add(SYLLABLE, halves(span, span), utterance.spelt(span), values)
            draft.parents += [(unit, parent), *((phones[each], unit) for each in span)]
    for before, after in pairwise(words):
        pauses = range(before.phones.stop, after.phones.start)
        draft.parents += [(phones[each], sentence) for each in pauses]
