"""A user's pronouncing dictionary: of another language, or on top of the English one."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationError

from caterpillar.errors import UnreadableFileError
from caterpillar.speech.alphabets import ARPABET
from caterpillar.speech.text.english import english_lexicon
from caterpillar.speech.text.letter_pairing import phones_per_letter
from caterpillar.speech.text.letter_to_sound import LetterToSound, Pair
from caterpillar.speech.text.lexicon import Entry
from caterpillar.speech.text.transcriptions import Stressed
from caterpillar.validation import Closed

_ENGLISH_PHONES = {*ARPABET.values(), "@`"}
_LEAST_ENGLISH_SHARE = 0.95


class _Stored(NamedTuple):
    phones: Annotated[str, Field(pattern=r"^[^\s\x00]+( [^\s\x00]+)*$")]
    stresses: Annotated[str, Field(pattern="^[012]+$")]
    """A digit for each phone."""
    tag: str | None
    pairing: Annotated[str, Field(pattern="^[012]*$")]
    """For each letter, how many of the phones are its own. Empty if that is not known."""

    def entry(self) -> Entry:
        stresses = map(int, self.stresses.ljust(len(self.phones), "0"))
        return Entry(tuple(zip(self.phones.split(), stresses, strict=False)), self.tag)


class Dictionary(Closed):
    format: Literal["caterpillar-dictionary"]
    is_english: bool
    words: Annotated[dict[str, Annotated[list[_Stored], Field(min_length=1)]], Field(min_length=1)]

    @classmethod
    def of(cls, entries: Sequence[tuple[str, Entry]], is_english: bool | None = None) -> Self:
        """Unless told, it is English if nearly all its phones are."""
        entries = list(dict.fromkeys(entries))
        if is_english is None:
            found = [phone in _ENGLISH_PHONES for _, entry in entries for phone, _ in entry.phones]
            is_english = sum(found) >= _LEAST_ENGLISH_SHARE * len(found)
        pairings: list[list[int]] = [[]] * len(entries)
        if not is_english:
            pairings = phones_per_letter([(word, entry.phones) for word, entry in entries])
        words: dict[str, list[_Stored]] = {}
        for (word, entry), sizes in zip(entries, pairings, strict=True):
            phones, stresses = zip(*entry.phones, strict=True)
            stored = " ".join(phones), "".join(map(str, stresses)), entry.tag
            words.setdefault(word, []).append(_Stored(*stored, "".join(map(str, sizes))))
        return cls(format="caterpillar-dictionary", is_english=is_english, words=words)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            return cls.model_validate_json(data)
        except ValidationError as error:
            raise UnreadableFileError(
                f"The data is not that of a dictionary model: {error.errors()[0]['msg']}.",
                fix="Load a list of words with `caterpillar model train NAME --kind dictionary`.",
            ) from None

    def to_bytes(self) -> bytes:
        return self.model_dump_json().encode()

    def own_entries(self) -> Iterator[tuple[str, Entry]]:
        return ((word, one.entry()) for word, listed in self.words.items() for one in listed)

    def entries(self, word: str) -> list[Entry]:
        if word not in self.words and self.is_english:
            return english_lexicon().entries(word)
        return [stored.entry() for stored in self.words.get(word, [])]

    def guess(self, word: str) -> tuple[Stressed, ...]:
        return (english_lexicon() if self.is_english else self._letter_to_sound).guess(word)

    @cached_property
    def _letter_to_sound(self) -> LetterToSound:
        return LetterToSound(
            _pairs(word, stored)
            for word, listed in self.words.items()
            for stored in listed
            if stored.pairing
        )


def _pairs(word: str, stored: _Stored) -> list[Pair]:
    phones, sizes = stored.entry().phones, list(map(int, stored.pairing))
    ends = accumulate(sizes)
    return [
        (letter, phones[end - size : end])
        for letter, size, end in zip(word, sizes, ends, strict=False)
    ]
