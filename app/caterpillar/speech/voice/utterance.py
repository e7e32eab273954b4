"""Phones under syllables, words and sentences, and the linguistic descriptors of each.

A recording and a text are both brought to this form, so the two are described alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from caterpillar.speech.phones import SILENCE

Values = dict[str, float | str]


@dataclass(frozen=True)
class SyllableSpan:
    phones: range
    is_stressed: bool


@dataclass(frozen=True)
class WordSpan:
    text: str | None
    """None where only the phones are known. Then it is all from one pause to the next."""
    syllables: tuple[SyllableSpan, ...]
    sentence: int
    tag: str | None = None

    @property
    def phones(self) -> range:
        return range(self.syllables[0].phones.start, self.syllables[-1].phones.stop)


@dataclass(frozen=True)
class Utterance:
    """Spans count in `phones`, and are in order. Pauses belong to no word."""

    phones: Sequence[str]
    words: Sequence[WordSpan]

    @property
    def sentences(self) -> list[list[WordSpan]]:
        return [list(words) for _, words in groupby(self.words, lambda word: word.sentence)]

    def spelt(self, span: range) -> str:
        return " ".join(self.phones[span.start : span.stop])

    def phone_at(self, index: int) -> str:
        return self.phones[index] if 0 <= index < len(self.phones) else SILENCE

    def word_values(self, word: WordSpan) -> Values:
        values: Values = {}
        if word.text is not None:
            values |= {"word": word.text.lower(), "phonetic_word": self.spelt(word.phones)}
        return values if word.tag is None else values | {"part_of_speech": word.tag}

    def syllable_values(self, syllable: SyllableSpan) -> Values:
        return {
            "phonetic_syllable": self.spelt(syllable.phones),
            "stress": float(syllable.is_stressed),
            "before_pause": float(self.phone_at(syllable.phones.stop) == SILENCE),
        }

    def phone_values(self) -> list[Values]:
        values: list[Values] = [
            {
                "phone": phone,
                "previous_phone": self.phone_at(index - 1),
                "next_phone": self.phone_at(index + 1),
            }
            for index, phone in enumerate(self.phones)
        ]
        for words in self.sentences:
            sentence = range(words[0].phones.start, words[-1].phones.stop)
            for word in words:
                for syllable in word.syllables:
                    shared = self.word_values(word) | self.syllable_values(syllable)
                    spans = {"syllable": syllable.phones, "sentence": sentence}
                    spans |= {} if word.text is None else {"word": word.phones}
                    for index in syllable.phones:
                        values[index] |= shared
                        for level, span in spans.items():
                            values[index] |= place_in(level, index - span.start, len(span))
        return values

    def semiphone_values(self) -> list[Values]:
        """Two for each phone."""
        return [
            values
            | {
                "adjacent_phone": self.phone_at(index + 2 * side - 1),
                "diphone": f"{self.phone_at(index + side - 1)}-{self.phone_at(index + side)}",
                "begins_phone": float(not side),
                "ends_phone": float(side),
            }
            for index, values in enumerate(self.phone_values())
            for side in (0, 1)
        ]


def place_in(level: str, index: int, count: int) -> Values:
    return {
        f"position_in_{level}": index / max(count - 1, 1),
        f"first_in_{level}": float(index == 0),
        f"last_in_{level}": float(index == count - 1),
    }
